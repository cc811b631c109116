//! Snapshots that version 4 of the format wrote. They and their enum are never edited:
//! a later version adds its own.

use episode_runtime::{Alert, Episodes, Keyed, Monitor, Tracer};

use super::samples_3::open;

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(within = 20)]
enum Paged {
    #[episode(
        x @ b'0'..=b'9' let a: (f64, String) = (f64::from(*x), x.to_string()),
        x @ b'0'..=b'9' where f64::from(*x) > a.0 && a.1.len() == 2,
        "z" after 1 within 2,
    )]
    Rising,
    #[episode("e", latch = true, for = 10)]
    Pending,
    #[episode("e", latch = true, within = 1, keep = 10)]
    Kept,
    #[episode("e", !"1" within 0, latch = true, keep = 8)]
    Back,
    #[episode("e", !"u" within 0, latch = true, alert = false)]
    Silent,
}

/// The last comes after the snapshot.
const EVENTS: [(u64, u8); 6] = [(0, b'e'), (1, b'1'), (2, b'8'), (3, b'9'), (4, b'2'), (6, b'z')];
/// Each with whether it is a resolution, its time and its span.
const ALERTS: [(Paged, bool, u64, u64); 5] = [
    (Paged::Rising, false, 6, 5),
    (Paged::Back, true, 9, 9),
    (Paged::Pending, false, 10, 10),
    (Paged::Kept, true, 11, 11),
    (Paged::Pending, true, 20, 10),
];

fn told(alert: Alert<Paged>) -> (Paged, bool, u64, u64) {
    (alert.episode(), alert.is_resolved(), alert.time(), alert.span())
}

fn samples<T: Default + serde::Serialize + serde::de::DeserializeOwned>(
    name: &str,
    push: fn(&mut T, u64, u8),
) -> [T; 2] {
    open(name, || {
        let mut value = T::default();
        EVENTS[..5].iter().for_each(|&(time, letter)| push(&mut value, time, letter));
        value
    })
}

#[test]
fn monitor_and_keyed() {
    let (time, letter) = EVENTS[5];
    for mut monitor in
        samples("4-monitor", |own: &mut Monitor<Paged>, time, letter| _ = own.push_at(time, letter))
    {
        let mut alerts = Vec::from_iter(monitor.push_at(time, letter).unwrap().map(told));
        alerts.extend(monitor.advance_to(99).unwrap().map(told));
        assert_eq!(alerts, ALERTS);
        assert!(monitor.active().eq([Paged::Silent]));
    }
    for mut keyed in samples("4-keyed", |own: &mut Keyed<u8, Paged>, time, letter| {
        _ = own.push_at(&1, time, letter)
    }) {
        let mut alerts = Vec::from_iter(keyed.push_at(&1, time, letter).unwrap().map(told));
        alerts.extend(keyed.advance_to(99).unwrap().map(|(_, alert)| told(alert)));
        assert_eq!(alerts, ALERTS);
    }
}

#[test]
fn tracer() {
    let (time, letter) = EVENTS[5];
    for mut tracer in samples("4-tracer", |own: &mut Tracer<u8, Paged, u64>, time, letter| {
        _ = own.push_at(&1, time, letter, time)
    }) {
        let mut traces = Vec::from_iter(tracer.push_at(&1, time, letter, time).unwrap());
        traces.extend(tracer.advance_to(99).unwrap().map(|(_, trace)| trace));
        assert_eq!(Vec::from_iter(traces.iter().map(|trace| told(trace.alert()))), ALERTS);
        let notes = traces.iter().map(|trace| Vec::from_iter(trace.steps().map(|(_, &note)| note)));
        assert_eq!(Vec::from_iter(notes), [vec![1, 4, 6], vec![], vec![0], vec![], vec![]]);
    }
}
