//! Made-up input that any worker can compute any part of. Your own source goes here.

pub const ORDERED: u8 = 0;
pub const PAID: u8 = 1;
pub const DECLINED: u8 = 2;
const CUSTOMERS: u64 = 100_000;

/// A time, a customer, and what happened.
pub type Event = (u64, u32, u8);

fn scrambled(position: u64) -> u64 {
    let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(mix(position + 1))) >> 16
}

/// There is one event per tick.
pub fn event(time: u64) -> Event {
    let bits = scrambled(time);
    (time, (bits / 8 % CUSTOMERS) as u32, (bits % 8) as u8)
}

pub fn base(position: u64) -> u8 {
    b"ACGT"[(scrambled(position) % 4) as usize]
}
