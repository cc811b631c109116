//! Compares `route_at`, and `route_key_at` on several maps, with the reference, which takes the whole stream once for each key.

use std::cell::Cell;

use episode_reference::choices::{Alert, Body, Variant, outcome};
use episode_reference::{Event, Letters, among};
use episode_runtime::{Episodes, Key, Keyed, Progress, Routes, TimeWindow, Tracer};
use fastrand::Rng;

use crate::waits::{plain, traced};

/// Each letter stands for one of these.
pub struct Ev {
    pub kind: u8,
    pub a: Option<u8>,
    pub b: u16,
}

impl From<u8> for Ev {
    fn from(letter: u8) -> Self {
        Self {
            kind: letter & 15,
            a: Some(letter >> 4 & 3).filter(|&a| a < 3),
            b: (letter >> 6).into(),
        }
    }
}

/// The letters that pass any of the tests under `key`. A test is a range of kinds, and the
/// field from which the last part of its key comes.
pub fn under(key: &[u16], key_parts: usize, tests: &[(u8, u8, char)]) -> Letters {
    let passes = |&letter: &u8| {
        let Ev { kind, a, b } = letter.into();
        tests.iter().any(|&(low, high, field)| {
            let parts = [Some(b), if field == 'a' { a.map(u16::from) } else { Some(b) }];
            (low..=high).contains(&kind)
                && parts[2 - key_parts..].iter().copied().eq(key.iter().copied().map(Some))
        })
    };
    Vec::from_iter((0..=255).filter(passes).map(|letter| (letter, letter))).leak()
}

trait Subject {
    fn route(&mut self, event: Event, note: &dyn Fn() -> usize) -> Vec<(Key, Alert)>;
    fn keys_of(&self, letter: u8) -> Vec<Key>;
    fn route_key(&mut self, key: &Key, event: Event, note: &dyn Fn() -> usize)
    -> Vec<(Key, Alert)>;
    fn advance(&mut self, now: u64) -> Vec<(Key, Alert)>;
    fn present(&self, key: &Key, variant: usize) -> (bool, Progress);
    fn restart(&mut self, in_json: bool);
}

macro_rules! subject {
    ($map:ty, $alert:ident $(, $note:ident)?) => {
        impl<M: Routes<Ev> + TimeWindow<Span = u64>> Subject for $map {
            fn route(&mut self, (time, letter): Event, _note: &dyn Fn() -> usize) -> Vec<(Key, Alert)> {
                $(let $note = _note;)?
                let alerts = self.route_at::<Ev>(time, Ev::from(letter) $(, $note)?).unwrap();
                alerts.map(|(key, alert)| (key, $alert(alert))).collect()
            }

            fn keys_of(&self, letter: u8) -> Vec<Key> {
                M::keys_of(&letter.into()).collect()
            }

            fn route_key(&mut self, key: &Key, (time, letter): Event, _note: &dyn Fn() -> usize) -> Vec<(Key, Alert)> {
                $(let $note = _note;)?
                let alerts = self.route_key_at::<Ev>(key, time, Ev::from(letter) $(, $note)?).unwrap();
                alerts.map(|(key, alert)| (key, $alert(alert))).collect()
            }

            fn advance(&mut self, now: u64) -> Vec<(Key, Alert)> {
                self.expire(now).unwrap();
                self.advance_to(now).unwrap().map(|(key, alert)| (key, $alert(alert))).collect()
            }

            fn present(&self, key: &Key, variant: usize) -> (bool, Progress) {
                let variant = <M as Episodes>::EPISODES[variant];
                (self.holds(key, variant), self.progress(key, variant))
            }

            fn restart(&mut self, in_json: bool) {
                *self = if in_json {
                    serde_json::from_slice(&serde_json::to_vec(self).unwrap()).unwrap()
                } else {
                    postcard::from_bytes(&postcard::to_stdvec(self).unwrap()).unwrap()
                };
            }
        }
    };
}
subject!(Keyed<Key, M>, plain);
subject!(Tracer<Key, M, usize>, traced, note);

/// The rules, as they are for one key.
type ForKey = fn(&[u16]) -> Vec<Variant>;

pub fn check_keyed<M: Routes<Ev> + TimeWindow<Span = u64>>(for_key: ForKey, kinds: u8, seed: u64) {
    check(&|| Box::new(Keyed::<Key, M>::new()), false, for_key, kinds, seed);
}

pub fn check_tracer<M: Routes<Ev> + TimeWindow<Span = u64>>(for_key: ForKey, kinds: u8, seed: u64) {
    check(&|| Box::new(Tracer::<Key, M, usize>::new()), true, for_key, kinds, seed);
}

fn matches_a_step(variant: &Variant, letter: u8) -> bool {
    let (steps, calls_off) = match variant.body {
        Body::Serial(steps) => (steps, &[][..]),
        Body::Wait(steps, calls_off, _) => (steps, calls_off),
        Body::Group(_) => return false,
    };
    among(calls_off, letter)
        || steps.iter().any(|step| step.matches(letter) || among(step.barred_before, letter))
}

