//! Keyed alerts, beside a bare hash map and, with `--features rivals`, varpulis-sase.

mod features;
mod funnel;
#[path = "../common/rounds.rs"]
mod rounds;
#[path = "../common/rules.rs"]
mod rules;
mod services;
#[cfg(feature = "rivals")]
mod varpulis;

use std::hint::black_box;

use episode_runtime::{Keyed, Reads, TimeWindow};
use funnel::{MillionKeys, OneKey, Step, ThousandKeys};
use rounds::Race;

const EVENTS: usize = 16 << 20;
const BATCH: usize = 1 << 18;

fn main() {
    let funnels = [
        beside_a_map::<OneKey>(1),
        beside_a_map::<ThousandKeys>(1000),
        beside_a_map::<MillionKeys>(1_000_000),
        #[cfg(feature = "rivals")]
        varpulis::race::<OneKey>(1),
        #[cfg(feature = "rivals")]
        varpulis::race::<ThousandKeys>(1000),
    ];
    rounds::run(
        funnels.into_iter().chain(features::workloads()).chain(services::workloads()).collect(),
    );
}

/// Pushes an event every two ticks after `now`, and hands on each alert's time and span.
#[inline(always)]
fn push_all<M: Reads<Step> + TimeWindow<Span = u64>>(
    keyed: &mut Keyed<u32, M>,
    now: &mut u64,
    events: &[(u32, Step)],
    mut alerted: impl FnMut(u64, u64),
) {
    for (time, (key, step)) in (*now + 2..).step_by(2).zip(events) {
        for alert in keyed.push_at(key, time, step).expect("time moves forward") {
            alerted(time, alert.span());
        }
    }
    *now += 2 * events.len() as u64;
}

fn beside_a_map<M: Reads<Step> + TimeWindow<Span = u64>>(keys: u32) -> rounds::Workload<'static> {
    let events = funnel::events(keys, EVENTS);
    let (mut keyed, mut now) = (Keyed::<u32, M>::new(), 0);
    let mut bare = hashbrown::HashMap::<u32, [u64; 4]>::new();
    let mut update = move |events: &[(u32, Step)]| {
        for (time, &(key, step)) in events.iter().enumerate() {
            bare.entry(key).or_default()[step as usize] = time as u64;
        }
        black_box(&bare).len()
    };
    push_all(&mut keyed, &mut now, &events, |_, _| ());
    assert!(keyed.len() * 100 >= update(&events) * 98, "only {} keys are live", keyed.len());

    let time = move |race: &mut Race| {
        let mut batches = events.chunks(BATCH).cycle();
        race.time("bare map", BATCH, || batches.next().map(&mut update));
        race.time("push_at", BATCH, || {
            let mut spans = 0;
            push_all(&mut keyed, &mut now, batches.next().unwrap_or_default(), |_, span| {
                spans += span
            });
            spans
        });
    };
    (format!("keys {keys}"), Box::new(time))
}
