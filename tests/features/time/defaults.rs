//! What a user gets without setting any option.

use std::collections::HashSet;
use std::time::{Duration, SystemTime};

use episode_runtime::{Episodes, Keyed, Monitor, Reads, Reorder, TimeWindow, Tracer};

/// Each alert's name, its time, and whether it is a resolution.
fn told<M: Reads<E> + TimeWindow<Span = u64>, E>(
    events: impl IntoIterator<Item = (u64, E)>,
) -> Vec<(&'static str, u64, bool)> {
    let (mut monitor, mut alerts) = (Monitor::<M>::new(), Vec::new());
    for (time, event) in events {
        alerts.extend(monitor.push_at::<E>(time, event).unwrap());
    }
    let alerts = alerts.into_iter();
    alerts
        .map(|alert| (alert.episode().episode_name(), alert.time(), alert.is_resolved()))
        .collect()
}

#[test]
fn a_decoy_hides_no_later_pair() {
    enum Money {
        In(u64),
        Out(u64),
    }
    use Money::{In, Out};

    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = Money, within = 100)]
    enum Mule {
        #[episode(In(c) let came: u64 = *c, Out(c) where *c * 100 >= *came * 95)]
        Drained,
        #[episode(In(c) let came: u64 = *c, Out(c) where *c * 100 >= *came * 95, every = false)]
        Minimal,
    }
    assert_eq!(
        told::<Mule, _>([(0, In(10_000)), (10, In(1)), (20, Out(1)), (30, Out(9900))]),
        [("Drained", 20, false), ("Minimal", 20, false), ("Drained", 30, false)]
    );
}

#[test]
fn a_member_keeps_to_its_own_window() {
    const HOUR: u64 = 3600;
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = u64, within = 86_400)]
    enum Card {
        #[episode([_; count >= 3], within = 60, alert = false)]
        Quick,
        #[episode([c; sum(c) >= 1000], within = HOUR, alert = false)]
        Large,
        #[episode(all_of = [Quick, Large])]
        Both,
        #[episode(all_of = [Quick, Large], within = HOUR, alert = false)]
        Close,
        #[episode(all_of = [Close])]
        Nested,
    }
    assert_eq!(told::<Card, _>([0, 10, 20].map(|hour| (hour * HOUR, 400))), []);
    let far_apart = [(0, 1), (1, 1), (2, 1), (20 * HOUR, 1000)];
    assert_eq!(told::<Card, _>(far_apart), [("Both", 20 * HOUR, false)]);
    let close = [(0, 1), (1, 1), (2, 1), (900, 1000)];
    assert_eq!(told::<Card, _>(close), [("Both", 900, false), ("Nested", 900, false)]);
}

#[test]
fn a_relapse_outlasts_keep() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = bool, within = 5)]
    enum Service {
        #[episode(false, !true, latch = true, keep = 10)]
        Down,
    }
    let bad_until =
        |last| (0..50).map(move |time| (time, time > 6 && !(15..=last).contains(&time)));
    assert_eq!(told::<Service, _>(bad_until(25)), [("Down", 5, false), ("Down", 36, true)]);
    assert_eq!(told::<Service, _>(bad_until(18)), [("Down", 5, false), ("Down", 19, true)]);

    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = u8, within = 5)]
    enum Heart {
        #[episode(1, !1, latch = true, keep = 10)]
        Stopped,
        #[episode(1, !0..=1, latch = true, keep = 10)]
        Overlapping,
    }
    let pings = [0].into_iter().chain(20..50).map(|time| (time, 1));
    let both = |time, is_resolved| ["Stopped", "Overlapping"].map(|name| (name, time, is_resolved));
    assert_eq!(told::<Heart, _>(pings), [both(5, false), both(30, true)].concat());
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[episodes(event = (), within = "1m")]
enum Any {
    #[episode(_)]
    Event,
}