/// All the alerts, when each key belongs to one of the maps.
fn in_partitions(maps: &mut [Box<dyn Subject>], events: &[Event]) -> Vec<(Key, Alert)> {
    let mut alerts = Vec::new();
    for (place, &event) in events.iter().enumerate() {
        for key in maps[0].keys_of(event.1) {
            alerts.extend(maps[key.partition(maps.len())].route_key(&key, event, &|| place));
        }
    }
    alerts.extend(maps.iter_mut().flat_map(|map| map.advance(u64::MAX)));
    alerts
}

fn check(
    make: &dyn Fn() -> Box<dyn Subject>,
    has_steps: bool,
    for_key: ForKey,
    kinds: u8,
    seed: u64,
) {
    let singles = (0..3).map(|a| (Key::of(a), for_key(&[a])));
    let pairs = (0..9).map(|n| (Key::of((n / 3, n % 3)), for_key(&[n / 3, n % 3])));
    let keys: Vec<(Key, Vec<Variant>)> =
        singles.chain(pairs).chain([(Key::of(()), for_key(&[]))]).collect();
    let place_of = |name| keys[0].1.iter().position(|variant| variant.name == name);
    let agree = |mut found: Vec<(Key, Alert)>, mut expected: Vec<(Key, Alert)>| {
        assert!(
            found.is_sorted_by_key(|(_, alert)| (alert.time, place_of(alert.name))),
            "{found:?}"
        );
        expected.iter_mut().filter(|_| !has_steps).for_each(|(_, alert)| alert.steps.clear());
        found.sort();
        expected.sort();
        assert_eq!(found, expected);
    };

    for round in 0..20 {
        let (mut random, mut now) = (Rng::with_seed(seed * 100 + round), 0);
        let values = if round % 2 == 0 { 2 } else { 4 };
        let events: Vec<Event> = (0..random.usize(..45))
            .map(|_| {
                now += [0, 0, 0, 0, 1, 1, 2, random.u64(..9)][random.usize(..8)];
                (
                    now,
                    random.u8(..=kinds)
                        | random.u8(..values) << 4
                        | random.u8(..values.min(3)) << 6,
                )
            })
            .collect();
        let outcomes: Vec<_> =
            keys.iter().map(|(_, variants)| outcome(variants, &events)).collect();
        let by_key = || keys.iter().zip(&outcomes);
        let mut owed: Vec<(Key, Alert)> = by_key()
            .flat_map(|((key, _), outcome)| {
                outcome.deadlines().filter_map(|wait| Some((key.clone(), wait.alert.clone()?)))
            })
            .collect();
        let at_events = by_key().flat_map(|((key, _), outcome)| {
            outcome.alerts.iter().flatten().map(|alert| (key.clone(), alert.clone()))
        });
        // The clock cannot pass the end of time.
        let all =
            at_events.chain(owed.clone()).filter(|(_, alert)| alert.time < u64::MAX).collect();
        let mut apart =
            in_partitions(&mut Vec::from_iter((0..=round % 5).map(|_| make())), &events);
        apart.sort_by_key(|(_, alert)| (alert.time, place_of(alert.name)));
        agree(apart, all);

        let mut overdue =
            |now: u64| owed.extract_if(.., |(_, alert)| alert.time < now).collect::<Vec<_>>();

        let mut subject = make();
        for (place, &(time, letter)) in events.iter().enumerate() {
            match random.u8(..8) {
                0 | 1 => subject.restart(random.bool()),
                2 => agree(subject.advance(time), overdue(time)),
                _ => {}
            }
            let (mut expected, notes) = (overdue(time), Cell::new(0));
            for ((key, _), outcome) in by_key() {
                expected
                    .extend(outcome.alerts[place].iter().map(|alert| (key.clone(), alert.clone())));
            }
            let note = || {
                notes.set(notes.get() + 1);
                place
            };
            agree(subject.route((time, letter), &note), expected);
            let matched = keys
                .iter()
                .filter(|(_, all)| all.iter().any(|stepped| matches_a_step(stepped, letter)));
            let mut matched = Vec::from_iter(matched.map(|(key, _)| key.clone()));
            let mut keys_of = subject.keys_of(letter);
            assert_eq!(notes.get(), u8::from(has_steps && !matched.is_empty()));
            matched.sort();
            keys_of.sort();
            assert_eq!(keys_of, matched);

            for ((key, variants), outcome) in by_key() {
                let (variant, seen) = (random.usize(..variants.len()), &events[..=place]);
                let (holds, progress) = subject.present(key, variant);
                assert_eq!(holds, outcome.holds(variants, variant, seen, time));
                assert_eq!(
                    (progress.steps(), progress.tally()),
                    outcome.progress(variants, variant, seen, time)
                );
            }
        }
        agree(subject.advance(u64::MAX), overdue(u64::MAX));
    }
}
