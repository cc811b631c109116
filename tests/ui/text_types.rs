use episode_runtime::Episodes;

struct Start<'a> {
    image: &'a str,
    id: u32,
}

const PORTS: &[u16] = &[22];
const SHELL: &str = "*sh";

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Start<'_>, within = 5)]
enum InPlace {
    #[episode(Start { id, .. } if id like "1*")]
    Number,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Start<'_>, within = 5)]
enum Indexed {
    #[episode(Start { id, .. } if id like ["*1*", "*2*", "*3*"])]
    Number,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Start<'_>, within = 5)]
enum Constants {
    #[episode(Start { image, .. } if image like PORTS)]
    Numbers,
    #[episode(Start { image, .. } if image like SHELL)]
    NoList,
}

fn main() {}