const DAY: Duration = Duration::from_hours(24);

fn present() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap()
}

/// Whether each time is refused as a leap, which must be the same for every type that takes times.
fn leaps(clock: Duration, times: &[Duration]) -> Vec<bool> {
    let (mut monitor, mut keyed) = (Monitor::<Any>::new(), Keyed::<u8, Any>::new());
    let mut tracer = Tracer::<u8, Any, ()>::new().with_max_leap(DAY * 100_000);
    let mut reorder = Reorder::new(Duration::ZERO);
    _ = (
        monitor.advance_to(clock),
        keyed.expire(clock),
        tracer.expire(clock),
        reorder.advance_to(clock),
    );
    let is_leap =
        |&time: &Duration| {
            let alerts = monitor.push_at(time, ()).map(|alerts| alerts.len());
            assert_eq!(keyed.push_at(&0, time, ()).map(|alerts| alerts.len()), alerts);
            assert_eq!(tracer.push_at(&0, time, (), ()).map(|traces| traces.len()), alerts);
            let alerts = alerts.map_err(|error| (error.is_leap(), error.to_string()));
            let sorted = reorder.push(time, ()).map(Iterator::count);
            assert_eq!(sorted.map_err(|error| (error.is_leap(), error.to_string())), alerts);
            assert!(alerts.as_ref().map_or_else(
                |error| error.0 && error.1.contains("advance_to"),
                |&count| count == 1
            ));
            alerts.is_err()
        };
    times.iter().map(is_leap).collect()
}

#[test]
fn a_date_in_the_future_is_refused() {
    let (now, far, margin) = (present(), present() + DAY * 30_000, Duration::from_mins(10));
    assert_eq!(leaps(Duration::ZERO, &[now, far, now]), [false, true, false]);
    assert_eq!(leaps(Duration::ZERO, &[far, now]), [true, false]);
    let edges = [now + DAY - margin, now + DAY * 2 + margin, far];
    assert_eq!(leaps(Duration::ZERO, &edges), [false, true, true]);
}

#[test]
fn gaps_in_the_past_and_other_epochs_are_not() {
    let year_2019 = DAY * 17_900;
    let times = [year_2019, year_2019 + DAY * 365, present() - DAY * 30, present()];
    assert_eq!(leaps(Duration::ZERO, &times), [false; 4]);
    let ahead = present() + DAY * 3;
    assert_eq!(leaps(ahead, &[ahead, ahead + DAY * 9000]), [false; 2]);
}

#[test]
fn alerts_at_different_times_differ() {
    let mut tracer = Tracer::<u8, Any, ()>::new();
    let [first, second] = [1, 2].map(|second| {
        tracer.push_at(&0, Duration::from_secs(second), (), ()).unwrap().next().unwrap()
    });
    assert_ne!(first.alert(), second.alert());
    assert_eq!(HashSet::from([first.alert(), second.alert(), first.alert()]).len(), 2);
    let fields = "time: 1s, span: 0ns, is_resolved: false";
    assert_eq!(format!("{:?}", first.alert()), format!("Alert {{ episode: Event, {fields} }}"));
    assert!(format!("{first:?}").contains(fields));
}

/// A warning here fails the lints.
#[test]
fn a_variant_can_allow_the_warnings_of_its_steps() {
    #[deprecated]
    fn is_old(number: u8) -> bool {
        number == 1
    }
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = (u8, u8), within = 5)]
    enum Quiet {
        #[allow(deprecated, unused_variables)]
        #[episode((1, name), (2, name))]
        Repeated,
        #[allow(deprecated)]
        #[episode((number, 0) if is_old(*number) let earlier: u8 = *number, _ where is_old(*earlier))]
        Guarded,
    }
    assert_eq!(
        told::<Quiet, _>([(0, (1, 0)), (1, (2, 9))]),
        [("Repeated", 1, false), ("Guarded", 1, false)]
    );
}
