//! A rule that is only tuned keeps what it has under way.

use episode_runtime::{Episodes, Key, Keyed, Monitor, Restored, Tracer};

/// Gives `Before` some letters, restarts as `After` at `$restart`, gives that some more, and
/// lets its waits end. The result is each alert's time and notes.
macro_rules! across {
    ([$($before:tt)*] $first:expr, $restart:expr, [$($after:tt)*] $second:expr) => {{
        #[derive(Episodes, Clone, Copy)]
        #[episodes(within = 60)]
        enum Before { #[episode($($before)*)] Only }
        #[derive(Episodes, Clone, Copy)]
        #[episodes(within = 60)]
        enum After { #[episode($($after)*)] Only }

        let (mut tracer, mut keyed) = (Tracer::<u8, Before, u64>::new(), Keyed::<u8, Before>::new());
        for (letter, time) in $first {
            _ = tracer.push_at(&0, time, letter, time).unwrap();
            _ = keyed.push_at(&0, time, letter).unwrap();
        }
        assert_eq!(tracer.advance_to($restart).unwrap().count() + keyed.advance_to($restart).unwrap().count(), 0);
        let (mut tracer, mut keyed) = (tuned::<Tracer<u8, After, u64>>(&tracer), tuned::<Keyed<u8, After>>(&keyed));
        let (mut traces, mut alerts) = (Vec::new(), Vec::new());
        for (letter, time) in $second {
            traces.extend(tracer.push_at(&0, time, letter, time).unwrap());
            alerts.extend(keyed.push_at(&0, time, letter).unwrap().map(|alert| alert.time()));
        }
        traces.extend(tracer.advance_to(100_000).unwrap().map(|(_, trace)| trace));
        alerts.extend(keyed.advance_to(100_000).unwrap().map(|(_, alert)| alert.time()));
        assert!(traces.iter().map(|trace| trace.alert().time()).eq(alerts));
        let notes = |trace: &episode_runtime::Trace<After, u64>| Vec::from_iter(trace.steps().map(|(_, &note)| note));
        Vec::from_iter(traces.iter().map(|trace| (trace.alert().time(), notes(trace))))
    }};
}

fn tuned<T>(saved: &impl serde::Serialize) -> T
where
    Restored<T>: serde::de::DeserializeOwned,
{
    let restored: Restored<T> =
        serde_json::from_str(&serde_json::to_string(saved).unwrap()).unwrap();
    assert!(restored.changed().eq(["Only"]));
    restored.into_inner()
}

const NOTHING: [(u8, u64); 0] = [];

#[test]
fn a_wait_goes_on_under_its_new_window_or_limit() {
    assert_eq!(
        across!(["u", !"l", within = 1800] [(b'u', 0)], 600, ["u", !"l", within = 3600] NOTHING),
        [(3600, vec![0])]
    );
    assert_eq!(
        across!(["u", !"l", within = 1800] [(b'u', 0)], 600, ["u", !"l", within = 900] NOTHING),
        [(900, vec![0])]
    );
    assert_eq!(
        across!(["ab", !"l" within 9] [(b'a', 0), (b'b', 2)], 5, ["ab", !"l" within 20] NOTHING),
        [(22, vec![0, 2])]
    );
    assert_eq!(across!(["u", !"l"] [(b'u', 1)], 5, ["u", !"l" within 20] NOTHING), [(21, vec![1])]);
}

#[test]
fn a_partial_match_goes_on_under_new_options() {
    assert_eq!(across!(["ab"][(b'a', 0)], 5, ["ab", within = 99][(b'b', 90)]), [(90, vec![0, 90])]);
    assert_eq!(across!(["ab"][(b'a', 0)], 5, ["ab", within = 9][(b'b', 10)]), []);
    assert_eq!(
        across!(["ab", alert = false][(b'a', 0)], 5, ["ab", overlap = false][(b'b', 6)]),
        [(6, vec![0, 6])]
    );
    assert_eq!(
        across!(["ab"] [(b'a', 0), (b'b', 1)], 5, ["ab", every = true] [(b'b', 6)]),
        [(6, vec![0, 6])]
    );
}

#[test]
fn the_last_alert_starts_the_new_cooldown() {
    assert_eq!(
        across!(["a", cooldown = 10] [(b'a', 0)], 5, ["a", cooldown = 50] [(b'a', 40), (b'a', 55)]),
        [(55, vec![55])]
    );
}

#[test]
fn a_queue_is_measured_against_its_new_threshold() {
    const THREE: [(u8, u64); 3] = [(b'a', 0), (b'a', 1), (b'a', 2)];
    assert_eq!(
        across!([["a"; count >= 4]] THREE, 3, [["a"; count >= 5]] [(b'a', 4), (b'a', 5)]),
        [(5, vec![0, 1, 2, 4, 5])]
    );
    assert_eq!(
        across!([["a"; count >= 9]] THREE, 3, [["a"; count >= 2]] [(b'a', 4)]),
        [(4, vec![2, 4])]
    );
    assert_eq!(
        across!([["a"; count >= 9], "b"] THREE, 3, [["a"; count >= 2], "b"] [(b'b', 4)]),
        [(4, vec![1, 2, 4])]
    );
    assert_eq!(
        across!([["a"; count >= 3], "b"] THREE, 3, [["a"; count >= 4], "b"] [(b'b', 4), (b'a', 5), (b'b', 6)]),
        [(6, vec![0, 1, 2, 5, 6])]
    );
}

#[test]
fn other_steps_or_another_measure_start_afresh() {
    assert_eq!(across!(["ab"] [(b'a', 0)], 5, ["a", "b" within 30] [(b'b', 6)]), []);
    assert_eq!(across!([[x; sum(x) >= 9]][(8_u8, 0)], 5, [[x; distinct(x) >= 2]][(1_u8, 6)]), []);
}

#[test]
fn another_key_starts_afresh() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = (u8, u8), within = 60, by = |pair| pair.0)]
    enum Before {
        #[episode(_, _)]
        Only,
    }
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = (u8, u8), within = 60, by = |pair| pair.1)]
    enum After {
        #[episode(_, _)]
        Only,
    }
    let mut keyed = Keyed::<Key, Before>::new();
    assert_eq!(keyed.route_at(0, (1, 1)).unwrap().count(), 0);
    assert_eq!(tuned::<Keyed<Key, After>>(&keyed).route_at(1, (1, 1)).unwrap().count(), 0);
}

