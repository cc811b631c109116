use episode_runtime::Episodes;

#[derive(Episodes)]
#[episodes(window = 5)]
enum Wrong {
    #[episode("ab")]
    A,
}

fn main() {}
