use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {
    #[episode(!b'n', b'a')]
    A,
    #[episode(b'a', !b'n')]
    B,
    #[episode(!b'n')]
    C,
    #[episode(b'a', !"no", b'b')]
    D,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