#[test]
fn a_lowered_threshold_counts_for_a_rule_that_shares_its_tally() {
    macro_rules! pair {
        ($name:ident, $threshold:literal) => {
            #[derive(Episodes, Clone, Copy)]
            #[episodes(within = 60)]
            enum $name {
                #[episode([b'a'; count >= $threshold])]
                Alone,
                #[episode([b'a'; count >= $threshold], "b")]
                Followed,
            }
        };
    }
    pair!(Before, 9);
    pair!(After, 2);
    let mut monitor = Monitor::<Before>::new();
    (0..3).for_each(|time| assert_eq!(monitor.push_at(time, b'a').unwrap().len(), 0));
    let restored: Restored<Monitor<After>> =
        serde_json::from_value(serde_json::to_value(monitor).unwrap()).unwrap();
    let mut monitor = restored.into_inner();
    assert_eq!(format!("{:?}", monitor.push_at(3, b'b').unwrap()), r#"{"Followed": 2}"#);
    assert_eq!(format!("{:?}", monitor.push_at(4, b'a').unwrap()), r#"{"Alone": 2}"#);
}

#[test]
fn a_shorter_window_frees_keys_at_its_own_pace() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 1_000_000)]
    enum Before {
        #[episode("ab")]
        Only,
    }
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 10)]
    enum After {
        #[episode("ab")]
        Only,
    }
    let mut keyed = Keyed::<u64, Before>::new();
    (0..100).for_each(|key| _ = keyed.push_at(&key, key, b'a').unwrap());
    let mut keyed = tuned::<Keyed<u64, After>>(&keyed);
    (100..10_000).for_each(|key| _ = keyed.push_at(&key, key, b'a').unwrap());
    assert!(keyed.len() < 36, "{} keys", keyed.len());
}

#[test]
fn a_bucket_keeps_its_level_under_a_new_capacity_or_leak() {
    let three = [(b'e', 0); 3];
    assert_eq!(
        across!([["e"; level > 5, leak = 10]] three, 0, [["e"; level > 3, leak = 10]] [(b'e', 1)]),
        [(1, vec![1])]
    );
    assert_eq!(
        across!([["e"; level > 9, leak = 10]] three, 5, [["e"; level > 1, leak = 10]] [(b'e', 15)]),
        [(15, vec![15])]
    );
    assert_eq!(
        across!([["e"; level > 3, leak = 10]] three, 5, [["e"; level > 3, leak = 900]] [(b'e', 800)]),
        [(800, vec![800])]
    );
}

