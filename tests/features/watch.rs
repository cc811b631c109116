//! `Watch` with real threads, and `replay`.

use std::collections::HashMap;
use std::panic::catch_unwind;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::thread;
use std::time::{Duration, SystemTime};

use episode_runtime::{Episodes, Inbox, InboxFull, Key, Keyed, Watch};

/// For what must come. No test depends on how soon it does.
const PATIENCE: Duration = Duration::from_secs(120);

fn fail(what: &str) -> bool {
    panic!("{what}")
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[episodes(event = (u32, u32), within = "1h")]
enum Pair {
    #[episode([(user, _) if *user != u32::MAX || fail("a guard"); count >= 2], by = user, overlap = false)]
    User,
    #[episode([(_, host); count >= 2], by = host, overlap = false)]
    Host,
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(within = "1h")]
enum Letters {
    #[episode("a")]
    Each,
    #[episode("d", !"u", latch = true, within = "1ms")]
    Down,
}

fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap()
}

fn next<M: episode_runtime::TimeWindow>(inbox: &Inbox<M>) -> (String, M, bool) {
    let (key, alert) = inbox.next_timeout(PATIENCE).unwrap();
    (key.to_string(), alert.episode(), alert.is_resolved())
}

#[test]
fn many_senders_on_shared_keys_give_each_alert_once_and_in_order() {
    let (watch, inbox) = Watch::<Pair>::new();
    let senders = [0, 1, 2, 3].map(|sender| {
        let watch = watch.clone();
        thread::spawn(move || {
            (0..5000)
                .map(|n| watch.send((n % 50, (n + sender) % 100)).unwrap().len())
                .sum::<usize>()
        })
    });
    drop(watch);
    let mut times = HashMap::<_, Vec<Duration>>::new();
    inbox.for_each(|(key, alert)| {
        times.entry((key, alert.episode())).or_default().push(alert.time())
    });
    assert_eq!(senders.map(|sender| sender.join().unwrap()).iter().sum::<usize>(), 20_000);
    assert_eq!(times.len(), 150);
    for ((_, rule), times) in times {
        assert!(times.is_sorted() && times.len() == if rule == Pair::User { 200 } else { 100 });
    }
}

#[test]
fn an_absence_alerts_when_nothing_is_sent_and_send_returns_only_its_own_alerts() {
    let (watch, inbox) = Watch::<Letters>::new();
    for _ in 0..3 {
        assert_eq!(watch.send_for("fan", b'd').unwrap().len(), 0);
        assert_eq!(next(&inbox), ("fan".into(), Letters::Down, false));
        assert!(
            watch.holds(&Key::of("fan"), Letters::Down)
                && watch.active().eq([(Key::of("fan"), Letters::Down)])
        );
        assert_eq!(watch.send_for(Key::of("fan"), b'u').unwrap().len(), 0);
        assert_eq!(next(&inbox), ("fan".into(), Letters::Down, true));
    }
    assert!(watch.send(b'a').unwrap().eq([Letters::Each]));
    assert_eq!(next(&inbox), ("".into(), Letters::Each, false));
    assert!(watch.remove(&Key::of(())) && inbox.next_timeout(Duration::from_millis(1)).is_none());
    drop(watch);
    assert_eq!(inbox.count(), 0);
}

#[test]
fn a_reader_may_send() {
    let (watch, inbox) = Watch::<Letters>::new();
    watch.send(b'a').unwrap();
    assert_eq!(
        inbox.take(10_000).map(|(key, _)| watch.send_for(key, b'a').unwrap().len()).sum::<usize>(),
        10_000
    );
}

#[test]
fn a_full_inbox_refuses_events_and_holds_overdue_alerts_and_a_dropped_one_discards() {
    let (watch, inbox) = Watch::<Letters>::new();
    (1..1 << 20).for_each(|_| _ = watch.send(b'a').unwrap());
    // The second wait is overdue while the inbox is full, unless the first has filled it already.
    let waits = ["x", "y"].iter().filter(|key| watch.send_for(key, b'd').is_ok()).count();
    while watch.send_for("other", b'.').is_ok() {
        thread::yield_now();
    }
    assert_eq!(watch.send_for("refused", b'd').err(), Some(InboxFull));
    assert_eq!(watch.progress(&Key::of("refused"), Letters::Down).steps(), 0);
    let overdue = (1..(1 << 20) + waits)
        .map(|_| inbox.next_timeout(PATIENCE).unwrap().1)
        .filter(|alert| alert.episode() == Letters::Down);
    assert_eq!(overdue.count(), waits);
    drop(inbox);
    assert!((0..=1 << 20).all(|_| watch.send(b'a').is_ok_and(|raised| raised.len() == 1)));
}

#[test]
fn a_cancelled_read_loses_nothing() {
    let (watch, inbox) = Watch::<Letters>::new();
    let mut context = Context::from_waker(Waker::noop());
    {
        let mut cancelled = pin!(inbox.next_async());
        assert!(cancelled.as_mut().poll(&mut context).is_pending());
        watch.send_for(7, b'a').unwrap();
    }
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    assert_eq!(runtime.block_on(inbox.next_async()).unwrap().0, Key::of(7));
    watch.send_for(8, b'd').unwrap();
    assert_eq!(runtime.block_on(inbox.next_async()).unwrap().0, Key::of(8));
    drop(watch);
    assert!(runtime.block_on(inbox.next_async()).is_none());
    assert!(matches!(pin!(inbox.next_async()).poll(&mut context), Poll::Ready(None)));
}

