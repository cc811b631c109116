use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
struct Wrong;

#[derive(Episodes)]
union Union {
    _byte: u8,
}

fn main() {
    println!("{}", Wrong::count(b"abc"));
}
