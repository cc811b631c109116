//! `let`, `where` and `after`.

use std::net::IpAddr;
use std::panic::{AssertUnwindSafe, catch_unwind};

use episode_runtime::{Episodes, Key, Keyed, Monitor, Tracer};

/// The time and the span of each alert, on events that are each an amount and a time.
macro_rules! alerts {
    ([$($episode:tt)*] $($amount:literal @ $time:literal)*) => {{
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = u32, within = 100)]
        enum Rule { #[episode($($episode)*)] Only }
        let (mut monitor, mut alerts) = (Monitor::<Rule>::new(), Vec::new());
        $(alerts.extend(monitor.push_at($time, $amount).unwrap().map(|alert| (alert.time(), alert.span())));)*
        alerts
    }};
}

#[test]
fn a_step_is_compared_with_every_earlier_event_unless_a_bar_leaves_only_the_latest() {
    assert_eq!(alerts!([x let a: u32 = *x, x where *x >= 1000 * *a] 50@0 2000@1 60000@2), [(2, 2)]);
    assert_eq!(alerts!([x let a: u32 = *x, !_, x where *x >= 1000 * *a] 50@0 2000@1 60000@2), []);
}

#[test]
fn every_goes_by_the_start_that_each_event_brings() {
    assert_eq!(alerts!([x let a: u32 = *x, x where x > a, every = false] 5@0 9@1 7@2), [(1, 1)]);
    assert_eq!(
        alerts!([x let a: u32 = *x, x where x > a, every = true] 5@0 9@1 7@2),
        [(1, 1), (2, 2)]
    );
    assert_eq!(
        alerts!([x let a: u32 = *x, x where x > a, every = true] 1@0 5@1 9@2 3@3)[2],
        (3, 3)
    );
}

#[test]
fn a_gap_limit_after_where_may_need_an_earlier_start() {
    assert_eq!(
        alerts!([x let a: u32 = *x, x where x > a, 0 within 2] 1@0 8@4 9@5 2@6 0@8),
        [(8, 8)]
    );
    assert_eq!(
        alerts!([x let a: u32 = *x, x where x > a, 0 within 2] 1@0 8@4 9@5 2@6 0@7),
        [(7, 3)]
    );
}

#[test]
fn after_takes_the_latest_event_that_is_old_enough() {
    assert_eq!(alerts!([1, 2 after 10] 1@0 1@19 2@20), [(20, 20)]);
    assert_eq!(alerts!([1, 2 after 10] 2@0 1@1 2@10 2@11), [(11, 10)]);
    assert_eq!(alerts!([1, 2 after 10 within 15] 1@0 1@19 2@20), []);
}

#[test]
fn in_a_repeat_each_event_but_the_first_looks_back() {
    assert_eq!(alerts!([[x where x > a let a: u32 = *x; 3]] 3@0 1@1 4@2 2@3 5@4), [(4, 3)]);
    assert_eq!(alerts!([[x where x > a let a: u32 = *x, !_; 3]] 3@0 1@1 4@2 2@3 5@4 6@5), [(5, 2)]);
    assert_eq!(alerts!([0, [1 after 5; 2]] 0@0 1@4 1@5 1@9 1@10), [(10, 10)]);
    assert_eq!(
        alerts!([0 let a: u32 = 7, [x where x > a let a: u32 = *x; 2]] 0@0 6@1 8@2 9@3),
        [(3, 3)]
    );
}

#[test]
fn a_part_may_follow_an_open_range() {
    assert_eq!(alerts!([0, 1.. after 10] 0@0 1@9 1@10), [(10, 10)]);
    assert_eq!(
        alerts!([1000.. let a: u32 = 1, 1000.. where *a == 1 after 1] 1000@0 1000@0 1000@1),
        [(1, 1)]
    );
    assert_eq!(
        alerts!([x if let Some(y) = x.checked_sub(1) let a: u32 = y, x where x == a] 5@0 4@1),
        [(1, 1)]
    );
}

