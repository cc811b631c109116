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
    #[episode("ab", for = 5)]
    NoLatch,
    #[episode("ab", keep = 5)]
    NoLatchToKeep,
    #[episode("a", !"b", latch = true, for = 5)]
    WaitsAlready,
    #[episode("ab", latch = true, keep = "5s")]
    Unit,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Counted {
    #[episode("ab", latch = true)]
    Latch,
}

fn main() {}
