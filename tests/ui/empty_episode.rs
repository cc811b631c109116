use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {
    #[episode()]
    A,
    #[episode("")]
    B,
    #[episode(overlap = false)]
    C,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
