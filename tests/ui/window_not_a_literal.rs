use episode_runtime::Episodes;

pub const SIZE: usize = 5;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = SIZE)]
enum Wrong {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60 * 5)]
enum Sum {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = "60s")]
enum Time {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window)]
enum Bare {
    #[episode("ab")]
    A,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
