//! Measures. The window is 10 unless a rule has its own.

use episode_runtime::{Episodes, Keyed, Monitor, Reads, Restored, TimeWindow};

use super::{ALERT, RESOLVED, told};

macro_rules! measured {
    ($name:ident, $($episode:tt)*) => {
        #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
        #[episodes(event = f64, within = 10)]
        enum $name {
            #[episode($($episode)*)]
            Only,
        }
    };
}

trait Rule: Reads<f64> + TimeWindow<Span = u64> {}
impl<M: Reads<f64> + TimeWindow<Span = u64>> Rule for M {}

fn fed<M: Rule>(events: impl IntoIterator<Item = (f64, u64)>) -> (Monitor<M>, Vec<(bool, u64)>) {
    let (mut monitor, mut alerts) = (Monitor::new(), Vec::new());
    for (value, time) in events {
        alerts.extend(
            monitor.push_at(time, value).unwrap().map(|alert| (alert.is_resolved(), alert.time())),
        );
    }
    (monitor, alerts)
}

fn changes<M: Rule>(events: impl IntoIterator<Item = (f64, u64)>) -> Vec<(bool, u64)> {
    let (mut monitor, mut alerts) = fed::<M>(events);
    alerts.extend(
        monitor.advance_to(u64::MAX).unwrap().map(|alert| (alert.is_resolved(), alert.time())),
    );
    alerts
}

measured!(Mean, let m = [x; mean(*x)], while m > 5.0);
measured!(Few, let n = [_; count], while n < 2.0);

#[test]
fn a_condition_is_judged_as_events_come_and_as_they_leave() {
    assert_eq!(changes::<Mean>([(9.0, 0), (1.0, 4)]), [(ALERT, 0), (RESOLVED, 4)]);
    assert_eq!(changes::<Mean>([(1.0, 0), (8.0, 4)]), [(ALERT, 10), (RESOLVED, 14)]);
    assert_eq!(changes::<Mean>([(9.0, 0), (f64::NAN, 4)]), [(ALERT, 0), (RESOLVED, 10)]);
    measured!(Ratio, let bad = [0.0; count], let all = [_; count], while all >= 3.0 && bad / all > 0.5);
    assert_eq!(changes::<Ratio>([(0.0, 0), (0.0, 0), (1.0, 0)]), [(ALERT, 0), (RESOLVED, 10)]);
}

#[test]
fn fewer_than_waits_out_its_first_window() {
    assert_eq!(changes::<Few>([(0.0, 0), (0.0, 4), (0.0, 8)]), [(ALERT, 14)]);
    assert_eq!(changes::<Few>([(0.0, 0)]), [(ALERT, 10)]);
    assert_eq!(changes::<Few>([]), []);
}

#[test]
fn a_gauge_pages_as_in_prometheus() {
    measured!(Hot, let v = [x; last(*x)], while v > 5.0, for = 3);
    assert_eq!(
        changes::<Hot>([(9.0, 0), (9.0, 2), (1.0, 3), (9.0, 5)]),
        [(ALERT, 8), (RESOLVED, 15)]
    );
    measured!(Kept, let v = [x; last(*x)], while v > 5.0, for = 5, keep = 10);
    let flapping = (0..200).map(|time| (if time > 6 && time % 4 == 3 { 1.0 } else { 9.0 }, time));
    assert_eq!(fed::<Kept>(flapping).1, [(ALERT, 5)]);
}

#[test]
fn a_step_sees_the_measures_as_they_were_before_it() {
    measured!(Unusual, let usual = [x; mean(*x)], x where *x > 3.0 * usual);
    assert_eq!(
        changes::<Unusual>([(100.0, 0), (2.0, 1), (2.0, 2), (9.0, 11), (9.0, 12)]),
        [(ALERT, 11)]
    );
}

#[test]
fn nothing_of_a_value_stays_behind() {
    measured!(Spread, let d = [x; deviation(*x)], let s = [x; sum(*x)], while d > s);
    let events =
        [(f64::INFINITY, 0), (1e300, 1)].into_iter().chain((0..1000).map(|n| (20.1, 2 + n / 20)));
    let progress = fed::<Spread>(events).0.progress(Spread::Only);
    assert_eq!(progress.measures().next(), Some(("d", 0.0)));
    measured!(Sum, let s = [x; sum(*x)], while s > 0.5);
    assert_eq!(changes::<Sum>([(1e18, 0), (1.0, 5)]), [(ALERT, 0), (RESOLVED, 15)]);
    assert_eq!(fed::<Sum>([(1.5, 0)]).0.progress(Sum::Only).to_string(), "s = 1.5, and active");
}

