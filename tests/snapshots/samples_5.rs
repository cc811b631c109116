//! Snapshots that version 5 of the format wrote. They and their enum are never edited:
//! a later version adds its own.

use episode_runtime::{Episodes, Key, Keyed, Tracer};

use super::samples_3::open;

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = (u8, char, u8), within = 20, by = key)]
enum Rule {
    #[episode(let usual = [(key, 'x', x); mean(x)], let spread = [(key, 'x', x); deviation(x)], (key, 'y', y) where f64::from(*y) == usual + spread)]
    Edge,
    #[episode(let all = [(key, 'x', _); count], while all < 1.0)]
    Quiet,
    #[episode((key, 'a', _), (key, 'b', _), within = 1, alert = false)]
    Member,
    #[episode((key, 'y', _), alert = false)]
    Other,
    #[episode(all_of = [Member, Other])]
    Group,
    #[episode((_, 'a', order), !(_, 'z', order), by = order)]
    Unpaid,
}

/// The last comes after the snapshot.
const EVENTS: [(u64, (u8, char, u8)); 7] = [
    (0, (1, 'a', 1)),
    (1, (1, 'b', 0)),
    (2, (1, 'a', 1)),
    (3, (1, 'x', 2)),
    (4, (1, 'x', 6)),
    (5, (1, 'b', 0)),
    (6, (1, 'y', 6)),
];
/// Each with its time and its span.
const ALERTS: [(Rule, u64, u64); 4] =
    [(Rule::Edge, 6, 0), (Rule::Group, 6, 6), (Rule::Unpaid, 20, 20), (Rule::Quiet, 24, 0)];

#[test]
fn keyed() {
    let make = || {
        let mut keyed = Keyed::<Key, Rule>::new();
        EVENTS[..6].iter().for_each(|&(time, event)| _ = keyed.route_at(time, event).unwrap());
        keyed
    };
    for mut keyed in open("5-keyed", make) {
        let mut alerts = Vec::from_iter(keyed.route_at(EVENTS[6].0, EVENTS[6].1).unwrap());
        alerts.extend(keyed.advance_to(99).unwrap());
        let told = alerts.iter().map(|(_, alert)| (alert.episode(), alert.time(), alert.span()));
        assert_eq!(Vec::from_iter(told), ALERTS);
    }
}

#[test]
fn tracer() {
    let make = || {
        let mut tracer = Tracer::<Key, Rule, u64>::new();
        for &(time, event) in &EVENTS[..6] {
            _ = tracer.route_at(time, event, || time).unwrap();
        }
        tracer
    };
    for mut tracer in open("5-tracer", make) {
        let mut traces = Vec::from_iter(tracer.route_at(EVENTS[6].0, EVENTS[6].1, || 6).unwrap());
        traces.extend(tracer.advance_to(99).unwrap());
        let notes =
            traces.iter().map(|(_, trace)| Vec::from_iter(trace.steps().map(|(_, &note)| note)));
        assert_eq!(Vec::from_iter(notes), [vec![6], vec![0, 1, 6], vec![0], vec![]]);
    }
}
