use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u32, within = 60)]
enum Misplaced {
    #[episode(1, !2 after 5, 3)]
    Barred,
    #[episode(1, [2 after 5; count >= 3])]
    InTally,
    #[episode(1, [2; count >= 3] after 5)]
    OnTally,
    #[episode([x let a: u32 = *x; level > 3, leak = 5], 2)]
    InBucket,
    #[episode(1, [2; 3] after 5)]
    OnRepeat,
    #[episode(1 after 5, 2)]
    First,
    #[episode([1; count >= 3], 2 after 5)]
    AfterTally,
    #[episode(1, x where *x > 5)]
    NoLet,
    #[episode(x let a: u32 = *x, 2)]
    NoWhere,
    #[episode([x let a: u32 = *x; 2], x where x > a)]
    NoWhereInRepeat,
    #[episode(x let a: u32 = *x, a where *a > 5)]
    Hidden,
    #[episode(1, 2 after 9 within 5)]
    Never,
    #[episode(1, 2 within 9 after 5)]
    Order,
    #[episode(x let a = *x, x where x > a)]
    NoType,
    #[episode(x let a: Vec<u32> = vec![*x], x where a.contains(x))]
    OtherType,
    #[episode(x let a: (u8, (u8, u8)) = (1, (2, 3)), _ where a.0 > 0)]
    Nested,
    #[episode(x let a: u32 = *x, x if *x > *a where x > a)]
    InGuard,
    #[episode(x @ 1.., y where *y > *x)]
    NotRemembered,
    #[episode(1, 2 after = 5)]
    Equals,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = "1d")]
enum Range {
    #[episode("a", "b" within "1m".."1h")]
    Between,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Counted {
    #[episode("a", "b" after 2)]
    After,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u32, within = 60)]
enum Types {
    #[episode(x let a: u64 = *x, _ where *a > 5)]
    Value,
    #[episode(x let a: u32 = *x, x where *x + *a)]
    Condition,
}

fn main() {}
