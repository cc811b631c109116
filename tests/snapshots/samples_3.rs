//! Snapshots that version 3 of the format wrote. They and their enum are never edited:
//! a later version adds its own.
//!
//! `SAMPLES=write` writes any that are missing.

use episode_runtime::{Alert, Episodes, Keyed, Monitor, Tracer};
use serde::Serialize;
use serde::de::DeserializeOwned;

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(within = 20)]
enum Service {
    #[episode("d", !"u" within 2, latch = true)]
    Outage,
    #[episode(["e"; count >= 2], latch = true)]
    Errors,
    #[episode(["e"; level > 3, leak = 100])]
    Burst,
    #[episode(["e"; count >= 2], ["x"; count >= 2], "z")]
    Chained,
}

const BEFORE: &[u8] = b"deexxe";
const AFTER: &[u8] = b"zeu";
/// Each with whether it is a resolution, its time and its span.
const ALERTS: [(Service, bool, u64, u64); 4] = [
    (Service::Chained, false, 6, 5),
    (Service::Burst, false, 7, 0),
    (Service::Outage, true, 8, 6),
    (Service::Errors, true, 25, 23),
];

fn told(alert: Alert<Service>) -> (Service, bool, u64, u64) {
    (alert.episode(), alert.is_resolved(), alert.time(), alert.span())
}

fn filled<T: Default>(push: impl Fn(&mut T, u64, u8)) -> T {
    let mut value = T::default();
    (0..).zip(BEFORE).for_each(|(time, &letter)| push(&mut value, time, letter));
    value
}

/// The sample in each format.
pub fn open<T: Serialize + DeserializeOwned>(name: &str, make: impl Fn() -> T) -> [T; 2] {
    let [json, binary] = ["json", "postcard"]
        .map(|format| format!("{}/snapshots/samples/{name}.{format}", env!("CARGO_MANIFEST_DIR")));
    if std::env::var_os("SAMPLES").is_some() && !std::fs::exists(&json).unwrap() {
        std::fs::write(&json, serde_json::to_vec(&make()).unwrap()).unwrap();
        std::fs::write(&binary, postcard::to_stdvec(&make()).unwrap()).unwrap();
    }
    let [json, binary] = [json, binary].map(|path| std::fs::read(path).unwrap());
    [serde_json::from_slice(&json).unwrap(), postcard::from_bytes(&binary).unwrap()]
}

#[test]
fn monitor() {
    let make =
        || filled(|monitor: &mut Monitor<Service>, time, letter| _ = monitor.push_at(time, letter));
    for mut monitor in open("3-monitor", make) {
        let mut alerts = Vec::new();
        (6..)
            .zip(AFTER)
            .for_each(|(time, letter)| alerts.extend(monitor.push_at(time, letter).unwrap()));
        alerts.extend(monitor.advance_to(99).unwrap());
        assert_eq!(Vec::from_iter(alerts.into_iter().map(told)), ALERTS);
    }
}

#[test]
fn keyed() {
    let make = || {
        filled(|keyed: &mut Keyed<u8, Service>, time, letter| _ = keyed.push_at(&1, time, letter))
    };
    for mut keyed in open("3-keyed", make) {
        let mut alerts = Vec::new();
        (6..)
            .zip(AFTER)
            .for_each(|(time, letter)| alerts.extend(keyed.push_at(&1, time, letter).unwrap()));
        alerts.extend(keyed.advance_to(99).unwrap().map(|(_, alert)| alert));
        assert_eq!(Vec::from_iter(alerts.into_iter().map(told)), ALERTS);
    }
}

#[test]
fn tracer() {
    let push = |tracer: &mut Tracer<u8, Service, u64>, time, letter| {
        _ = tracer.push_at(&1, time, letter, time)
    };
    for mut tracer in open("3-tracer", || filled(push)) {
        let mut traces = Vec::new();
        for (time, letter) in (6..).zip(AFTER) {
            traces.extend(tracer.push_at(&1, time, letter, time).unwrap());
        }
        traces.extend(tracer.advance_to(99).unwrap().map(|(_, trace)| trace));
        assert_eq!(Vec::from_iter(traces.iter().map(|trace| told(trace.alert()))), ALERTS);
        let notes = traces.iter().map(|trace| Vec::from_iter(trace.steps().map(|(_, &note)| note)));
        assert_eq!(Vec::from_iter(notes), [vec![1, 2, 3, 4, 6], vec![7], vec![], vec![]]);
    }
}
