use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u32, within = 10)]
enum Forms {
    #[episode(let n = [_; count])]
    NoCondition,
    #[episode(while 1 > 0)]
    NoMeasure,
    #[episode(let n = [_; count], while)]
    EmptyCondition,
    #[episode(let n = _, while n > 1.0)]
    NoBrackets,
    #[episode(let n = [x; maen(x)], while n > 1.0)]
    Misspelt,
    #[episode(let n = [x; median(x)], while n > 1.0)]
    Unknown,
    #[episode(let n = [_; mean], while n > 1.0)]
    NoValue,
    #[episode(let n = [x; count(x)], while n > 1.0)]
    CountOfAValue,
    #[episode(let n = [_; count >= 3], while n > 1.0)]
    Threshold,
    #[episode(let n = [!1; count], while n > 1.0)]
    Barred,
    #[episode(let n = [_; count], let m = [1; count], while n > 1.0)]
    Unused,
    #[episode(let n = [_; count], let n = [1; count], while n > 1.0)]
    Twice,
    #[episode(let n = [_; count], n where n > 1.0)]
    Hidden,
    #[episode(let n = [_; count], 1, 2 where n > 1.0)]
    TwoSteps,
    #[episode(let n = [_; count], while n > 1.0, cooldown = 5)]
    WhileWithCooldown,
    #[episode(let n = [_; count], _ where n > 1.0, latch = true)]
    WhereWithLatch,
    #[episode(let n = [_; count], while n > 1.0)]
    Member,
    #[episode(all_of = [Member])]
    Group,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 10)]
enum Counted {
    #[episode(let n = [_; count], while n > 1.0)]
    NoTime,
}

fn main() {}
