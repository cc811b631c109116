//! Snapshots that version 2 of the format wrote. They and their enums are never edited:
//! a later version adds its own.
//!
//! `SAMPLES=write` writes any that are missing.

use episode_runtime::{Episodes, Key, Keyed, Monitor, Tracer};
use serde::Serialize;
use serde::de::DeserializeOwned;

const ENOUGH: u32 = 10;

/// An event is a kind, a user and an amount.
type Event = (char, &'static str, u32);

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Event, within = 60)]
enum Routed {
    #[episode([('f', user, _); distinct(user) >= 3 within 20], ('a', ..), every = true)]
    Spray,
    #[episode(('a', user, _), [('s', user, size); sum(size) >= ENOUGH], by = user, overlap = false)]
    Upload,
    #[episode([('f', user, port) if user ilike "A*"; count >= 2], !('a', user, port), by = (user, port))]
    GaveUp,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Event, within = 60)]
enum Plain {
    #[episode([('f', user, _); distinct(user) >= 3], [('s', _, size); sum(size) >= ENOUGH])]
    Chained,
}

const BEFORE: [Event; 8] = [
    ('f', "amy", 22),
    ('f', "a user with a long name", 22),
    ('f', "amy", 22),
    ('f', "bob", 22),
    ('a', "bob", 0),
    ('s', "bob", 3),
    ('s', "bob", 4),
    ('f', "cat", 22),
];
const AFTER: [Event; 2] = [('s', "bob", 6), ('a', "cat", 0)];

/// The sample in each format.
fn open<T: Serialize + DeserializeOwned>(
    name: &str,
    mut value: T,
    push: fn(&mut T, u64, Event),
) -> [T; 2] {
    let path =
        |format| format!("{}/snapshots/samples/2-{name}.{format}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("SAMPLES").is_some() && !std::fs::exists(path("json")).unwrap() {
        (0..).zip(BEFORE).for_each(|(time, event)| push(&mut value, time, event));
        std::fs::write(path("json"), serde_json::to_vec(&value).unwrap()).unwrap();
        std::fs::write(path("postcard"), postcard::to_stdvec(&value).unwrap()).unwrap();
    }
    let [json, binary] = ["json", "postcard"].map(|format| std::fs::read(path(format)).unwrap());
    [serde_json::from_slice(&json).unwrap(), postcard::from_bytes(&binary).unwrap()]
}

#[test]
fn monitor() {
    let push = |monitor: &mut Monitor<Plain>, time, event| _ = monitor.push_at(time, event);
    for mut monitor in open("monitor", Monitor::new(), push) {
        assert_eq!(format!("{:?}", monitor.push_at(8, AFTER[0]).unwrap()), r#"{"Chained": 7}"#);
    }
}

#[test]
fn keyed() {
    let push = |keyed: &mut Keyed<Key, Routed>, time, event| _ = keyed.route_at(time, event);
    for mut keyed in open("keyed", Keyed::new(), push) {
        let mut alerts = Vec::new();
        (8..)
            .zip(AFTER)
            .for_each(|(time, event)| alerts.extend(keyed.route_at(time, event).unwrap()));
        alerts.extend(keyed.advance_to(99).unwrap());
        let alerts = alerts.into_iter().map(|(key, alert)| (key, alert.time(), alert.span()));
        assert_eq!(
            Vec::from_iter(alerts),
            [(Key::of("bob"), 8, 4), (Key::of(()), 9, 7), (Key::of(("amy", 22)), 60, 60)]
        );
    }
}

#[test]
fn tracer() {
    let push = |tracer: &mut Tracer<Key, Routed, u64>, time, event| {
        _ = tracer.route_at(time, event, || time)
    };
    for mut tracer in open("tracer", Tracer::new(), push) {
        let mut traces = Vec::new();
        for (time, event) in (8..).zip(AFTER) {
            traces.extend(tracer.route_at(time, event, || time).unwrap());
        }
        traces.extend(tracer.advance_to(99).unwrap());
        let notes =
            traces.iter().map(|(_, trace)| Vec::from_iter(trace.steps().map(|(_, &note)| note)));
        assert_eq!(Vec::from_iter(notes), [vec![4, 6, 8], vec![2, 3, 7, 9], vec![0, 2]]);
    }
}
