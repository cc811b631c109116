//! The ways to write a length of time, and the variants by name.

use std::time::Duration;

use episode_runtime::{Counter, Episodes, Monitor};

mod config {
    pub const WINDOW: std::time::Duration = std::time::Duration::from_micros(50);
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = i32, within = config::WINDOW)]
enum Written {
    #[episode(0, !1)]
    Constant,
    #[episode(0, !1 within "2us 5ns")]
    Units,
    #[episode(0, !1.. within Self::SHORT)]
    OpenRange,
    #[episode(0, !within if *within > 0 within const { Duration::from_nanos(9) })]
    Named,
    #[episode([0 within "1ns"; 3], within = "1ms", cooldown = Self::SHORT)]
    r#Raw,
}

impl Written {
    const SHORT: Duration = Duration::from_nanos(7);
}

#[test]
fn lengths_of_time() {
    let mut monitor = Monitor::<Written>::new();
    _ = monitor.push_at(Duration::ZERO, 0).unwrap();
    let alerts = monitor.advance_to(Duration::from_secs(1)).unwrap();
    let alerts = alerts.map(|alert| (alert.episode().episode_name(), alert.time().as_nanos()));
    assert!(alerts.eq([("OpenRange", 7), ("Named", 9), ("Units", 2005), ("Constant", 50_000)]));
}

#[test]
fn a_limit_in_a_repeat_holds_for_each_gap() {
    let mut monitor = Monitor::<Written>::new();
    let mut alerts = |time| {
        monitor
            .push_at(Duration::from_nanos(time), 0)
            .unwrap()
            .any(|alert| alert.episode() == Written::Raw)
    };
    assert_eq!([0, 1, 3, 4, 5].map(&mut alerts), [false, false, false, false, true]);
}

#[test]
fn variants_are_listed_in_order() {
    let names = Written::EPISODES.iter().map(|variant| variant.episode_name());
    assert!(names.eq(["Constant", "Units", "OpenRange", "Named", "Raw"]));
}

#[test]
fn a_counter_extends_from_references() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = &str, window = 2)]
    enum Pair {
        #[episode("a", "b")]
        Ab,
    }
    let (mut counter, text) = (Counter::<Pair>::new(), String::from("a b"));
    counter.extend(text.split(' '));
    counter.extend(&text.split(' ').collect::<Vec<_>>());
    assert_eq!(counter.counts()[Pair::Ab], 2);
}
