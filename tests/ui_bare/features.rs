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

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum LooksBack {
    #[episode(b'a', b'b' after 2)]
    Only,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum NeedsTwoThings {
    #[episode(x let a: u8 = *x, x where x > a)]
    Only,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum NeedsNothing {
    #[episode(b'a', latch = true, for = 2, keep = 2)]
    Only,
}

fn main() {}
