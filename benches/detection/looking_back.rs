//! Steps that look back in a `Keyed`, beside a map of queues that is written for that one rule.

use std::collections::VecDeque;

use episode_runtime::Episodes;
use hashbrown::HashMap;

use crate::rounds::Workload;
use crate::tallies::{Rule, race};

/// A window holds `$size` events of each key.
macro_rules! workload {
    ($name:literal, $keys:literal keys, $size:literal events, $by_hand:expr, $($steps:tt)*) => {{
        const WINDOW: u64 = $size * $keys;
        #[allow(dead_code, reason = "only some rules have a gap")]
        const GAP: u64 = WINDOW / 2;
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = u32, within = 1)]
        enum Rule {
            #[episode($($steps)*, within = WINDOW)]
            Only,
        }
        race::<Rule>(format!("{} {} over {}", $name, $size, $keys), $keys, $size, 1000, $by_hand(WINDOW))
    }};
}

pub fn workloads() -> Vec<Workload<'static>> {
    vec![
        workload!("where", 100_000 keys, 10 events, larger, x let a: u32 = *x, x where *x > 100 * *a, every = false),
        workload!("where", 10_000 keys, 100 events, larger, x let a: u32 = *x, x where *x > 100 * *a, every = false),
        workload!("where", 1000 keys, 1000 events, larger, x let a: u32 = *x, x where *x > 100 * *a, every = false),
        workload!("after", 100 keys, 10 events, later, _, _ after GAP),
        workload!("after", 100 keys, 1000 events, later, _, _ after GAP),
        workload!("after", 100 keys, 100_000 events, later, _, _ after GAP),
    ]
}

fn larger(window: u64) -> impl Rule {
    let mut keys = HashMap::<u32, (VecDeque<(u64, u32)>, u64)>::new();
    move |key, now, amount| {
        let (earlier, latest_start) = keys.entry(key).or_default();
        while earlier.pop_front_if(|&mut (time, _)| now - time > window).is_some() {}
        let start =
            earlier.iter().rfind(|&&(_, cents)| amount > 100 * cents).map_or(0, |&(time, _)| time);
        earlier.push_back((now, amount));
        if start > *latest_start {
            *latest_start = start;
            now - start + 1
        } else {
            0
        }
    }
}

fn later(window: u64) -> impl Rule {
    let mut keys = HashMap::<u32, VecDeque<u64>>::new();
    move |key, now, _| {
        let times = keys.entry(key).or_default();
        let start =
            std::iter::from_fn(|| times.pop_front_if(|time| now - *time >= window / 2)).last();
        times.push_back(now);
        start.filter(|start| now - start <= window).map_or(0, |start| now - start + 1)
    }
}
