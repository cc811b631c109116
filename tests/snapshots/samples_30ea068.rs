//! Snapshots that 30ea068 wrote. They and their enums are never edited.

use std::borrow::Cow;
use std::net::Ipv4Addr;
use std::time::Duration;

use episode_runtime::{Counter, Episodes, Key, Keyed, Monitor, Progress, Reorder, Tracer};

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

/// The value, and what that release saved for it in each format.
fn saved<T: serde::Serialize + serde::de::DeserializeOwned + Clone>(
    name: &str,
    value: T,
) -> [T; 3] {
    let [json, binary] =
        super::samples_3::open(&format!("releases/30ea068-{name}"), || value.clone());
    [value, json, binary]
}

fn route(keyed: &mut Keyed<Key, Threat>, second: u64, event: Run<'_>) -> Vec<Threat> {
    keyed
        .route_at(Duration::from_secs(second), event)
        .unwrap()
        .map(|(_, alert)| alert.episode())
        .collect()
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
        _ = tracer.route_at(Duration::from_secs(second), run(event), || second).unwrap();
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
        _ = monitor.push(line);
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
fn a_key_with_every_kind_of_part() {
    let key = Key::of((
        -1_i8,
        2_u128,
        true,
        'c',
        Box::<str>::from("t"),
        [1_u8],
        &Ipv4Addr::LOCALHOST,
        None::<u8>,
    ));
    assert_eq!(key.to_string(), "-1, 2, true, c, t, 01, 127.0.0.1, None");
    assert_eq!(saved("key", key.clone()), [(); 3].map(|()| key.clone()));
}
