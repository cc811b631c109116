use episode_runtime::Episodes;

struct Start<'a> {
    image: &'a str,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Start<'_>, within = 5)]
enum Rule {
    #[episode(Start { image } if image like)]
    NoPatterns,
    #[episode(Start { image } if image ilike && true)]
    NoPatternsInside,
    #[episode(Start { image } if like "a*")]
    NoSubject,
    #[episode(Start { image } if image like 5)]
    Number,
    #[episode(Start { image } if image like ["a*", b"b*"])]
    Bytes,
}

fn main() {}
