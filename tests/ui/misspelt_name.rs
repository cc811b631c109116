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
    #[episode(Up | Dwon)]
    A,
    #[episode(Down, By(Nnoe))]
    B,
    #[episode(Upp if true)]
    C,
}

fn main() {
    println!("{}", Wrong::count(&[Up, Down, By(None)]));
}
