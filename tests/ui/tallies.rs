use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Timed {
    #[episode([b'a'; count >= 0])]
    Zero,
    #[episode([b'a'; count > 5])]
    Greater,
    #[episode([b'a'; count < 100])]
    Fewer,
    #[episode([c @ _; count >= 3 && sum(c) >= 9])]
    TwoThresholds,
    #[episode([b'a'; count >= 1.5])]
    Fraction,
    #[episode([letter @ _; distinct(letter) >= 4097])]
    TooManyValues,
    #[episode([b'a'; distinct >= 2])]
    NoValue,
    #[episode([b'a', b'b'; 3])]
    TwoSteps,
    #[episode([["a"; 2]; count >= 3])]
    Repeat,
    #[episode(b'a', !b'n', [b'b'; count >= 3])]
    AfterBar,
    #[episode(b'a', [b'b'; count >= 3] within 2)]
    GapLimit,
    #[episode(b'a', ![b'b'; count >= 3], b'c')]
    Barred,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Counted {
    #[episode([b'a'; count >= 3])]
    NoTime,
}

fn main() {}
