//! Stands for the programs written against the third release, 30ea068, and opens snapshots that
//! it wrote. Never edit it to make a change pass: a later release adds a file of its own.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::net::Ipv4Addr;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use episode_runtime::{
    Alert, Counter, Episodes, Key, KeyPart, KeyValue, Keyed, Monitor, Progress, Reorder, Routed,
    Routes, Tracer,
};

const SHELLS: &[&str] = &["*sh", "cmd.???"];
const ENOUGH: u16 = 3;
const LULL: Duration = Duration::from_secs(5);

struct Run<'a> {
    user: &'a str,
    program: Cow<'a, str>,
    size: u32,
}

fn user(letter: char) -> bool {
    letter == 'x'
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = Run<'_>, within = "1m", by = user)]
enum Threat {
    #[episode(Run { user, program, .. } if program ilike SHELLS && !program like "*[*]*", alert = false)]
    Shell,
    #[episode([Run { user, size: 1, .. }; count >= 2], [Run { user, program, .. }; distinct(program) >= ENOUGH within "30s"])]
    Chained,
    #[episode([Run { user, size: 1, .. }; count >= 2], overlap = false)]
    Twice,
    #[episode([Run { user, size, .. }; sum(size) >= 100], !Run { user, size: 0, .. } within LULL, cooldown = "1h")]
    Large,
    #[episode(all_of = [Shell, Twice])]
    Both,
    // The second `user` is the function.
    #[episode(Run { user, size: 2, .. } if !user.is_empty(), run if run.program.contains(user), by = |run| run.user, every = true)]
    Marked,
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = &str, window = 4)]
enum Lines {
    #[episode(line if line like "disk*full", line if line ilike ["*ERROR*", "?"])]
    Cascade,
}

const BEFORE: [(&str, u32); 6] = [("a", 1), ("b", 1), ("c", 1), ("d", 2), ("e", 100), ("e", 3)];
const AFTER: [(&str, u32); 2] = [("BASH", 4), ("x", 5)];

fn run((program, size): (&'static str, u32)) -> Run<'static> {
    Run { user: "amy", program: program.into(), size }
}

/// `SAMPLES=write` writes any that are missing.
fn saved<T: serde::Serialize + serde::de::DeserializeOwned>(name: &str, value: T) -> [T; 3] {
    let path =
        |format| format!("{}/snapshots/released_third/{name}.{format}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("SAMPLES").is_some() && !std::fs::exists(path("json")).unwrap() {
        std::fs::write(path("json"), serde_json::to_vec(&value).unwrap()).unwrap();
        std::fs::write(path("postcard"), postcard::to_stdvec(&value).unwrap()).unwrap();
    }
    let [json, binary] = ["json", "postcard"].map(|format| std::fs::read(path(format)).unwrap());
    [value, serde_json::from_slice(&json).unwrap(), postcard::from_bytes(&binary).unwrap()]
}

fn route<M: for<'a> Routes<Run<'a>, Span = Duration>>(
    keyed: &mut Keyed<Key, M>,
    second: u64,
    event: Run<'_>,
) -> Vec<M> {
    let routed: Routed<'_, Keyed<Key, M>, Alert<M>> =
        keyed.route_at::<Run>(Duration::from_secs(second), event).unwrap();
    fn is_an_iterator(_: &(impl FusedIterator + Debug)) {}
    is_an_iterator(&routed);
    routed.map(|(_, alert)| alert.episode()).collect()
}

#[test]
fn a_keyed_routes_and_restarts() {
    use Threat::*;
    let mut keyed = Keyed::<Key, Threat>::new();
    keyed.set_limit(9);
    let alerts =
        (0..).zip(BEFORE).flat_map(|(second, event)| route(&mut keyed, second, run(event)));
    assert_eq!(Vec::from_iter(alerts), [Twice, Chained]);
    for mut keyed in saved("keyed", keyed) {
        let progress: Progress = keyed.progress(&Key::of("amy"), Large);
        assert_eq!((progress.steps(), progress.tally()), (1, None));
        assert_eq!(progress.to_string(), "1 of 1 step, then waiting");
        assert_eq!(route(&mut keyed, 6, run(AFTER[0])), [Chained, Both]);
        assert_eq!(route(&mut keyed, 20, run(AFTER[1])), [Large, Marked]);
    }
}

#[test]
fn a_tracer_routes_and_restarts() {
    let mut tracer = Tracer::<Key, Threat, u64>::new();
    for (second, event) in (0..).zip(BEFORE) {
        tracer.route_at(Duration::from_secs(second), run(event), || second).unwrap();
    }
    for mut tracer in saved("tracer", tracer) {
        let mut notes = Vec::new();
        for (second, event) in [6, 20].into_iter().zip(AFTER) {
            let traces =
                tracer.route_at(Duration::from_secs(second), run(event), || second).unwrap();
            notes.extend(
                traces.map(|(_, trace)| Vec::from_iter(trace.steps().map(|(_, &note)| note))),
            );
        }
        assert_eq!(notes, [vec![1, 2, 3, 5, 6], vec![1, 2, 6], vec![4], vec![3, 20]]);
    }
}

#[test]
fn an_event_window_and_a_reorder_restart() {
    let (mut monitor, mut counter) = (Monitor::<Lines>::new(), Counter::<Lines>::new());
    let mut reorder = Reorder::<u64, u8>::new(5);
    for line in ["", "", "disk is full"] {
        monitor.push(line);
        counter.push(line);
    }
    assert_eq!(reorder.push(9, 1).unwrap().count(), 0);
    for (mut monitor, mut counter, mut reorder) in saved("others", (monitor, counter, reorder)) {
        counter.push("é");
        assert_eq!((monitor.push("an error").len(), counter.counts()[Lines::Cascade]), (1, 1));
        reorder.set_bound(1);
        reorder.set_limit(7);
        assert!(reorder.advance_to(10).eq([(9, 1)]));
    }
}

#[test]
fn keys_are_values() {
    fn is_a_value<
        T: Clone + Ord + Hash + Debug + Display + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe,
    >(
        _: &T,
    ) {
    }
    fn key(value: impl KeyValue) -> Key {
        Key::of(value)
    }
    let key = key((
        -1_i8,
        2_u128,
        true,
        'c',
        Box::<str>::from("t"),
        [1_u8],
        &Ipv4Addr::LOCALHOST,
        None::<u8>,
    ));
    is_a_value(&key);
    assert!(key.parts().eq([
        KeyPart::Negative(-1),
        KeyPart::Unsigned(2),
        KeyPart::Bool(true),
        KeyPart::Char('c'),
        KeyPart::Text("t"),
        KeyPart::Bytes(&[1]),
        KeyPart::Address(Ipv4Addr::LOCALHOST.into()),
        KeyPart::Missing,
    ]));
    assert_eq!(key.to_string(), "-1, 2, true, c, t, 01, 127.0.0.1, None");
    assert_eq!(saved("key", key.clone()), [(); 3].map(|()| key.clone()));
}