#[test]
fn a_panic_reaches_the_sender_and_leaves_the_watch_usable() {
    let (watch, _inbox) = Watch::<Pair>::new();
    assert!(catch_unwind(|| watch.send((u32::MAX, 1)).is_ok()).is_err());
    assert_eq!([(); 2].map(|()| watch.send((1, 1)).unwrap().len()), [0, 2]);

    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = "1ms")]
    enum Fragile {
        #[episode(x if 10 / *x > 0)]
        Guard,
        #[episode(let n = [20; count], let m = [30; count within "1h"], while n == 0.0 && m == 1.0 && fail("a condition"))]
        Condition,
        #[episode(40, !41, within = "50ms")]
        Absence,
    }
    let (watch, inbox) = Watch::<Fragile>::new();
    assert!(catch_unwind(|| watch.send(0).is_ok()).is_err());
    _ = catch_unwind(|| [20, 30].map(|event| watch.send(event).is_ok()));
    watch.send_for(1, 40).unwrap();
    assert!(matches!(next(&inbox).1, Fragile::Absence));
}

#[test]
fn the_limit_is_that_of_the_whole_watch() {
    for limit in [10, 40_000] {
        let (watch, _inbox) = Watch::resume(Keyed::<Key, Letters>::with_limit(limit));
        let fill = |keys: std::ops::Range<usize>| {
            let send = |half| {
                keys.clone()
                    .skip(half)
                    .step_by(2)
                    .for_each(|key| _ = watch.send_for(key, b'a').unwrap())
            };
            thread::scope(|scope| {
                [0, 1].into_iter().for_each(|half| _ = scope.spawn(move || send(half)))
            });
        };
        fill(0..limit);
        assert_eq!((watch.len(), watch.evicted()), (limit, 0));
        fill(limit..limit + 5000);
        assert_eq!((watch.len(), watch.evicted()), (limit, 5000));
    }
}

#[test]
fn a_checkpoint_falls_between_sends() {
    let (watch, inbox) = Watch::<Pair>::new();
    let sender = thread::spawn(move || (0..20_000).for_each(|_| _ = watch.send((1, 2)).unwrap()));
    let (mut alerts, mut is_last) = (0, false);
    while !is_last {
        is_last = sender.is_finished();
        let (state, unread) = inbox.checkpoint();
        alerts += unread.len();
        // Each event counts for both rules, so they alert together.
        let (resumed, _inbox) = Watch::resume(state);
        assert!(unread.len() % 2 == 0 && resumed.send((1, 2)).unwrap().len() % 2 == 0);
    }
    assert_eq!(alerts, 20_000);
}

#[test]
fn no_absence_is_concluded_from_an_outage() {
    #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
    #[episodes(within = "1h")]
    enum Rule {
        #[episode("w", !"x")]
        Waits,
        #[episode("l", !"x" within "20m")]
        Limited,
        #[episode(["f"; count >= 2], within = "5m")]
        Twice,
        #[episode(!"n" within "3m", "n")]
        New,
        #[episode(let all = ["t"; count], while all < 2.0)]
        Quiet,
    }
    let minutes = Duration::from_mins;
    let (saved_at, mut saved) = (now() - minutes(10), Keyed::<String, Rule>::new());
    let events = [
        (100, "quiet", 't'),
        (70, "overdue", 'w'),
        (59, "quiet", 't'),
        (58, "quiet", 't'),
        (55, "short", 'w'),
        (15, "limited", 'l'),
        (2, "long", 'w'),
        (1, "aged", 'f'),
        (0, "aged", 'n'),
    ];
    for (ago, key, letter) in events {
        _ = saved.push_at(key, saved_at - minutes(ago), letter as u8).unwrap();
    }
    let (watch, inbox) = Watch::resume(saved);
    assert_eq!(next(&inbox), ("overdue".into(), Rule::Waits, false));
    assert_eq!(b"fn".map(|letter| watch.send_for("aged", letter).unwrap().len()), [0, 0]);

    let (mut state, unread) = inbox.checkpoint();
    let minutes_on =
        |time: Duration| ((time - saved_at).as_secs_f64() / 60.0 - 10.0).round() as u64;
    let later = state
        .advance_to(now() + minutes(999))
        .unwrap()
        .map(|(key, alert)| (key.to_string(), minutes_on(alert.time())));
    let mut later = Vec::from_iter(later);
    later.sort();
    let expected = [("limited", 16), ("long", 60), ("quiet", 11), ("short", 16)];
    assert_eq!(
        (later, unread.len()),
        (expected.map(|(key, minute)| (key.to_owned(), minute)).into(), 0)
    );
}

#[test]
fn a_saved_clock_that_is_ahead_is_kept() {
    let (mut saved, ahead) = (Keyed::<u8, Letters>::new(), now() + Duration::from_hours(999));
    assert_eq!(saved.advance_to(ahead).unwrap().count(), 0);
    let (watch, inbox) = Watch::resume(saved);
    watch.send(b'a').unwrap();
    assert!(inbox.try_next().unwrap().1.time() >= ahead);
}

#[test]
fn replay_runs_until_nothing_is_due() {
    let second = Duration::from_secs;
    let alerts = Letters::replay([(second(1), b'a'), (second(2), b'd')]).unwrap();
    let told = alerts
        .iter()
        .map(|(key, alert)| (key.parts().count(), alert.episode(), alert.time().as_millis()));
    assert!(told.eq([(0, Letters::Each, 1000), (0, Letters::Down, 2001)]));
    let alerts = Pair::replay([(second(1), &(1, 2)), (second(1), &(3, 2))]).unwrap();
    assert!(
        alerts.iter().map(|(key, alert)| (key, alert.episode())).eq([(&Key::of(2), Pair::Host)])
    );
    assert!(Pair::replay([(second(1), (1, 2)), (second(0), (1, 2))]).is_err());
}
