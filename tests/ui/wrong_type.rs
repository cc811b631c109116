use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {
    #[episode(b'a', 'b')]
    A,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
