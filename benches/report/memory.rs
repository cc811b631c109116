//! The heap that `Keyed` and `Tracer` take. It needs no timing, so the report measures it itself.

use allocation_counter::{AllocationInfo, measure};
use episode_runtime::{Episodes, Keyed, Reads, TimeWindow, Tracer};

use crate::markdown::table;
use crate::rules::Rules;

include!(concat!(env!("OUT_DIR"), "/keyed.rs"));

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u16, within = 1_000_000_000)]
enum Funnel {
    #[episode(0, 1, 2, 3)]
    Order,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u16, within = 8_000_000)]
pub enum Heartbeat {
    #[episode(0, !0)]
    Silent,
}

pub fn report() -> String {
    let flood = |label, keys| row::<Funnel>(label, (0..keys).map(|key| (key, 0)));
    let pings = |label, each: u32| {
        row::<Heartbeat>(label, (0..each * 1_000_000).map(|ping| (ping % 1_000_000, 0)))
    };
    let rows = [
        flood("One rule, a million keys", 1_000_000),
        flood("One rule, a flood of 30 million keys", 30_000_000),
        pings("`A, !A`, 2 pings from each key", 2),
        pings("`A, !A`, 50 pings from each key", 50),
        many::<Keyed1>(),
        many::<Keyed8>(),
        many::<Keyed64>(),
        many::<Keyed200>(),
        traced::<Keyed1>(),
        traced::<Keyed64>(),
    ];
    table(&["`u32` keys", "Held", "Evicted", "Bytes per key", "Peak MiB"], rows)
}

fn workload<M: Rules>() -> impl Iterator<Item = (u32, u16)> {
    let mut random = fastrand::Rng::with_seed(6);
    (0..20_000_000).map(move |_| (random.u32(..100_000), random.u16(..M::KINDS)))
}

fn many<M: Rules + Reads<u16> + TimeWindow<Span = u64>>() -> Vec<String> {
    row::<M>(&format!("The workload above, rules: {}", M::STEPS.len()), workload::<M>())
}

fn traced<M: Rules + Reads<u16> + TimeWindow<Span = u64>>() -> Vec<String> {
    let mut tracer = Tracer::<u32, M, u64>::new();
    let heap = measure(|| {
        for (time, (key, kind)) in (0..).zip(workload::<M>()) {
            _ = tracer.push_at(&key, time, kind, time).expect("time moves forward");
        }
    });
    let label = format!("The same in a `Tracer`, rules: {}", M::STEPS.len());
    cells(&label, tracer.len(), tracer.evicted(), heap)
}

fn row<M: Reads<u16> + TimeWindow<Span = u64>>(
    label: &str,
    events: impl Iterator<Item = (u32, u16)>,
) -> Vec<String> {
    let mut keyed = Keyed::<u32, M>::new();
    let heap = measure(|| {
        for (time, (key, kind)) in (0..).zip(events) {
            _ = keyed.push_at(&key, time, kind).expect("time moves forward");
        }
    });
    cells(label, keyed.len(), keyed.evicted(), heap)
}

fn cells(label: &str, held: usize, evicted: u64, heap: AllocationInfo) -> Vec<String> {
    vec![
        label.to_owned(),
        held.to_string(),
        evicted.to_string(),
        format!("{:.0}", heap.bytes_current as f64 / held as f64),
        format!("{:.1}", heap.bytes_max as f64 / f64::from(1 << 20)),
    ]
}
