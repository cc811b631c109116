//! What buckets and latches cost.

use episode_runtime::Keyed;

use crate::features::{Pusher, keyed, race, rule, stream};
use crate::rounds::Workload;

const KEYS: u32 = 100_000;
/// A key has an event every 100,000 ticks on average, so its bucket slowly fills.
const LEAK: u64 = 150_000;

rule!(Shallow, 150_000, [0; level > 5, leak = LEAK]);
rule!(Deep, 150_000, [0; level > 5000, leak = LEAK]);
// A window holds five events of each key, so keys keep alerting and resolving.
rule!(Errors, 500_000, [0; count >= 3]);
rule!(LatchedErrors, 500_000, [0; count >= 3], latch = true);
rule!(Pair, 500_000, 0, 1);
rule!(LatchedPair, 500_000, 0, 1, latch = true);
rule!(Outage, 500_000, 0, !1);
rule!(LatchedOutage, 500_000, 0, !1, latch = true);
rule!(PagedErrors, 500_000, [0; count >= 3], latch = true, for = 100_000, keep = 100_000);
rule!(PagedPair, 500_000, 0, 1, latch = true, for = 100_000, keep = 100_000);
rule!(PagedOutage, 500_000, 0, !1, latch = true, keep = 100_000);
// A window holds fifty, so keys stay active.
rule!(Steady, 5_000_000, [0; count >= 3]);
rule!(LatchedSteady, 5_000_000, [0; count >= 3], latch = true);

pub fn workloads() -> Vec<Workload<'static>> {
    let (mut ours, mut theirs) = (bucket::<Shallow>(), map_of_times(5));
    assert!(ours() > 0 && theirs() > 0 && ours() == theirs(), "the buckets disagree");
    let trio = |name: &str, [plain, latched, paged]: [Pusher; 3]| {
        race(name.into(), vec![("plain", plain), ("latch", latched), ("paged", paged)])
    };
    vec![
        race("bucket 5".into(), vec![("map", theirs), ("Keyed", ours)]),
        race("bucket 5000".into(), vec![("map", map_of_times(5000)), ("Keyed", bucket::<Deep>())]),
        race(
            "latched steady".into(),
            vec![("plain", keyed::<Steady>(KEYS, 2)), ("latch", keyed::<LatchedSteady>(KEYS, 2))],
        ),
        trio(
            "latched count",
            [
                keyed::<Errors>(KEYS, 2),
                keyed::<LatchedErrors>(KEYS, 2),
                keyed::<PagedErrors>(KEYS, 2),
            ],
        ),
        trio(
            "latched pair",
            [keyed::<Pair>(KEYS, 2), keyed::<LatchedPair>(KEYS, 2), keyed::<PagedPair>(KEYS, 2)],
        ),
        trio(
            "latched absence",
            [
                keyed::<Outage>(KEYS, 2),
                keyed::<LatchedOutage>(KEYS, 2),
                keyed::<PagedOutage>(KEYS, 2),
            ],
        ),
    ]
}

fn bucket<M>() -> Pusher
where
    M: episode_runtime::Reads<u16> + episode_runtime::TimeWindow<Span = u64>,
{
    let mut keyed = Keyed::<u32, M>::new();
    stream(KEYS, 1, move |key, time, kind| {
        keyed.push_at(&key, time, kind).expect("time moves forward").len() as u64
    })
}

/// Keeps the time at which each bucket will be empty. It frees no key and has no limit.
fn map_of_times(capacity: u64) -> Pusher {
    let mut empty_at = hashbrown::HashMap::<u32, u64>::new();
    stream(KEYS, 1, move |key, time, _| {
        let empty_at = empty_at.entry(key).or_default();
        let later = time.max(*empty_at) + LEAK;
        let overflows = later - time > capacity * LEAK;
        *empty_at = if overflows { time } else { later };
        overflows.into()
    })
}
