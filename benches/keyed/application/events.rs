//! The events of a made-up web shop, and a seeded source of them.

use std::fmt::Write;
use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use fastrand::Rng;

pub const WINDOW: Duration = Duration::from_mins(10);
/// How many events of each kind a key has in a window, on average.
const PER_WINDOW: u64 = 5;
/// The same if there is just one key.
const PER_BUSY_WINDOW: u64 = 1_000_000;

#[derive(Clone, Copy)]
pub enum Event<'a> {
    Failed { user: &'a str, address: IpAddr },
    Login { user: &'a str },
    NewEmail { user: &'a str },
    Payout { user: &'a str },
    Request { address: IpAddr },
    Order { order: u64 },
    Paid { order: u64 },
    Upload { tenant: u32, device: u16, bytes: u64 },
    Error { service: u32 },
    Deposit { account: u64, cents: u64 },
    Withdrawal { account: u64, cents: u64 },
    Response { host: u32, status: u16, millis: u32 },
}

/// A place among the variants of `Event`.
pub type Kind = u8;
/// All but `Response`, which only the measures read.
pub const ORDINARY_KINDS: &[Kind] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/// Draws kinds and keys uniformly.
pub struct Source {
    random: Rng,
    kinds: &'static [Kind],
    keys: u32,
    pub events_per_window: u64,
    now: Duration,
    /// The user names of the latest batch, as a parser would lend them from its input.
    text: String,
}

impl Source {
    pub fn new(kinds: &'static [Kind], keys: u32) -> Self {
        let events_per_window = if keys == 1 { PER_BUSY_WINDOW } else { PER_WINDOW }
            * kinds.len() as u64
            * u64::from(keys);
        let (random, now) = (Rng::with_seed(9), Duration::from_secs(1_700_000_000));
        Self { random, kinds, keys, events_per_window, now, text: String::new() }
    }

    pub fn batch(&mut self, len: usize) -> Vec<(Duration, Event<'_>)> {
        let Self { random, text, .. } = self;
        text.clear();
        let draw = |_| {
            let (key, start) = (random.u32(..self.keys), text.len());
            // From 15 to 21 bytes.
            let name = ["amy.li", "bob.smith", "carol.meyer", "dmitri.ivano"][key as usize % 4];
            _ = write!(text, "{name}.{key:08}");
            (self.kinds[random.usize(..self.kinds.len())], key, start..text.len())
        };
        let drawn = Vec::from_iter((0..len).map(draw));
        let gap = Duration::from_nanos(WINDOW.as_nanos() as u64 / self.events_per_window);
        let event = |(kind, key, name): (Kind, u32, std::ops::Range<usize>)| {
            let (user, id) = (&text[name], u64::from(key) * 7919 + 1_000_000);
            let mut address =
                || IpAddr::V4(Ipv4Addr::from_bits(0x0a00_0000 + random.u32(..self.keys) * 3));
            let event = match kind {
                0 => Event::Failed { user, address: address() },
                1 => Event::Login { user },
                2 => Event::NewEmail { user },
                3 => Event::Payout { user },
                4 => Event::Request { address: address() },
                5 => Event::Order { order: id },
                6 => Event::Paid { order: id },
                7 => Event::Upload {
                    tenant: key / 50,
                    device: (key % 50) as u16,
                    bytes: random.u64(1..2000),
                },
                8 => Event::Error { service: key },
                9 => Event::Deposit { account: id, cents: random.u64(1..1_000_000) },
                10 => Event::Withdrawal { account: id, cents: random.u64(1..1_000_000) },
                _ => {
                    let status = if random.u8(..10) == 0 { 500 } else { 200 };
                    Event::Response { host: key, status, millis: random.u32(..400) }
                }
            };
            self.now += gap;
            (self.now, event)
        };
        drawn.into_iter().map(event).collect()
    }
}
