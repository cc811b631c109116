use episode_runtime::Episodes;

struct Sent {
    change: i32,
    price: f64,
}

const HALF: f64 = 0.5;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Sent, within = 5)]
enum Rule {
    #[episode([Sent { change, .. }; sum(change) >= 5])]
    Signed,
    #[episode([Sent { price, .. }; sum(price) >= 5])]
    Floating,
    #[episode([Sent { price, .. }; distinct(price) >= 5])]
    NoValue,
    #[episode([Sent { .. }; count >= HALF])]
    Fraction,
}

fn main() {}