#[test]
fn adding_or_removing_a_latch_keeps_what_is_under_way() {
    let downs = [(b'd', 100), (b'd', 200), (b'u', 500)];
    assert_eq!(
        across!(["d", !"u"] [(b'd', 0)], 30, ["d", !"u", latch = true] downs),
        [(60, vec![0]), (500, vec![])]
    );
    assert_eq!(
        across!(["d", !"u", latch = true] [(b'd', 0)], 30, ["d", !"u"] downs),
        [(60, vec![0]), (160, vec![100]), (260, vec![200])]
    );
    assert_eq!(
        across!(["ab"][(b'a', 0)], 5, ["ab", latch = true][(b'b', 9)]),
        [(9, vec![0, 9]), (60, vec![])]
    );
    // It was active, and now gives no resolution.
    assert_eq!(across!(["ab", latch = true] [(b'a', 0), (b'b', 1)], 5, ["ab"] NOTHING), []);
}

#[test]
fn an_active_variant_resolves_under_its_new_window_and_never_before_its_alert() {
    let both = [(b'a', 0), (b'b', 20)];
    assert_eq!(
        across!(["ab", latch = true] both, 25, ["ab", latch = true, within = 90] NOTHING),
        [(90, vec![])]
    );
    assert_eq!(
        across!(["ab", latch = true] both, 25, ["ab", latch = true, within = 10] NOTHING),
        [(20, vec![])]
    );
}

#[test]
fn a_running_for_goes_on_from_when_it_began() {
    let start = [(b'a', 0), (b'a', 5)];
    let (alert_at, resolution) = (|time| (time, vec![0]), (65, vec![]));
    assert_eq!(
        across!(["a", latch = true, for = 30] start, 20, ["a", latch = true, for = 40] NOTHING),
        [alert_at(40), resolution.clone()]
    );
    // Its time has passed, or it has gone.
    assert_eq!(
        across!(["a", latch = true, for = 30] start, 20, ["a", latch = true, for = 10] NOTHING),
        [alert_at(20), resolution.clone()]
    );
    assert_eq!(
        across!(["a", latch = true, for = 30] start, 20, ["a", latch = true] [(b'a', 20)]),
        [alert_at(20), (80, vec![])]
    );
    assert_eq!(
        across!(["a", latch = true] start, 20, ["a", latch = true, for = 30] NOTHING),
        [resolution]
    );
}

#[test]
fn a_running_keep_goes_on_from_when_it_began() {
    let (start, resolution_at) = ([(b'a', 0)], |time| [(time, Vec::<u64>::new())]);
    assert_eq!(
        across!(["a", latch = true, keep = 30] start, 80, ["a", latch = true, keep = 40] NOTHING),
        resolution_at(100)
    );
    assert_eq!(
        across!(["a", latch = true, keep = 30] start, 80, ["a", latch = true, keep = 10] NOTHING),
        resolution_at(80)
    );
    assert_eq!(
        across!(["a", latch = true, keep = 30] start, 80, ["a", latch = true] NOTHING),
        resolution_at(80)
    );
    assert_eq!(
        across!(["a", latch = true, keep = 30] start, 80, ["a", latch = true, keep = 30, within = 5] NOTHING),
        resolution_at(90)
    );
    let back = [(b'a', 0), (b'b', 70)];
    assert_eq!(
        across!(["a", !"b", latch = true, keep = 30] back, 80, ["a", !"b", latch = true] NOTHING),
        resolution_at(80)
    );
    assert_eq!(
        across!(["a", !"b", latch = true, keep = 30] back, 80, ["a", !"b", latch = true, keep = 15] NOTHING),
        resolution_at(85)
    );
}

#[test]
fn a_longer_window_keeps_what_steps_remember_but_any_change_to_them_does_not() {
    let (first, second) = ([(b'a', 0)], [(b'b', 50)]);
    assert_eq!(
        across!([x let a: u8 = *x, x where x > a after 1] first, 9, [x let a: u8 = *x, x where x > a after 1, within = 99] second),
        [(50, vec![0, 50])]
    );
    assert_eq!(
        across!([x let a: u8 = *x, x where x > a] first, 9, [x let a: u8 = *x / 2, x where x > a] second),
        []
    );
    assert_eq!(
        across!([x let a: u8 = *x, x where x > a] first, 9, [x let a: u8 = *x, x where x >= a] second),
        []
    );
    assert_eq!(across!(["a", "b" after 1] first, 9, ["a", "b" after 2] second), []);
}