#[test]
fn a_ratio_does_not_jump_as_busy_traffic_leaves() {
    measured!(Failing, let bad = [0.0; count], let all = [_; count], while all >= 100.0 && bad / all > 0.05);
    assert_eq!(changes::<Failing>((1..50_000).map(|n| ((n % 25) as f64, n / 1000))), []);
    measured!(Coarse, let bad = [0.0; count], let all = [_; count], while bad > all / 2.0, within = 100_000);
    assert_eq!(changes::<Coarse>((1..250_000).map(|n| ((n % 2) as f64, n + n % 2))), []);
}

#[test]
fn a_busy_key_takes_little_room_and_its_events_stay_at_most_a_five_hundredth_longer() {
    measured!(Hour, let n = [_; count], while n > 0.0, within = 3_600_000);
    let mut monitor = Monitor::<Hour>::new();
    for time in (0..5_000_000).step_by(10) {
        _ = monitor.push_at(time, 0.0).unwrap();
        if time % 100_000 == 0 {
            let (exact, (_, count)) = (
                (time.min(3_600_000) / 10 + 1) as f64,
                monitor.progress(Hour::Only).measures().next().unwrap(),
            );
            assert!((exact..=exact + 720.0).contains(&count), "{count} at {time}");
            assert!(serde_json::to_vec(&monitor).unwrap().len() < 100_000);
        }
    }
}

#[test]
fn one_call_can_give_any_number_of_changes() {
    measured!(Odd, let n = [_; count], while n % 2.0 == 1.0, within = 1000);
    let mut monitor = fed::<Odd>((0..300).map(|time| (0.0, time))).0;
    assert_eq!(monitor.advance_to(9999).unwrap().len(), 300);
}

#[test]
fn a_new_window_is_a_tuning_and_a_new_statistic_is_not() {
    fn tuned<M: Rule>(saved: &impl serde::Serialize) -> (usize, Vec<(bool, u64, u64)>) {
        let restored: Restored<Monitor<M>> =
            serde_json::from_value(serde_json::to_value(saved).unwrap()).unwrap();
        assert!(restored.changed().eq(["Only"]));
        let reset = restored.reset().len();
        (reset, restored.into_inner().advance_to(99).unwrap().map(told).collect())
    }
    let mean = fed::<Mean>([(1.0, 0), (8.0, 6)]).0;
    measured!(Shorter, let m = [x; mean(*x) within 3], while m > 5.0);
    assert_eq!(tuned::<Shorter>(&mean), (0, vec![(ALERT, 6, 0), (RESOLVED, 9, 3)]));
    measured!(Highest, let m = [x; max(*x)], while m > 5.0);
    assert_eq!(tuned::<Highest>(&mean), (1, vec![]));
    // The longer window has not been watched in full, so the rule waits for that.
    measured!(Longer, let n = [_; count], while n < 9.0, within = 20);
    assert_eq!(
        tuned::<Longer>(&fed::<Few>([0, 4, 8, 12].map(|time| (0.0, time))).0),
        (0, vec![(ALERT, 32, 0)])
    );
}

#[test]
fn a_flood_of_keys_with_one_event_spares_those_with_more() {
    let mut keyed = Keyed::<u32, Mean>::with_limit(1000);
    (0..800).for_each(|turn| _ = keyed.push_at(&(turn / 2), 0, 1.0).unwrap());
    (1000..9000).for_each(|key| _ = keyed.push_at(&key, 0, 1.0).unwrap());
    assert_eq!(keyed.keys().filter(|&&key| key < 400).count(), 400);
}

#[test]
fn they_are_explained() {
    let explanation = Mean::explain();
    assert!(explanation.to_string().contains("  let m = [x; mean(*x) within 10]\n  1. while m > 5.0\n  latches until its condition is false"));
    assert!(
        explanation
            .mermaid()
            .to_string()
            .contains("let m = [x; mean(#42;x) within 10]<br>while m > 5.0")
    );
}
