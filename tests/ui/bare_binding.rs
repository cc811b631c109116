use episode_runtime::Episodes;

enum Move {
    Up,
    Down,
    By(Option<u8>),
}
use Move::*;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Move, window = 5)]
enum Wrong {
    #[episode(Up, down)]
    A,
    #[episode(Down | (up))]
    B,
    #[episode(Up, .., Down)]
    C,
    #[episode(any if matches!(any, Up), By(_amount))]
    D,
}

fn main() {
    println!("{}", Wrong::count(&[Up, Down, By(None)]));
}
