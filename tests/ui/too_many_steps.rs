use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 3)]
enum Wrong {
    #[episode("abcd")]
    A,
    #[episode(b'a', [b'b'; 2], b'c')]
    B,
    #[episode(b'a', !b'n', b'b', !b'n', b'c')]
    C,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
