use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Missing, window = 5)]
enum Wrong {
    #[episode(1, 2)]
    A,
}

fn main() {
    println!("{}", Wrong::count(&[1, 2]));
}
