//! `for`, `keep` and `active`.

use episode_runtime::{Keyed, Monitor, Tracer};

use super::{ALERT, RESOLVED, run, told};

rule!(Errors, 20, [b'e'; count >= 3], latch = true, for = 30, keep = 50);
rule!(Brief, 10, b'e', latch = true, for = 10);
rule!(Flapping, 40, b'b', !b'g', latch = true, keep = 60);

fn errors() -> impl Iterator<Item = (u8, u64)> {
    [0, 1, 2]
        .into_iter()
        .chain((100..=150).step_by(5))
        .chain([180, 181, 182])
        .map(|time| (b'e', time))
}

#[test]
fn a_count_waits_before_it_alerts_and_outlasts_a_pause() {
    assert_eq!(run::<Errors>(errors(), 1000), [(ALERT, 140, 30), (RESOLVED, 250, 110)]);
}

#[test]
fn one_that_stops_being_true_at_that_very_time_does_not_alert() {
    assert_eq!(run::<Brief>([(b'e', 0)], 100), []);
    assert_eq!(run::<Brief>([(b'e', 0), (b'e', 10)], 100), [(ALERT, 10, 10), (RESOLVED, 20, 10)]);
}

#[test]
fn an_absence_that_is_kept_does_not_flap() {
    let probes = "bbbbbbg".repeat(3) + &"g".repeat(20);
    assert_eq!(
        run::<Flapping>(probes.bytes().zip((0..).step_by(10)), 1000),
        [(ALERT, 40, 40), (RESOLVED, 260, 220)]
    );
}

#[test]
fn three_down_and_one_up() {
    rule!(Down, 3600, [b'b', !b'g'; 3], !b'g' within 0, latch = true);
    assert_eq!(
        run::<Down>(b"bbbbg".iter().copied().zip((0..).step_by(10)), 9999),
        [(ALERT, 20, 20), (RESOLVED, 40, 20)]
    );
}

#[test]
fn one_call_may_pass_several_deadlines_and_only_those_are_woken_for() {
    let mut monitor = Monitor::<Brief>::new();
    _ = monitor.push_at(0, b'e');
    assert_eq!(
        (monitor.wake_at(), &*monitor.progress(Brief::Only).to_string()),
        (None, "1 of 1 step, then waiting")
    );
    _ = monitor.push_at(5, b'e');
    assert_eq!(monitor.wake_at(), Some(11));
    assert!(monitor.push_at(99, b'e').unwrap().map(told).eq([(ALERT, 10, 10), (RESOLVED, 15, 5)]));
}

#[test]
fn the_trace_is_the_occurrence_that_made_it_true() {
    let mut tracer = Tracer::<u8, Errors, u64>::new();
    let traces =
        errors().flat_map(|(letter, time)| tracer.push_at(&0, time, letter, time).unwrap());
    let notes = traces.map(|trace| Vec::from_iter(trace.steps().map(|(_, &note)| note)));
    assert_eq!(Vec::from_iter(notes), [[100, 105, 110]]);
}

#[test]
fn active_answers_for_the_clock_even_before_the_alerts_are_read() {
    let mut keyed = Keyed::<u8, Brief>::new();
    [(1, 0), (2, 0), (1, 9)]
        .into_iter()
        .for_each(|(key, time)| _ = keyed.push_at(&key, time, b'e'));
    for (now, is_active) in [(10, false), (11, true), (19, true), (20, false)] {
        keyed.expire(now).unwrap();
        assert!(keyed.active().eq(is_active.then_some((&1, Brief::Only))), "{now}");
    }
    assert_eq!(keyed.advance_to(20).unwrap().count(), 2);
}

#[test]
fn a_key_that_waits_out_for_goes_last_until_it_is_dead() {
    rule!(Pair, 10, b'a', b'b', latch = true, for = 100);
    let mut keyed = Keyed::<u8, Pair>::with_limit(8);
    b"ab".iter().for_each(|letter| _ = keyed.push_at(&0, 0, letter));
    (1..=8).for_each(|key| _ = keyed.push_at(&key, 9, b'a'));
    assert_eq!((keyed.contains_key(&0), keyed.evicted()), (true, 1));
    _ = keyed.push_at(&9, 11, b'a');
    assert_eq!((keyed.contains_key(&0), keyed.evicted()), (false, 1));
}

#[test]
fn a_silent_variant_leaves_no_key_behind() {
    rule!(Silent, 10, b'e', latch = true, for = 5, keep = 5, alert = false);
    let mut keyed = Keyed::<u8, Silent>::new();
    _ = keyed.push_at(&0, 0, b'e');
    for (now, keys) in [(15, 1), (16, 0)] {
        keyed.expire(now).unwrap();
        assert_eq!((keyed.len(), keyed.active().count()), (keys, keys));
    }
}
