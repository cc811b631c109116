//! `by`, `route_at`, `every` and `alert`.

use std::cell::Cell;
use std::hash::{BuildHasher, DefaultHasher};

use allocation_counter::measure;
use episode_runtime::{Key, Keyed, Monitor, Routes, Tracer};

/// Each alert as `Rule key@time`.
fn routed<M: Routes<E, Span = u64>, E>(events: impl IntoIterator<Item = (u64, E)>) -> Vec<String> {
    let (mut keyed, mut alerts) = (Keyed::<Key, M>::new(), Vec::new());
    for (time, event) in events {
        alerts.extend(keyed.route_at::<E>(time, event).unwrap().map(|(key, alert)| {
            format!("{} {key}@{}", alert.episode().episode_name(), alert.time())
        }));
    }
    alerts
}

enum Shop {
    Bought { order: u32 },
    Refunded { order: i64 },
}
use Shop::{Bought, Refunded};

#[test]
fn two_orders_are_not_taken_for_one() {
    rules!(Rule(event = Shop, within = 9) Refund[Bought { order }, Refunded { order }, by = order]);
    let events = [Bought { order: 1 }, Refunded { order: 2 }, Refunded { order: 1 }];
    assert_eq!(routed::<Rule, _>((0..).zip(events)), ["Refund 1@2"]);
}

#[test]
fn a_process_is_not_its_own_child() {
    rules!(Rule(event = (u8, u8), within = 9) Child[(process, _), (_, process), by = process]);
    assert_eq!(routed::<Rule, _>((0..).zip([(7, 7), (8, 7), (9, 8)])), ["Child 7@1", "Child 8@2"]);
}

#[test]
fn missing_values_do_not_join() {
    rules!(Rule(event = (Option<u8>,), within = 9) Twice[(id,), (id,), by = id]);
    let events = [None, None, Some(0), None, Some(0)].map(|id| (id,));
    assert_eq!(routed::<Rule, _>((0..).zip(events)), ["Twice 0@4"]);
}

#[test]
fn parts_do_not_run_together() {
    rules!(Rule(event = (&str, &str), within = 9) Twice[(a, b), (a, b), by = (a, b)]);
    let events = [("ab", "c"), ("a", "bc"), ("ab", "c")];
    assert_eq!(routed::<Rule, _>((0..).zip(events)), ["Twice ab, c@2"]);
}

#[test]
fn a_variant_overrides_the_enums_key_and_may_see_the_whole_event() {
    struct Login {
        host: String,
        user: u8,
    }
    rules!(Rule(event = Login, within = 9, by = |login| login.host)
        Host[_, _]
        User[[Login { user, .. }; 2], by = |login| (login.host, user)]
    );
    let events = [("a", 1), ("b", 1), ("a", 2), ("b", 1)];
    let events = events.map(|(host, user)| Login { host: host.into(), user });
    assert_eq!(routed::<Rule, _>((0..).zip(events)), ["Host a@2", "Host b@3", "User b, 1@3"]);
}

rules!(Orders(event = Shop, within = 10)
    Refund[Bought { order }, Refunded { order }, by = order]
    Kept[Bought { order }, !Refunded { order }, by = order]
    Any[Refunded { .. }]
);

#[test]
fn overdue_alerts_of_all_keys_come_first_and_a_rule_without_by_has_the_empty_key() {
    let events = [(0, Bought { order: 2 }), (1, Bought { order: 1 }), (9, Bought { order: 3 })];
    let events = events.into_iter().chain([(15, Refunded { order: 3 })]);
    assert_eq!(routed::<Orders, _>(events), ["Kept 2@10", "Kept 1@11", "Refund 3@15", "Any @15"]);
}

#[test]
fn a_refused_time_changes_nothing_and_an_unread_overdue_alert_stays() {
    let mut keyed = Keyed::<Key, Orders>::new().with_max_leap(100);
    assert_eq!(keyed.route_at(5, Bought { order: 1 }).unwrap().count(), 0);
    assert!(!keyed.route_at(4, Refunded { order: 1 }).unwrap_err().is_leap());
    assert!(keyed.route_at(106, Refunded { order: 1 }).unwrap_err().is_leap());
    drop(keyed.route_at(50, Bought { order: 2 }).unwrap());
    assert!(keyed.advance_to(50).unwrap().map(|(key, _)| key).eq([Key::of(1)]));
}

rules!(Pairs(event = (&str, &str), within = 1_000_000)
    Never[(host, user) if host like "web*", (host, user) if user.is_empty(), by = (host, user)]
    Other[(host, _) if host like "*.org", (host, ""), by = host]
);
const WEB: (&str, &str) = ("web-with-a-long-name.example.org", "a user with a long name");

#[test]
fn an_event_that_matches_no_step_makes_no_lookup_and_no_note() {
    struct Counting<'a>(&'a Cell<u32>);
    impl BuildHasher for Counting<'_> {
        type Hasher = DefaultHasher;
        fn build_hasher(&self) -> DefaultHasher {
            self.0.update(|hashes| hashes + 1);
            DefaultHasher::new()
        }
    }
    let (hashes, notes) = (Cell::new(0), Cell::new(0));
    let mut tracer = Tracer::<Key, Pairs, (), _>::with_hasher(Counting(&hashes));
    let mut costs = |event| {
        assert_eq!(tracer.route_at(0, event, || notes.update(|made| made + 1)).unwrap().count(), 0);
        (hashes.take(), notes.take())
    };
    costs(WEB);
    assert_eq!([costs(("db", "amy")), costs(WEB)], [(0, 0), (2, 1)]);
}

#[test]
fn stored_keys_take_no_allocation() {
    let mut keyed = Keyed::<Key, Pairs>::new();
    let mut route = |time| assert_eq!(keyed.route_at(time, WEB).unwrap().count(), 0);
    route(0);
    assert_eq!(measure(|| (1..1000).for_each(route)).count_total, 0);
    assert_eq!(keyed.len(), 2);
}

#[test]
fn every_reports_each_refund_and_a_silent_member_serves_its_group() {
    rules!(Rule(within = 9)
        First["pr", alert = false]
        Each["pr", every = true]
        Group[all_of = [First]]
    );
    let mut monitor = Monitor::<Rule>::new();
    let alerts = [0, 1, 2]
        .map(|time| format!("{:?}", monitor.push_at(time, b"prr"[time as usize]).unwrap()));
    assert_eq!(alerts, ["{}", r#"{"Each": 1, "Group": 1}"#, r#"{"Each": 2}"#]);
    assert!(monitor.holds(Rule::First));
}
