#![deny(warnings)]

use episode_runtime::Episodes;

pub enum Shop {
    Bought { order: u32 },
    Refunded { order: u32 },
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Shop, within = 5)]
pub enum Rule {
    #[episode(Shop::Bought { order }, Shop::Refunded { order })]
    Unrelated,
    #[episode(Shop::Bought { order }, Shop::Refunded { order }, by = order)]
    Related,
    #[episode(Shop::Bought { order } if *order > 1, Shop::Refunded { order } if *order > 2)]
    Tested,
}

fn main() {}
