use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {}

fn main() {
    println!("{}", Wrong::count(b"abc"));
}