#[test]
fn a_guard_chooses_the_side_whose_bindings_are_compared() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = (u8, u8, &str), within = 10)]
    enum Rule {
        #[episode(
            (x, _, name) | (_, x, name) if *x > 5 let a: (u8, String) = (*x, name.to_string()),
            (x, _, name) where *x == a.0 && a.1 like "a*" && name ilike "B*",
        )]
        Only,
    }
    let mut monitor = Monitor::<Rule>::new();
    let alerts = [(1, 7, "amy"), (1, 0, "bob"), (7, 0, "cat"), (7, 0, "bob")]
        .map(|event| monitor.push_at(0, event).unwrap().len());
    assert_eq!(alerts, [0, 0, 0, 1]);
}

type All = (u64, i64, f32, f64, bool, char, String, IpAddr);

#[test]
fn remembered_values_survive_a_snapshot_exactly() {
    fn bits((a, b, c, d, e, f, g, h): &All) -> impl PartialEq {
        (a, b, c.to_bits(), d.to_bits(), e, f, g, h)
    }
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = All, within = 10)]
    enum Same {
        #[episode(x let a: (u64, i64, f32, f64, bool, char, String, IpAddr) = x.clone(), x where bits(x) == bits(a))]
        Whole,
        #[episode(x let a: i8 = x.1 as i8, x where *a == x.1 as i8, alert = false)]
        Part,
    }
    let floats = [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -0.0, 0.0, 0.1 + 0.2];
    let addresses = ["::ffff:1.2.3.4", "1.2.3.4"].map(|text| text.parse().unwrap());
    let values = floats.map(|float| {
        addresses.map(|address| {
            (u64::MAX, i64::MIN, float as f32, float, true, '\0', "é\"".repeat(99), address)
        })
    });
    let mut monitor = Monitor::<Same>::new();
    values
        .as_flattened()
        .iter()
        .for_each(|event| assert_eq!(monitor.push_at::<All>(0, event).unwrap().len(), 0));
    let from_json: Monitor<Same> =
        serde_json::from_slice(&serde_json::to_vec(&monitor).unwrap()).unwrap();
    let mut monitor: Monitor<Same> =
        postcard::from_bytes(&postcard::to_stdvec(&from_json).unwrap()).unwrap();
    values.as_flattened().iter().for_each(|event| {
        assert_eq!(monitor.push_at::<All>(1, event).unwrap().len(), 1, "{event:?}")
    });
}

#[test]
fn a_panic_in_where_or_let_leaves_the_key_as_it_was() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = u8, within = 10, by = 0)]
    enum Rule {
        #[episode(x let a: u8 = 100 / *x, x where 100 / (*x - 1) > *a)]
        Compares,
        #[episode(_, !_ within 1)]
        Waits,
    }
    let mut tracer = Tracer::<Key, Rule, u8>::new();
    tracer.route_at(0, 50, || 50).unwrap().for_each(drop);
    for fatal in [0, 1] {
        assert!(
            catch_unwind(AssertUnwindSafe(|| tracer.route_at(5, fatal, || fatal).map(drop)))
                .is_err()
        );
    }
    let notes = tracer
        .route_at(6, 3, || 3)
        .unwrap()
        .map(|(_, trace)| Vec::from_iter(trace.steps().map(|(_, note)| *note)));
    assert_eq!(Vec::from_iter(notes), [vec![50], vec![50, 3]]);
}

#[test]
fn with_after_alone_a_key_keeps_only_the_events_that_are_not_old_enough() {
    rule!(Later, 1_000_000, b'a', b'b' after 10);
    let mut keyed = Keyed::<u8, Later>::new();
    let heap = allocation_counter::measure(|| {
        (0..100_000).for_each(|time| _ = keyed.push_at(&0, time, b'a'))
    });
    assert!(heap.bytes_max < 4096, "{heap:?}");
    assert!(keyed.push_at(&0, 100_000, b'b').unwrap().map(|alert| alert.span()).eq([10]));
}

#[test]
fn a_condition_that_every_old_event_meets_is_asked_once_for_each_event() {
    use std::sync::atomic::{AtomicUsize, Ordering};
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    fn is_met(_: &u8) -> bool {
        ASKED.fetch_add(1, Ordering::Relaxed) < usize::MAX
    }
    rule!(Old, 1_000_000, x let a: u8 = *x, _ where is_met(a) after 10);
    let mut monitor = episode_runtime::Monitor::<Old>::new();
    let alerts: usize = (0..30_000).map(|time| monitor.push_at(time, 0).unwrap().len()).sum();
    assert_eq!((alerts, ASKED.load(Ordering::Relaxed)), (29_990, 29_990));
}
