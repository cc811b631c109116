//! Alerts at the edges where sequence matchers go wrong.

use std::time::Duration;

use episode_runtime::{Episodes, Keyed, Monitor, Reads, TimeWindow};

/// The numbers, from 1, of the events that alert. An event is `letter@time` or `key:letter@time`.
fn alerting<M: Reads<char> + TimeWindow<Span = u64>>(events: &str) -> Vec<usize> {
    let (mut keyed, mut monitor) = (Keyed::<String, M>::new(), Monitor::<M>::new());
    let mut numbers = Vec::new();
    for (index, event) in events.split(' ').enumerate() {
        let (key, event) = event.split_once(':').unwrap_or(("", event));
        let (letter, time) = event.split_once('@').unwrap();
        let (letter, time) = (letter.parse::<char>().unwrap(), time.parse().unwrap());
        let alerts = keyed.push_at(key, time, letter).unwrap().len();
        if key.is_empty() {
            assert_eq!(monitor.push_at(time, letter).unwrap().len(), alerts);
        }
        numbers.extend(std::iter::repeat_n(index + 1, alerts));
    }
    numbers
}

macro_rules! cases {
    ($($name:ident: $steps:tt within $within:literal, $events:expr => $alerts:expr;)*) => {$(
        #[test]
        fn $name() {
            #[derive(Episodes, Clone, Copy)]
            #[episodes(event = char, within = $within)]
            enum Case {
                #[episode $steps]
                Only,
            }
            let expected: &[usize] = &$alerts;
            assert_eq!(alerting::<Case>($events), expected);
        }
    )*};
}

const MAX: u64 = u64::MAX;

cases! {
    one_event_fills_one_step: ('A', 'A') within 50, "A@100" => [];
    a_repeated_step_is_counted: ('A', 'A', 'A') within 1800, "A@0 A@60 A@120" => [3];
    the_window_spans_all_gaps: ('A', 'B', 'C') within 100, "A@0 B@80 C@160" => [];
    the_boundary_is_inclusive: ('A', 'B') within 10, "A@0 B@10 A@20 B@31" => [2];
    a_newer_start_spares_an_older_chain: ('A', 'B', 'C') within 10, "A@0 B@1 A@2 C@3" => [4];
    order_holds_between_all_steps: ('A', 'B', 'C') within 10, "A@0 C@1 B@2" => [];
    equal_times_keep_their_order: ('A', 'B') within 50, "B@7 A@7 B@7 A@7 B@7" => [3, 5];
    keys_stay_apart: ('A', 'B') within 10, "1:A@0 2:B@1 1:B@2" => [3];
    start_plus_window_may_overflow: ('A', 'B') within 10, &format!("A@{} B@{MAX}", MAX - 1) => [2];
    the_alert_comes_at_the_threshold: ('A', 'A') within 300, "A@0 A@1 A@2" => [2, 3];
    a_barred_event_is_seen: ('A', !'N', 'B') within 10, "A@0 N@1 B@2 A@3 B@4" => [5];
    a_barred_event_ends_its_own_gap: ('A', !'N', 'B', 'C') within 10, "A@0 B@1 N@2 B@3 C@4" => [5];

    the_widest_window: ('A', 'B') within 18446744073709551615, &format!("A@0 B@{MAX}") => [2];
    a_window_of_zero: ('A', 'B') within 0, "A@0 B@0 A@1 B@2" => [2];
    overlap_goes_by_arrival: ('A', 'A', overlap = false) within 5, "A@7 A@7 A@7 A@7 A@7" => [2, 4];
    a_dropped_alert_restarts_no_cooldown: ('A', cooldown = 10) within 1, "A@0 A@9 A@10 A@19 A@20" => [1, 3, 5];
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(within = "1h 1m1s500ms")]
enum Pair {
    #[episode("ab")]
    Ab,
}

const WITHIN: Duration = Duration::from_millis(3_661_500);

#[test]
fn durations_are_exact_to_the_nanosecond() {
    for (end, fits) in [(WITHIN, true), (WITHIN + Duration::from_nanos(1), false)] {
        let mut monitor = const { Monitor::<Pair>::new() };
        _ = monitor.push_at(Duration::ZERO, b'a').unwrap();
        let spans: Vec<Duration> =
            monitor.push_at(end, b'b').unwrap().map(|alert| alert.span()).collect();
        assert_eq!((spans, monitor.holds(Pair::Ab)), (Vec::from_iter(fits.then_some(end)), fits));
    }
}

#[test]
fn a_bad_time_is_named_and_changes_nothing() {
    let seconds = Duration::from_secs;
    let mut monitor = Monitor::<Pair>::new();
    _ = monitor.push_at(seconds(10), b'a').unwrap();

    let backwards: &dyn core::error::Error = &monitor.push_at(seconds(9), b'a').unwrap_err();
    assert_eq!(backwards.to_string(), "time went backwards: 9s is before the previous time, 10s");
    let limit = Duration::from_nanos(u64::MAX);
    for time in [limit + Duration::from_nanos(1), Duration::MAX] {
        assert!(
            monitor
                .push_at(time, b'a')
                .unwrap_err()
                .to_string()
                .contains(&format!("{time:?} is too large"))
        );
    }

    assert_eq!(
        monitor.push_at(seconds(12), b'b').unwrap().next().map(|alert| alert.span()),
        Some(seconds(2))
    );
    assert!(monitor.advance_to(limit).is_ok() && monitor.push_at(limit, b'a').is_ok());
}

#[test]
fn reset_forgets_events_and_time() {
    let mut monitor = Monitor::<Pair>::new();
    _ = monitor.push_at(WITHIN, b'a').unwrap();
    monitor.reset();
    assert_eq!(monitor.push_at(Duration::ZERO, b'b').unwrap().len(), 0);
}

#[test]
fn any_number_of_events_may_share_a_time() {
    #[derive(Episodes, Clone, Copy, PartialEq)]
    #[episodes(within = 0)]
    enum Burst {
        #[episode([b'a'; 20], overlap = false)]
        Twenty,
        #[episode("sae")]
        Across,
    }
    let mut monitor = Monitor::<Burst>::new();
    let events = [b's'].into_iter().chain([b'a'; 140_000]).chain([b'e', b'e']);
    let mut alerts = [0; 2];
    for event in events {
        monitor.push_at(3, event).unwrap().for_each(|alert| alerts[alert.episode() as usize] += 1);
    }
    assert_eq!(alerts, [7000, 1]);
}

#[test]
fn skipping_ages_occurrences_and_cooldowns() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(window = 4)]
    enum Slow {
        #[episode("ab", cooldown = 4_294_967_295)]
        Ab,
    }
    let mut monitor = Monitor::<Slow>::new();
    let mut alerts_after = |positions| {
        monitor.skip(positions);
        assert!(!monitor.holds(Slow::Ab));
        _ = monitor.push(b'a');
        monitor.skip(2);
        let alerts = monitor.push(b'b').len();
        assert!(monitor.holds(Slow::Ab));
        alerts
    };
    let cooldown = u64::from(u32::MAX);
    assert_eq!([0, cooldown - 5, u64::MAX, cooldown - 4].map(&mut alerts_after), [1, 0, 1, 1]);
}
