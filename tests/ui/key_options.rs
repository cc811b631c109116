use episode_runtime::Episodes;

enum Shop {
    Bought { order: u32 },
    Refunded { order: u32 },
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Shop, within = 5)]
enum Timed {
    #[episode(Shop::Bought { order }, Shop::Refunded { .. }, by = order)]
    Unbound,
    #[episode(Shop::Bought { order }, !Shop::Refunded { .. }, by = order)]
    UnboundBar,
    #[episode(Shop::Bought { order }, by = |a, b| order)]
    TwoArguments,
    #[episode(all_of = [Unbound], by = 1)]
    Group,
    #[episode(all_of = [Unbound], every = true)]
    EveryGroup,
    #[episode(Shop::Bought { .. }, !Shop::Refunded { .. }, every = true)]
    EveryWait,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Shop, window = 5)]
enum Counted {
    #[episode(Shop::Bought { order }, by = order)]
    Keyed,
    #[episode(Shop::Bought { .. }, every = true)]
    Every,
}

fn main() {}
