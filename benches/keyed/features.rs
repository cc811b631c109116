//! What many rules, waits, evidence, snapshots and reordering cost.

use std::collections::HashMap;
use std::hint::black_box;

use episode_runtime::{Keyed, Reads, Reorder, TimeWindow, Tracer};

use crate::funnel::{self, MillionKeys, ThousandKeys};
use crate::rounds::{Race, Workload};
use crate::rules::Rules;
use crate::{BATCH, push_all};

include!(concat!(env!("OUT_DIR"), "/keyed.rs"));

macro_rules! rule {
    ($name:ident, $within:literal, $($steps:tt)*) => {
        #[derive(episode_runtime::Episodes, Clone, Copy)]
        #[episodes(event = u16, within = $within)]
        #[allow(deprecated, reason = "some repeats are long on purpose")]
        enum $name {
            #[episode($($steps)*)]
            Only,
        }
    };
}
pub(crate) use rule;

// Each of a million keys has an event every million ticks on average, so few fall silent.
rule!(Heartbeat, 8_000_000, 0, !0);
rule!(TwoSteps, 8_000_000, 0, 1);
// As for many rules, a window holds 20 events of each key.
rule!(FourOfThousand, 20_000, 0, 1, 2, 3);
rule!(FourOfMillion, 20_000_000, 0, 1, 2, 3);
rule!(Ten, 1_000_000_000, [0; 10], overlap = false);
rule!(Thousand, 1_000_000_000, [0; 1000], overlap = false);
rule!(Counted, 1_000_000_000, [0; count >= 1000], overlap = false);
rule!(Hundred, 1_000_000_000, [0; 100], overlap = false);

pub fn workloads() -> Vec<Workload<'static>> {
    vec![
        many_rules::<Keyed1>(),
        many_rules::<Keyed8>(),
        many_rules::<Keyed64>(),
        many_rules::<Keyed200>(),
        heartbeat(),
        notes::<FourOfThousand>(1000),
        notes::<FourOfMillion>(1_000_000),
        repeats::<Ten>("10"),
        repeats::<Hundred>("100"),
        repeats::<Thousand>("1000"),
        repeats::<Counted>("count"),
        snapshots(),
        reorder(),
    ]
}

pub type Pusher = Box<dyn FnMut() -> u64>;

/// Gives the next batch of uniformly random keys and kinds to `take`, a tick apart.
pub fn stream(
    keys: u32,
    kinds: u16,
    mut take: impl FnMut(u32, u64, u16) -> u64 + 'static,
) -> Pusher {
    let len = (keys as usize * 40).clamp(BATCH, 32 << 20).next_multiple_of(BATCH);
    let (mut events, mut now) = (Vec::<(u32, u16)>::new(), 0);
    Box::new(move || {
        // The first call draws the events and reaches a steady state, so a workload that is filtered out costs nothing.
        let mut batches = 1;
        if events.is_empty() {
            let mut random = fastrand::Rng::with_seed(6);
            events.extend((0..len).map(|_| (random.u32(..keys), random.u16(..kinds))));
            batches += len / BATCH;
        }
        let batch = |_| -> u64 {
            let batch = &events[now as usize % len..][..BATCH];
            now += BATCH as u64;
            (now - BATCH as u64..)
                .zip(batch)
                .map(|(time, &(key, kind))| take(key, time, kind))
                .sum()
        };
        (0..batches).map(batch).map(black_box).sum()
    })
}

pub fn keyed<M: Reads<u16> + TimeWindow<Span = u64>>(keys: u32, kinds: u16) -> Pusher {
    let mut keyed = Keyed::<u32, M>::new();
    stream(keys, kinds, move |key, time, kind| {
        let mut spans = keyed
            .push_at(&key, time, kind)
            .expect("time moves forward")
            .map(|alert| alert.span())
            .sum();
        if time % 1024 == 0 {
            spans += keyed.advance_to(time).expect("time moves forward").count() as u64;
        }
        spans
    })
}

fn tracer<M: Reads<u16> + TimeWindow<Span = u64>>(keys: u32, kinds: u16) -> Pusher {
    let mut tracer = Tracer::<u32, M, u64>::new();
    stream(keys, kinds, move |key, time, kind| {
        let traces = tracer.push_at(&key, time, kind, time).expect("time moves forward");
        traces.map(|trace| trace.steps().len() as u64).sum()
    })
}

