use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = &str, within = 5)]
enum Text {
    #[episode(name if name like "a*", name if name ilike ["*b*", "*c*"])]
    Only,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Keys {
    #[episode(letter if letter.is_ascii(), by = letter)]
    Only,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Tallies {
    #[episode([b'a'; count >= 3])]
    Only,
}

fn main() {}
