use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60)]
enum Wrong {
    #[episode("ab", latch = true, cooldown = 5)]
    Cooldown,
    #[episode("a", !"b", overlap = false, latch = true)]
    Overlap,
    #[episode("a", !"b", latch = true, every = true)]
    Every,
    #[episode("ab", latch)]
    NoValue,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Counted {
    #[episode("ab", latch = true)]
    Latch,
}

fn main() {}
