//! Snapshots that f29e07e wrote, of rules whose defaults have been corrected since. They and their
//! enum are never edited.

use episode_runtime::{Alert, Episodes, Key, Keyed, Tracer};

use super::samples_3::open;

/// A kind, a user, an order and an amount. Users and orders have the same numbers.
type Event = (char, u8, u8, u64);

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = Event, within = 100, by = user)]
enum Shop {
    #[episode(('i', user, _, c) let came: u64 = *c, ('o', user, _, c) where c >= came)]
    Drained,
    #[episode([('q', user, ..); count >= 2], within = 1, alert = false)]
    Quick,
    #[episode(('r', user, ..), alert = false)]
    Refund,
    #[episode(all_of = [Quick, Refund], within = 2, alert = false)]
    Close,
    #[episode(('x', user, ..), alert = false)]
    Exit,
    #[episode(all_of = [Close, Exit])]
    All,
    #[episode(('b', _, order, _), !('g', _, order, _) within 5, by = order, latch = true, keep = 10)]
    Stuck,
}

const BEFORE: [(u64, Event); 10] = [
    (0, ('b', 0, 1, 0)),
    (1, ('i', 1, 0, 900)),
    (2, ('q', 1, 0, 0)),
    (3, ('i', 1, 0, 1)),
    (4, ('o', 1, 0, 1)),
    (7, ('g', 0, 1, 0)),
    (8, ('q', 1, 0, 0)),
    (9, ('r', 1, 0, 0)),
    (14, ('i', 2, 0, 5)),
    (15, ('b', 0, 1, 0)),
];
const AFTER: [(u64, Event); 4] =
    [(16, ('o', 1, 0, 900)), (18, ('x', 1, 0, 0)), (19, ('g', 0, 1, 0)), (19, ('o', 2, 0, 5))];
/// `All` counts the occurrences that it was saved with, though they do not fit their own windows.
const ALERTS: [(Shop, u64, bool); 4] = [
    (Shop::Drained, 16, false),
    (Shop::All, 18, false),
    (Shop::Stuck, 19, true),
    (Shop::Drained, 19, false),
];

fn told(alert: Alert<Shop>) -> (Shop, u64, bool) {
    (alert.episode(), alert.time(), alert.is_resolved())
}

#[test]
fn a_keyed_at_its_limit() {
    let make = || {
        let mut keyed = Keyed::<Key, Shop>::with_limit(2);
        BEFORE.iter().for_each(|&(time, event)| _ = keyed.route_at(time, event).unwrap().count());
        keyed
    };
    for mut keyed in open("releases/f29e07e-keyed", make) {
        assert_eq!(keyed.keys().count(), 2);
        let mut alerts = Vec::new();
        for (time, event) in AFTER {
            alerts.extend(keyed.route_at(time, event).unwrap().map(|(_, alert)| told(alert)));
        }
        assert_eq!((alerts, keyed.evicted()), (ALERTS.into(), 0));
    }
}

#[test]
fn a_tracer() {
    let make = || {
        let mut tracer = Tracer::<Key, Shop, u64>::new();
        for (time, event) in BEFORE {
            _ = tracer.route_at(time, event, || time).unwrap().count();
        }
        tracer
    };
    for mut tracer in open("releases/f29e07e-tracer", make) {
        let mut traces = Vec::new();
        for (time, event) in AFTER {
            traces.extend(tracer.route_at(time, event, || time).unwrap().map(|(_, trace)| trace));
        }
        assert_eq!(Vec::from_iter(traces.iter().map(|trace| told(trace.alert()))), ALERTS);
        let notes = traces.iter().map(|trace| Vec::from_iter(trace.steps().map(|(_, &note)| note)));
        assert_eq!(Vec::from_iter(notes), [vec![3, 16], vec![2, 8, 9, 18], vec![], vec![14, 19]]);
    }
}
