//! `count`, `distinct` and `sum`.

use allocation_counter::measure;
use episode_runtime::{Keyed, Monitor, Reads, TimeWindow, Tracer};

/// The time and the span of each alert.
fn alerts<M: Reads<E> + TimeWindow<Span = u64>, E>(events: &[(E, u64)]) -> Vec<(u64, u64)> {
    let (mut monitor, mut found) = (Monitor::<M>::new(), Vec::new());
    for (event, time) in events {
        found.extend(
            monitor.push_at::<E>(*time, event).unwrap().map(|alert| (alert.time(), alert.span())),
        );
    }
    found
}

#[test]
fn distinct_values_are_counted_in_a_sliding_window() {
    rules!(Four(event = char, within = 600) Only[[user; distinct(user) >= 4]]);
    assert_eq!(alerts::<Four, _>(&[('a', 0), ('a', 1), ('a', 2), ('a', 3)]), []);
    let events = [('a', 0), ('a', 540), ('b', 660), ('c', 720), ('d', 780)];
    assert_eq!(alerts::<Four, _>(&events), [(780, 240)]);
}

#[test]
fn a_repeated_value_is_refreshed() {
    rules!(Three(event = char, within = 600) Only[[user; distinct(user) >= 3]]);
    assert_eq!(alerts::<Three, _>(&[('a', 0), ('a', 500), ('b', 700), ('c', 710)]), [(710, 210)]);
}

#[test]
fn old_values_do_not_count_again_after_an_alert() {
    rules!(Two(event = char, within = 60) Only[[user; distinct(user) >= 2], overlap = false]);
    let events = [('a', 0), ('b', 1), ('c', 2), ('c', 3), ('a', 4)];
    assert_eq!(alerts::<Two, _>(&events), [(1, 1), (4, 1)]);
}

#[test]
fn a_sum_forgets_what_has_left_the_window() {
    rules!(Ten(event = u8, within = 60) Only[[amount; sum(amount) >= 10]]);
    assert_eq!(alerts::<Ten, u8>(&[(6, 0), (3, 50), (3, 70), (4, 80)]), [(80, 30)]);
}

#[test]
fn a_sum_does_not_overflow() {
    rules!(Most(event = u64, within = 60) Only[[amount; sum(amount) >= u64::MAX]]);
    let events = [(u64::MAX - 1, 0), (u64::MAX - 1, 1), (u64::MAX, 2), (1, 3)];
    assert_eq!(alerts::<Most, _>(&events), [(1, 1), (2, 0)]);
}

#[test]
fn the_most_distinct_values_and_a_large_count() {
    rules!(Large(event = u32, within = 100_000)
        Values[[value; distinct(value) >= 4096], overlap = false]
        Events[[_; count >= 20_000], overlap = false]
    );
    let events = Vec::from_iter((0..20_001).map(|time| (time / 4, u64::from(time))));
    assert_eq!(alerts::<Large, _>(&events), [(16_380, 16_377), (19_999, 19_999)]);
}

rules!(Spray(event = char, within = 60) Only['<', [user @ 'a'..='z'; distinct(user) >= 3 within 5], '>']);

#[test]
fn a_trace_has_the_latest_event_of_each_value_and_progress_counts_them() {
    let (mut tracer, mut phrases, mut times) =
        (Tracer::<(), Spray, ()>::new(), Vec::new(), Vec::new());
    for (time, event) in (0..).zip("<aba...c.ab>".chars()) {
        for trace in tracer.push_at(&(), time, event, ()).unwrap() {
            times.extend(trace.steps().map(|(time, ())| time));
        }
        phrases.push(tracer.progress(&(), Spray::Only).to_string());
    }
    assert_eq!(times, [0, 7, 9, 10, 11]);
    assert_eq!(
        [1, 6, 7].map(|time| &phrases[time]),
        [
            "1 of 3 steps, then 1 of 3 distinct",
            "1 of 3 steps, then 2 of 3 distinct",
            "2 of 3 steps"
        ]
    );
}

#[test]
fn a_stretch_may_span_exactly_its_limit_and_outlasts_its_queue() {
    rules!(Burst(within = 60) Only[["a"; count >= 3 within 5], "b"]);
    let mut tracer = Tracer::<(), Burst, ()>::new();
    [0, 1, 6, 6, 30].into_iter().for_each(|time| _ = tracer.push_at(&(), time, b'a', ()).unwrap());
    let trace = tracer.push_at(&(), 31, b'b', ()).unwrap().next().unwrap();
    assert!(trace.steps().map(|(time, ())| time).eq([1, 6, 6, 31]));
}

#[test]
fn a_queue_grows_as_it_fills_and_no_further_than_its_threshold() {
    rules!(Many(event = u32, within = 1_000_000) Only[[_; count >= 3000], cooldown = 1_000_000]);
    let heap = |keys: u32, events: u32| {
        let mut keyed = Keyed::<u32, Many>::new();
        let push = |event| _ = keyed.push_at(&(event % keys), 0, event).unwrap();
        measure(|| (0..events).for_each(push)).bytes_current
    };
    assert!(heap(1000, 1000) < 400 * 1000);
    assert_eq!(heap(1, 4000), heap(1, 40_000));
}
