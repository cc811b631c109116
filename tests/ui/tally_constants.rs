use episode_runtime::Episodes;

const NONE: u32 = 0;
const MANY: usize = 5000;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Zero {
    #[episode([b'a'; count >= NONE])]
    Only,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Many {
    #[episode([letter @ _; distinct(letter) >= MANY])]
    Only,
}

fn main() {}
