//! Tallies in a `Keyed`, beside what one would write by hand for that one rule.

use std::collections::VecDeque;

use episode_runtime::{Episodes, Keyed, Reads, TimeWindow};
use hashbrown::HashMap;

use crate::rounds::{Race, Workload};

const BATCH: usize = 1 << 16;

/// Given a key, a time and a value, gives one more than the span of its alert, or zero.
pub trait Rule: FnMut(u32, u64, u32) -> u64 + 'static {}
impl<F: FnMut(u32, u64, u32) -> u64 + 'static> Rule for F {}

/// A window holds about as many of a key's events as the threshold asks for.
macro_rules! workload {
    ($by_hand:ident >= $threshold:literal, $keys:literal keys, $size:literal events of $values:literal values, $($tally:tt)*) => {{
        const WINDOW: u64 = $size * $keys;
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = u32, within = 1)]
        enum Tally {
            #[episode([$($tally)* >= $threshold], within = WINDOW)]
            Only,
        }
        race::<Tally>(format!("{} {} over {}", stringify!($by_hand), $threshold, $keys), $keys, $size, $values, $by_hand($threshold, WINDOW))
    }};
}

pub fn workloads() -> Vec<Workload<'static>> {
    vec![
        workload!(count >= 10, 1000 keys, 10 events of 1 values, _; count),
        workload!(count >= 3000, 1000 keys, 3000 events of 1 values, _; count),
        workload!(count >= 10, 100_000 keys, 10 events of 1 values, _; count),
        workload!(count >= 300, 100_000 keys, 300 events of 1 values, _; count),
        workload!(sum >= 10, 1000 keys, 5 events of 3 values, value; sum(value)),
        workload!(sum >= 3000, 1000 keys, 1500 events of 3 values, value; sum(value)),
        workload!(distinct >= 10, 1000 keys, 11 events of 100 values, value; distinct(value)),
        workload!(distinct >= 1000, 1000 keys, 1050 events of 10_000 values, value; distinct(value)),
    ]
}

fn count(threshold: usize, window: u64) -> impl Rule {
    let mut keys = HashMap::<u32, VecDeque<u64>>::new();
    move |key, now, _| {
        let times = keys.entry(key).or_default();
        if times.len() == threshold {
            times.pop_front();
        }
        times.push_back(now);
        if times.len() == threshold && now - times[0] <= window { now - times[0] + 1 } else { 0 }
    }
}

fn sum(threshold: usize, window: u64) -> impl Rule {
    #[derive(Default)]
    struct Sum {
        amounts: VecDeque<(u64, u32)>,
        total: usize,
        alerted: Option<u64>,
    }
    let mut keys = HashMap::<u32, Sum>::new();
    move |key, now, amount| {
        let Sum { amounts, total, alerted } = keys.entry(key).or_default();
        amounts.push_back((now, amount));
        *total += amount as usize;
        let mut oldest = amounts[0];
        while now - oldest.0 > window || *total - oldest.1 as usize >= threshold {
            *total -= oldest.1 as usize;
            amounts.pop_front();
            oldest = amounts[0];
        }
        let is_new = *total >= threshold && alerted.replace(oldest.0) != Some(oldest.0);
        if is_new { now - oldest.0 + 1 } else { 0 }
    }
}

/// The list keeps a value's earlier events too, and passes over them when they are oldest.
fn distinct(threshold: usize, window: u64) -> impl Rule {
    #[derive(Default)]
    struct Values {
        latest: HashMap<u32, u64>,
        events: VecDeque<(u64, u32)>,
        alerted: Option<u64>,
    }
    let mut keys = HashMap::<u32, Values>::new();
    move |key, now, value| {
        let Values { latest, events, alerted } = keys.entry(key).or_default();
        latest.insert(value, now);
        events.push_back((now, value));
        let start = loop {
            let (time, value) = events[0];
            if latest[&value] == time {
                if now - time <= window && latest.len() <= threshold {
                    break time;
                }
                latest.remove(&value);
            }
            events.pop_front();
        };
        let is_new = latest.len() == threshold && alerted.replace(start) != Some(start);
        if is_new { now - start + 1 } else { 0 }
    }
}

/// Gives `rule` the next batch of random keys and values, a tick apart.
fn stream(keys: u32, values: u32, mut rule: impl Rule) -> impl FnMut() -> u64 {
    let (mut random, mut now) = (fastrand::Rng::with_seed(11), 0);
    move || {
        now += BATCH as u64;
        (now..now + BATCH as u64)
            .map(|time| rule(random.u32(..keys), time, random.u32(1..=values)))
            .sum()
    }
}

/// A window holds about `size` events of each key.
pub fn race<M: Reads<u32> + TimeWindow<Span = u64>>(
    name: String,
    keys: u32,
    size: usize,
    values: u32,
    by_hand: impl Rule,
) -> Workload<'static> {
    let mut keyed = Keyed::<u32, M>::new();
    let mut by_hand = stream(keys, values, by_hand);
    let mut keyed = stream(keys, values, move |key, now, value| {
        keyed
            .push_at(&key, now, value)
            .expect("time moves forward")
            .map(|alert| alert.span() + 1)
            .sum()
    });
    let batches = 2 * (size * keys as usize).div_ceil(BATCH);
    let spans = [0, 1].map(|_| Vec::from_iter((0..batches).map(|_| (keyed(), by_hand()))));
    assert!(
        spans.iter().flatten().all(|(ours, theirs)| ours == theirs) && spans[1][0].0 > 0,
        "{name}"
    );
    let time = move |race: &mut Race| {
        race.time("Keyed", BATCH, &mut keyed);
        race.time("by hand", BATCH, &mut by_hand);
    };
    (name, Box::new(time))
}
