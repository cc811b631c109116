use episode_runtime::Episodes;

pub const TIMES: usize = 2;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {
    #[episode([b'a'; 0])]
    A,
    #[episode([b'a'; TIMES])]
    B,
    #[episode(b'a', [!b'n'; 2], b'b')]
    C,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