pub fn race(name: String, mut contenders: Vec<(&'static str, Pusher)>) -> Workload<'static> {
    let time = move |race: &mut Race| {
        contenders.iter_mut().for_each(|(name, batch)| race.time(name, BATCH, batch));
    };
    (name, Box::new(time))
}

fn many_rules<M: Rules + Reads<u16> + TimeWindow<Span = u64>>() -> Workload<'static> {
    const KEYS: u32 = 100_000;
    let contenders =
        vec![("Keyed", keyed::<M>(KEYS, M::KINDS)), ("Tracer", tracer::<M>(KEYS, M::KINDS))];
    race(format!("keyed rules {}", M::STEPS.len()), contenders)
}

fn heartbeat() -> Workload<'static> {
    let contenders = vec![
        ("two steps", keyed::<TwoSteps>(1_000_000, 2)),
        ("heartbeat", keyed::<Heartbeat>(1_000_000, 1)),
    ];
    race("heartbeat".into(), contenders)
}

fn notes<M: Reads<u16> + TimeWindow<Span = u64>>(keys: u32) -> Workload<'static> {
    let contenders = vec![("Keyed", keyed::<M>(keys, 8)), ("Tracer", tracer::<M>(keys, 8))];
    race(format!("notes {keys}"), contenders)
}

/// In small batches, since a long repeat is slow.
fn repeats<M: Reads<u16> + TimeWindow<Span = u64>>(name: &str) -> Workload<'static> {
    const EVENTS: usize = 1000;
    let (mut keyed, mut tracer) = (Keyed::<u32, M>::new(), Tracer::<u32, M, u64>::new());
    let time = move |race: &mut Race| {
        race.time("Keyed", EVENTS, || {
            (0..EVENTS)
                .map(|_| keyed.push_at(&0, keyed.now() + 1, 0).expect("time moves forward").len())
                .sum::<usize>()
        });
        race.time("Tracer", EVENTS, || {
            (0..EVENTS)
                .map(|_| {
                    tracer.push_at(&0, tracer.now() + 1, 0, 0).expect("time moves forward").len()
                })
                .sum::<usize>()
        });
    };
    (format!("repeat {name}"), Box::new(time))
}

fn snapshots() -> Workload<'static> {
    const KEYS: u32 = 1_000_000;
    let mut keyed = Keyed::<u32, MillionKeys>::new();
    push_all(&mut keyed, &mut 0, &funnel::events(KEYS, 32 << 20), |_, _| ());
    let mut random = fastrand::Rng::with_seed(7);
    let map: HashMap<u32, [u64; 4], episode_runtime::RandomState> =
        keyed.keys().map(|&key| (key, [(); 4].map(|()| random.u64(..64 << 20)))).collect();

    fn there_and_back<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
        postcard::from_bytes(&postcard::to_stdvec(value).expect("it saves")).expect("it loads")
    }
    let time = move |race: &mut Race| {
        race.time("map", map.len(), || there_and_back(&map));
        race.time("Keyed", map.len(), || there_and_back(&keyed));
    };
    ("snapshots".into(), Box::new(time))
}

/// One item in ten is up to 50 places late.
fn reorder() -> Workload<'static> {
    let mut random = fastrand::Rng::with_seed(8);
    let delays: Vec<u64> =
        (0..BATCH).map(|_| if random.u8(..10) == 0 { random.u64(..50) } else { 0 }).collect();
    let (mut reorder, mut now) = (Reorder::<u64, u32>::new(1000), 1000);
    let sort = move || {
        let mut sum = 0;
        for delay in &delays {
            now += 1;
            sum += reorder
                .push(now - delay, 0)
                .expect("within the bound")
                .map(|(time, _)| time)
                .sum::<u64>();
        }
        sum
    };
    let (events, mut keyed, mut now) =
        (funnel::events(1000, BATCH), Keyed::<u32, ThousandKeys>::new(), 0);
    let push = move || {
        let mut spans = 0;
        push_all(&mut keyed, &mut now, &events, |_, span| spans += span);
        spans
    };
    race("reorder".into(), vec![("Reorder", Box::new(sort)), ("Keyed", Box::new(push))])
}
