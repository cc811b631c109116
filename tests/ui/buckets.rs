use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60)]
enum Wrong {
    #[episode("a", ["e"; level > 5, leak = 10])]
    Second,
    #[episode(!"a", ["e"; level > 5, leak = 10])]
    AfterAnAbsence,
    #[episode("a", !["e"; level > 5, leak = 10])]
    Barred,
    #[episode([["e"; level > 5, leak = 10]; 2])]
    Repeated,
    #[episode(["e", !"o"; level > 5, leak = 10])]
    Reset,
    #[episode(["ef"; level > 5, leak = 10])]
    Word,
    #[episode(["e"; level > 0, leak = 10])]
    NoCapacity,
    #[episode(["e"; level > 5, leak = 0])]
    NoLeak,
    #[episode(["e"; level >= 5, leak = 10])]
    AtLeast,
    #[episode(["e"; level > 5])]
    Half,
    #[episode(["e"; level > 5, leak = "10s"])]
    Unit,
    #[episode(["e", !"o"; count >= 5])]
    ResetTally,
    #[episode(["e", !"o" within 5; 3])]
    LimitedReset,
    #[episode(["e", !"o"; 5000])]
    TooLong,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Counted {
    #[episode(["e"; level > 5, leak = 10])]
    Bucket,
}

const NONE: u64 = 0;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60)]
enum ConstantLeak {
    #[episode(["e"; level > 5, leak = NONE])]
    Zero,
}

fn main() {}
