//! Absences and gap limits, by the faults that timers built by hand have.

use episode_runtime::{Episodes, Keyed, Monitor, Reads, TimeWindow};

/// Events are `key:letter@time`, and alerts `key@time`. It makes no difference how
/// often the clock is advanced.
fn alerts<M: Reads<u8> + TimeWindow<Span = u64>>(events: &str, end: u64) -> String {
    let [eager, forgetful] = [true, false].map(|advances| {
        let (mut keyed, mut alerts) = (Keyed::<u8, M>::new(), Vec::new());
        for event in events.split(' ') {
            let (key, letter, time) =
                (event.as_bytes()[0] - b'0', event.as_bytes()[2], event[4..].parse().unwrap());
            if advances {
                alerts.extend(
                    keyed.advance_to(time).unwrap().map(|(key, alert)| (alert.time(), key)),
                );
            }
            alerts.extend(
                keyed.push_at(&key, time, letter).unwrap().map(|alert| (alert.time(), key)),
            );
        }
        alerts.extend(keyed.advance_to(end).unwrap().map(|(key, alert)| (alert.time(), key)));
        alerts.sort_unstable();
        alerts.iter().map(|(time, key)| format!("{key}@{time}")).collect::<Vec<_>>().join(" ")
    });
    assert_eq!(eager, forgetful);
    eager
}

macro_rules! cases {
    ($($name:ident: [$($episode:tt)*] in $within:literal, $events:expr, until $end:expr => $alerts:literal;)*) => {$(
        #[test]
        fn $name() {
            rule!(Rule, $within, $($episode)*);
            assert_eq!(alerts::<Rule>($events, $end), $alerts);
        }
    )*};
}

cases! {
    an_idle_stream_alerts: ["A", !"B"] in 600, "1:A@0 2:A@10 1:B@300", until 1200 => "2@610";
    an_old_wait_does_not_return: ["A", !"B"] in 600, "1:A@0 1:B@100 1:A@500 1:B@700", until 2000 => "";
    a_new_occurrence_waits_anew: ["A", !"B"] in 600, "1:A@0 1:B@100 1:A@500", until 2000 => "1@1100";
    a_repeat_does_not_put_the_deadline_off: ["A", !"B"] in 600, "1:A@0 1:A@500 1:B@700", until 2000 => "1@600";
    the_deadline_itself_is_in_time: ["A", !"B"] in 10, "1:A@0 2:A@0 3:A@10 1:B@10 2:B@11", until 20 => "2@10";
    a_live_heartbeat_is_quiet: ["A", !"A"] in 30, "1:A@0 1:A@10 1:A@20", until 99 => "1@50";
    a_deadline_does_not_overflow: ["A", !"B"] in 10, &format!("1:A@{}", u64::MAX - 5), until u64::MAX => "";
    a_duplicate_restarts_no_wait: ["AB", !"C" within 5] in 99, "1:A@0 1:B@1 1:C@2 1:B@3", until 50 => "";
    one_lookup_covers_many_connections: [!"A", "B"] in 120, "1:A@0 3:A@0 1:B@1 1:B@30 2:B@50 3:B@200", until 300 => "2@50 3@200";
    the_window_does_not_stand_in_for_gaps: ["ABAB" within 250] in 750, "1:A@0 1:B@50 1:A@650 1:B@700", until 999 => "";
    every_middle_step_is_tried: ["AB", "C" within 5] in 20, "1:A@0 1:B@1 1:B@8 1:C@12", until 99 => "1@12";
    an_own_window_is_no_filter: [["A"; 2], within = 10, overlap = false] in 100, "1:A@0 1:A@50 1:A@55", until 99 => "1@55";
    a_cooldown_runs_between_deadlines: ["A", !"B", cooldown = 40] in 10, "1:A@0 1:A@39 1:A@50", until 99 => "1@10 1@60";
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(within = 10)]
enum Several {
    #[episode("x")]
    Own,
    #[episode("a", !"b")]
    Late,
    #[episode("a", !"c" within 4)]
    Early,
    #[episode("a", !"d")]
    Tied,
}

#[test]
fn overdue_alerts_come_first_by_deadline_and_declaration() {
    use Several::*;
    let mut monitor = Monitor::<Several>::new();
    _ = monitor.push_at(1, b'a').unwrap();
    assert_eq!((monitor.wake_at(), monitor.holds(Late), monitor.now()), (Some(6), true, 1));
    let alerts = monitor.push_at(50, b'x').unwrap();
    assert_eq!(alerts.len(), 4);
    let alerts = alerts.map(|alert| (alert.episode(), alert.time(), alert.span()));
    assert!(alerts.eq([(Early, 5, 4), (Late, 11, 10), (Tied, 11, 10), (Own, 50, 0)]));
    assert_eq!((monitor.wake_at(), monitor.holds(Late)), (None, false));
}

#[test]
fn an_undelivered_alert_keeps_its_key() {
    let mut keyed = Keyed::<u8, Several>::with_limit(2);
    _ = keyed.push_at(&1, 0, b'a').unwrap();
    assert_eq!(
        keyed.advance_to(99).unwrap().next().map(|(key, alert)| (key, alert.time())),
        Some((1, 4))
    );
    keyed.expire(1000).unwrap();
    for key in [2, 3] {
        _ = keyed.push_at(&key, 1000, b'x').unwrap();
    }
    assert_eq!(
        ([1, 2, 3].map(|key| keyed.contains_key(&key)), keyed.evicted()),
        ([true, false, true], 1)
    );
    assert_eq!(keyed.advance_to(1000).unwrap().count(), 2);
    assert!(keyed.keys().eq(&[3]) && keyed.wake_at().is_none());
}
