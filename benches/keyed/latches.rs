//! What latches cost.

use crate::features::{Pusher, keyed, race, rule};
use crate::rounds::Workload;

const KEYS: u32 = 100_000;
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
    let trio = |name: &str, [plain, latched, paged]: [Pusher; 3]| {
        race(name.into(), vec![("plain", plain), ("latch", latched), ("paged", paged)])
    };
    vec![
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
