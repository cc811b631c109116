//! `latch = true`: one alert, and one resolution.

use episode_runtime::{Episodes, Key, Keyed, Monitor};

use super::{ALERT, RESOLVED, run, told};

rule!(Outage, 300, b'd', !b'u', latch = true);
rule!(Silent, 30, b'p', !b'p', latch = true);
rule!(Errors, 10, [b'e'; count >= 2], latch = true);

#[test]
fn an_outage_alerts_once_and_hides_no_other() {
    let downs = (0..3600).step_by(10).map(|time| (b'd', time));
    assert_eq!(
        run::<Outage>(downs.chain([(b'u', 3600), (b'd', 4000)]), 5000),
        [(ALERT, 300, 300), (RESOLVED, 3600, 3300), (ALERT, 4300, 300)]
    );
}

#[test]
fn the_event_that_resolves_may_begin_a_wait() {
    assert_eq!(
        run::<Silent>([0, 100, 110].map(|time| (b'p', time)), 200),
        [(ALERT, 30, 30), (RESOLVED, 100, 70), (ALERT, 140, 30)]
    );
}

#[test]
fn a_count_resolves_when_its_latest_occurrence_leaves_the_window() {
    let errors = |times: &[u64]| run::<Errors>(times.iter().map(|&time| (b'e', time)), 100);
    assert_eq!(errors(&[0, 5, 10, 15]), [(ALERT, 5, 5), (RESOLVED, 20, 15)]);
    assert_eq!(
        errors(&[0, 5, 11]),
        [(ALERT, 5, 5), (RESOLVED, 10, 5), (ALERT, 11, 6), (RESOLVED, 15, 4)]
    );
}

#[test]
fn one_call_gives_an_alert_and_its_resolution_and_they_differ() {
    let mut monitor = Monitor::<Silent>::new();
    _ = monitor.push_at(0, b'p');
    let [alert, resolution] = Vec::from_iter(monitor.push_at(60, b'p').unwrap())[..] else {
        panic!("expected two")
    };
    assert_eq!([alert, resolution].map(told), [(ALERT, 30, 30), (RESOLVED, 60, 30)]);
    assert_ne!(alert, resolution);
    assert_eq!(
        format!("{resolution:?}"),
        "Alert { episode: Only, time: 60, span: 30, is_resolved: true }"
    );
    assert_eq!(
        format!("{:?}", monitor.push_at(100, b'p').unwrap()),
        r#"{"Only": 30, "Only": resolved after 10}"#
    );
}

#[test]
fn every_variant_of_a_large_enum_can_give_two_in_one_call() {
    #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
    #[episodes(within = 10, layout = __lists)]
    enum Both {
        #[episode(b'p', latch = true)]
        Seen,
        #[episode(b'p', !b'p', latch = true)]
        Missed,
    }
    let mut monitor = Monitor::<Both>::new();
    _ = monitor.push_at(0, b'p');
    let alerts =
        monitor.push_at(50, b'p').unwrap().map(|alert| (alert.episode(), alert.is_resolved()));
    assert_eq!(
        Vec::from_iter(alerts),
        [
            (Both::Seen, RESOLVED),
            (Both::Missed, ALERT),
            (Both::Seen, ALERT),
            (Both::Missed, RESOLVED)
        ]
    );
}

#[test]
fn holds_progress_and_wake_at_follow_the_latch() {
    let mut monitor = Monitor::<Outage>::new();
    let present = |monitor: &Monitor<Outage>| {
        (monitor.holds(Outage::Only), monitor.progress(Outage::Only).to_string(), monitor.wake_at())
    };
    _ = monitor.push_at(0, b'd');
    assert_eq!(present(&monitor), (false, "1 of 1 step, then waiting".into(), Some(301)));
    _ = monitor.advance_to(9000);
    assert_eq!(present(&monitor), (true, "1 of 1 step, and active".into(), None));
    _ = monitor.push_at(9000, b'u');
    assert_eq!(present(&monitor), (false, "0 of 1 step".into(), None));
    assert!(Outage::explain().to_string().contains("latches until its absence ends"));
}

#[test]
fn an_active_key_is_never_swept_and_outlasts_idle_ones() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 300)]
    enum Rules {
        #[episode(b'd', !b'u', latch = true)]
        Outage,
        #[episode("xy")]
        Other,
    }
    let mut keyed = Keyed::<u32, Rules>::with_limit(16);
    _ = keyed.push_at(&0, 0, b'd');
    assert_eq!(keyed.advance_to(1000).unwrap().count(), 1);
    keyed.expire(1_000_000).unwrap();
    (1..500).for_each(|key| _ = keyed.push_at(&key, 1_000_000, b'x'));
    assert!(keyed.evicted() > 0 && keyed.holds(&0, Rules::Outage));
    let alerts = keyed.push_at(&0, 1_000_001, b'u').unwrap().map(told);
    assert!(alerts.eq([(RESOLVED, 1_000_001, 999_701)]));
}

#[test]
fn keys_resolve_in_order_of_their_latest_occurrences_and_are_freed() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = u32, within = 10)]
    enum Busy {
        #[episode(host, by = host, latch = true)]
        Only,
    }
    let mut keyed = Keyed::<Key, Busy>::new();
    for (time, host) in [(0, 1), (1, 2), (2, 3), (3, 1), (4, 2)] {
        assert_eq!(keyed.route_at(time, host).unwrap().count(), usize::from(time < 3));
    }
    let resolved = keyed.advance_to(99).unwrap().map(|(key, alert)| (key, alert.time()));
    assert_eq!(
        Vec::from_iter(resolved),
        [(3, 12), (1, 13), (2, 14)].map(|(host, time)| (Key::of(host), time))
    );
    assert!(keyed.is_empty());
}

#[test]
fn a_deadline_beyond_the_end_of_time_never_resolves() {
    let late = u64::MAX - 3;
    assert_eq!(run::<Errors>([(b'e', late), (b'e', late)], u64::MAX), [(ALERT, late, 0)]);
}
