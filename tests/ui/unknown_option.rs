use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(windw = 5)]
enum Wrong {
    #[episode("ab", overlaps = false)]
    A,
    #[episode("ab", priority = 1)]
    B,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5, evnet = char)]
enum Event {
    #[episode('a')]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(size = 5)]
enum Far {
    #[episode("ab")]
    A,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
