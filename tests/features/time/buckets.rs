//! Leaky buckets, and repeats that a barred step resets.

use episode_runtime::{Episodes, Keyed, Monitor, Reads, TimeWindow, Tracer};

rule!(Five, 1, [b'e'; level > 5, leak = 10]);

/// The places of the events that alert.
fn alerting<M: Reads<u8> + TimeWindow<Span = u64>>(
    events: impl IntoIterator<Item = (u8, u64)>,
) -> Vec<usize> {
    let (mut monitor, mut keyed) = (Monitor::<M>::new(), Keyed::<u8, M>::new());
    let alerts = events.into_iter().enumerate().filter(|&(_, (letter, time))| {
        keyed.expire(time).unwrap();
        let count = monitor.push_at(time, letter).unwrap().count();
        assert_eq!(keyed.push_at(&0, time, letter).unwrap().count(), count);
        count > 0
    });
    alerts.map(|(place, _)| place).collect()
}

fn every(gap: u64, events: u64) -> impl Iterator<Item = (u8, u64)> {
    (0..events).map(move |place| (b'e', place * gap))
}

#[test]
fn a_bucket_overflows_above_its_capacity_whatever_the_window() {
    assert_eq!(alerting::<Five>(every(0, 12)), [5, 11]);
    assert_eq!(alerting::<Five>(every(10, 1000)), [0; 0]);
    assert_eq!(alerting::<Five>(every(5, 12)), [9]);
}

#[test]
fn the_largest_numbers_do_not_overflow() {
    const MOST: u64 = u64::MAX;
    rule!(Deep, 1, [b'e'; level > MOST, leak = MOST]);
    rule!(Slow, 1, [b'e'; level > 2, leak = MOST]);
    let times = [0, 0, u64::MAX - 1, u64::MAX, u64::MAX, u64::MAX].map(|time| (b'e', time));
    assert_eq!(alerting::<Deep>(times), [0; 0]);
    assert_eq!(alerting::<Slow>(times), [2, 5]);
    assert_eq!(size_of::<Monitor<Deep>>(), size_of::<Monitor<Five>>());
}

#[test]
fn a_key_lives_just_until_its_bucket_is_empty() {
    rule!(Deep, 1, [b'e'; level > 1_000_000_000, leak = 10]);
    let mut keyed = Keyed::<u8, Deep>::new();
    (0..3).for_each(|_| _ = keyed.push_at(&0, 100, b'e'));
    keyed.expire(129).unwrap();
    let progress = keyed.progress(&0, Deep::Only);
    assert_eq!(progress.to_string(), "0 of 1 step, then level 1 of 1000000000");
    assert_eq!(progress.tally(), Some(1));
    keyed.expire(130).unwrap();
    assert!(keyed.is_empty());
}

#[test]
fn the_window_runs_from_the_event_that_overflows() {
    rule!(Then, 20, [b'e'; level > 1, leak = 1000], b'a');
    let mut tracer = Tracer::<u8, Then, u64>::new();
    [0, 500].into_iter().for_each(|time| _ = tracer.push_at(&0, time, b'e', time));
    let trace = tracer.push_at(&0, 520, b'a', 520).unwrap().next().unwrap();
    assert!(trace.steps().eq([(500, &500), (520, &520)]));
    assert!(Then::explain().to_string().contains("[e;level>1]"));
}

fn in_turn(letters: &str) -> impl Iterator<Item = (u8, u64)> {
    letters.bytes().zip(0..)
}

#[test]
fn a_barred_step_in_a_repeat_holds_between_any_two() {
    rule!(Row, 60, [b'f', !b'o'; 3]);
    rule!(Either, 60, [b'f', !b'o', !b'r'; 3], b'x');
    rule!(Quick, 60, [b'f' within 1, !b'o'; 3]);
    rule!(Nested, 60, [[b'f', !b'o'; 2]; 2]);
    assert_eq!(alerting::<Row>(in_turn("ffofofff")), [7]);
    assert_eq!(alerting::<Either>(in_turn("ffrfxfofxf.ffox")), [14]);
    assert_eq!(alerting::<Quick>(in_turn("ff.fff")), [5]);
    assert_eq!(alerting::<Nested>(in_turn("fofoffoff")), [8]);
}

#[test]
fn a_row_can_be_counted_in_an_event_window() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(window = 4)]
    enum Row {
        #[episode([b'f', !b'o'; 3])]
        Short,
        #[episode(b'f', !b'o', b'f', !b'o', b'f')]
        Long,
    }
    let counts = Row::count(b"ffofff.f");
    assert_eq!([counts[Row::Short], counts[Row::Long]], [3, 3]);
}
