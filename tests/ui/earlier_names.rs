use episode_runtime::Episodes;

enum Shop {
    Login { user: String },
    Run { name: String },
    Bought(u32),
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Shop, within = 60)]
enum Sure {
    #[episode(Shop::Login { user }, Shop::Run { name } if name == user)]
    Same,
    #[episode(Shop::Bought(first), Shop::Bought(second) if *second > *first)]
    Larger,
}

fn main() {}
