use episode_runtime::Episodes;

// The name could be that of a function, so rustc decides.
#[derive(Episodes, Clone, Copy)]
#[episodes(event = (u8, String), within = 60)]
enum Doubtful {
    #[episode((0, user), (1, line) if line.contains(user))]
    Mentioned,
}

fn main() {}
