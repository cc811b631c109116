use episode_runtime::Episodes;

enum Shop {
    Bought { order: u32, price: f64 },
    Refunded { order: String },
    Shipped { order: (u32, u32) },
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Shop, within = 5)]
enum Rule {
    #[episode(Shop::Bought { price, .. }, by = price)]
    Float,
    #[episode(Shop::Bought { order, .. }, Shop::Refunded { order }, by = order)]
    Kinds,
    #[episode(Shop::Bought { order, .. }, Shop::Shipped { order }, by = order)]
    Parts,
    #[episode(Shop::Bought { order, .. }, by = order)]
    ByNumber,
    #[episode(Shop::Refunded { order }, by = order)]
    ByText,
    #[episode(all_of = [ByNumber, ByText])]
    Group,
}

fn main() {}
