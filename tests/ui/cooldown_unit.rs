use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {
    #[episode("ab", cooldown = "10m")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Ticks {
    #[episode("ab", cooldown = "10m")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = "5s")]
enum Time {
    #[episode("ab", cooldown = 10)]
    A,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
