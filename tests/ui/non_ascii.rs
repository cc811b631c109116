use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 9)]
enum Wrong {
    #[episode("café")]
    A,
    #[episode(b"caf\xc3\xa9")]
    B,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
