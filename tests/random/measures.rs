//! Compares measures with the reference, in a monitor and both maps, across restarts and a tuning.

use episode_reference::choices::Alert;
use episode_reference::measures::{Rule, Sample};
use episode_runtime::{Episodes, Key, Keyed, Monitor, Restored, Routes, Tracer};
use fastrand::Rng;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::waits::{Rules, plain, traced};

/// A key, a kind and a value.
pub type Event = (u8, u8, Option<i8>);
const NEVER: (u64, usize) = (u64::MAX, usize::MAX);

fn reload<T: DeserializeOwned>(saved: &impl Serialize) -> T {
    postcard::from_bytes(&postcard::to_stdvec(saved).unwrap()).unwrap()
}

fn samples(events: &[(u64, Event)], key: u8) -> Vec<Sample> {
    let events = events.iter().enumerate().filter(|(_, (_, event))| event.0 == key);
    events.map(|(place, &(time, (_, kind, value)))| Sample { time, kind, value, place }).collect()
}

/// One rule's alerts come in order, and an event's come before the overdue ones of its time.
fn agree(
    mut found: Vec<Alert>,
    rules: &[Rule],
    samples: &[Sample],
    end: u64,
    tuning: (u64, usize),
    has_steps: bool,
) {
    assert!(found.is_sorted_by_key(|alert| alert.time), "{found:?}");
    let mut expected =
        Vec::from_iter(rules.iter().flat_map(|rule| rule.run(samples, end, tuning).0));
    expected.iter_mut().filter(|_| !has_steps).for_each(|alert| alert.steps.clear());
    found.sort_by_key(|alert| alert.name);
    assert_eq!(found, expected, "{samples:?}, tuned at {tuning:?}");
}

pub fn check<Plain, Routed, Tuned>(rules: &[Rule], seed: u64)
where
    Plain: Rules<Event>,
    Routed: Routes<Event, Span = u64>,
    Tuned: Routes<Event, Span = u64>,
{
    for round in 0..60 {
        let (mut random, mut now) = (Rng::with_seed(seed * 100 + round), 0);
        let events = Vec::from_iter((0..random.usize(1..40)).map(|_| {
            now += [0, 0, 1, 1, 2, random.u64(..16)][random.usize(..6)];
            (
                now,
                (random.u8(..2), random.u8(..4), Some(random.i8(-2..6)).filter(|&value| value < 5)),
            )
        }));
        unrouted::<Plain>(rules, &events, now + 40, &mut random);
        routed::<Routed, Tuned>(rules, &events, now + 40, &mut random);
    }
}

fn unrouted<M: Rules<Event>>(rules: &[Rule], events: &[(u64, Event)], end: u64, random: &mut Rng) {
    let (mut monitor, mut keyed) = (Monitor::<M>::new(), Keyed::<u8, M>::new());
    let (mut of_monitor, mut by_key) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (place, &(time, event)) in events.iter().enumerate() {
        match random.u8(..8) {
            0 => (monitor, keyed) = (reload(&monitor), reload(&keyed)),
            1 => keyed.expire(time).unwrap(),
            _ => {}
        }
        let wake_at = monitor.wake_at();
        let overdue = Vec::from_iter(monitor.advance_to(time).unwrap().map(plain));
        assert!(
            overdue.iter().all(|alert| wake_at.is_some_and(|wake_at| wake_at <= alert.time + 1))
        );
        of_monitor.extend(overdue);
        if event.0 == 0 {
            of_monitor.extend(monitor.push_at::<Event>(time, event).unwrap().map(plain));
        }
        by_key[usize::from(event.0)]
            .extend(keyed.push_at::<_, Event>(&event.0, time, event).unwrap().map(plain));

        // The other key may be behind the clock.
        let (key, index) = (random.u8(..2), random.usize(..rules.len()));
        let (seen, variant) = (samples(&events[..=place], key), <M as Episodes>::EPISODES[index]);
        assert_eq!(keyed.holds(&key, variant), rules[index].run(&seen, time, NEVER).1);
        let (progress, expected) = (keyed.progress(&key, variant), rules[index].read(&seen, time));
        assert_eq!(progress.measures().len(), expected.len());
        for ((_, found), expected) in progress.measures().zip(expected) {
            assert!(
                (found - expected).abs() < 1e-9 || found.is_nan() && expected.is_nan(),
                "{progress}"
            );
        }
    }
    of_monitor.extend(monitor.advance_to(end).unwrap().map(plain));
    keyed
        .advance_to(end)
        .unwrap()
        .for_each(|(key, alert)| by_key[usize::from(key)].push(plain(alert)));
    agree(of_monitor, rules, &samples(events, 0), end, NEVER, false);
    for (key, found) in (0..).zip(by_key) {
        agree(found, rules, &samples(events, key), end, NEVER, false);
    }
    keyed.expire(end).unwrap();
    let is_active = |key| rules.iter().any(|rule| rule.run(&samples(events, key), end, NEVER).1);
    assert_eq!(keyed.len(), (0..2).filter(|&key| is_active(key)).count());
}

fn routed<M, Tuned>(rules: &[Rule], events: &[(u64, Event)], end: u64, random: &mut Rng)
where
    M: Routes<Event, Span = u64>,
    Tuned: Routes<Event, Span = u64>,
{
    let (mut tracer, mut found) = (Tracer::<Key, M, usize>::new(), Vec::new());
    let tuned_at = random.usize(..events.len());
    let tuning = (events[tuned_at].0, tuned_at);
    for (place, &(time, event)) in events[..tuned_at].iter().enumerate() {
        if random.u8(..6) == 0 {
            tracer = reload(&tracer);
        }
        found.extend(
            tracer
                .route_at::<Event>(time, event, || place)
                .unwrap()
                .map(|(key, trace)| (key, traced(trace))),
        );
    }
    found.extend(tracer.advance_to(tuning.0).unwrap().map(|(key, trace)| (key, traced(trace))));
    let restored: Restored<Tracer<Key, Tuned, usize>> = reload(&tracer);
    assert_eq!((restored.reset().len(), restored.unresolved().count()), (0, 0));
    let mut tracer = restored.into_inner();
    for (place, &(time, event)) in events.iter().enumerate().skip(tuned_at) {
        found.extend(
            tracer
                .route_at::<Event>(time, event, || place)
                .unwrap()
                .map(|(key, trace)| (key, traced(trace))),
        );
    }
    found.extend(tracer.advance_to(end).unwrap().map(|(key, trace)| (key, traced(trace))));
    for key in 0..2 {
        let of_key = found.iter().filter(|(other, _)| *other == Key::of(key));
        agree(
            of_key.map(|(_, alert)| alert.clone()).collect(),
            rules,
            &samples(events, key),
            end,
            tuning,
            true,
        );
    }
}
