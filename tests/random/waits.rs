//! Compares absences, limits, tallies, buckets, steps that look back, latches, evidence and restarts with the reference.
//!
//! The types under test hide behind [`Subject`], so that the checks are compiled once.

use episode_reference::Event;
use episode_reference::choices::{Alert, Outcome, Variant, outcome};
use episode_runtime::{Keyed, Monitor, Progress, Reads, Restored, TimeWindow, Tracer};
use fastrand::Rng;

const KEYS: u8 = 3;

/// Every set is timed in ticks, and its events are made from letters.
pub trait Rules<E>: Reads<E> + TimeWindow<Span = u64> {}
impl<M: Reads<E> + TimeWindow<Span = u64>, E> Rules<E> for M {}

trait Subject {
    /// `place` is the event's among its key's.
    fn push(&mut self, key: u8, event: Event, place: usize) -> Vec<Alert>;
    fn advance(&mut self, now: u64, most: usize) -> Vec<(u8, Alert)>;
    fn holds(&self, key: u8, name: &str) -> bool;
    fn progress(&self, key: u8, name: &str) -> Progress;
    fn active(&self) -> Vec<(u8, &'static str)>;
    fn wake_at(&self) -> Option<u64>;
    fn expire(&mut self, _now: u64) {}
    /// Gives the events to a key that is then removed.
    fn churn(&mut self, _: &mut dyn Iterator<Item = Event>) {}
    fn save(&self) -> Vec<u8>;
}

type Made = (Box<dyn Subject>, Vec<String>);

pub fn plain<M: TimeWindow<Span = u64>>(alert: episode_runtime::Alert<M>) -> Alert {
    let name = alert.episode().episode_name();
    Alert {
        time: alert.time(),
        name,
        span: alert.span(),
        is_resolved: alert.is_resolved(),
        steps: Vec::new(),
    }
}

pub fn traced<M: TimeWindow<Span = u64>>(trace: episode_runtime::Trace<M, usize>) -> Alert {
    Alert { steps: trace.steps().map(|(_, &place)| place).collect(), ..plain(trace.alert()) }
}

fn named<M: TimeWindow>(name: &str) -> M {
    *M::EPISODES.iter().find(|variant| variant.episode_name() == name).expect("a variant")
}

struct Reading<T, E>(T, std::marker::PhantomData<E>);

impl<M: Rules<E>, E: From<u8>> Subject for Reading<Monitor<M>, E> {
    fn push(&mut self, _: u8, (time, letter): Event, _: usize) -> Vec<Alert> {
        self.0.push_at::<E>(time, E::from(letter)).unwrap().map(plain).collect()
    }

    fn advance(&mut self, now: u64, _: usize) -> Vec<(u8, Alert)> {
        self.0.advance_to(now).unwrap().map(|alert| (0, plain(alert))).collect()
    }

    fn holds(&self, _: u8, name: &str) -> bool {
        self.0.holds(named(name))
    }

    fn progress(&self, _: u8, name: &str) -> Progress {
        self.0.progress(named(name))
    }

    fn active(&self) -> Vec<(u8, &'static str)> {
        self.0.active().map(|variant| (0, variant.episode_name())).collect()
    }

    fn wake_at(&self) -> Option<u64> {
        self.0.wake_at()
    }

    fn save(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.0).unwrap()
    }
}

macro_rules! map_subject {
    ($map:ty, $alert:ident $(, $note:ident)?) => {
        impl<M: Rules<E>, E: From<u8>> Subject for Reading<$map, E> {
            fn push(&mut self, key: u8, (time, letter): Event, _place: usize) -> Vec<Alert> {
                $(let $note = _place;)?
                self.0.push_at::<_, E>(&key, time, E::from(letter) $(, $note)?).unwrap().map($alert).collect()
            }

            fn advance(&mut self, now: u64, most: usize) -> Vec<(u8, Alert)> {
                self.0.advance_to(now).unwrap().take(most).map(|(key, alert)| (key, $alert(alert))).collect()
            }

            fn holds(&self, key: u8, name: &str) -> bool {
                self.0.holds(&key, named(name))
            }

            fn progress(&self, key: u8, name: &str) -> Progress {
                self.0.progress(&key, named(name))
            }

            fn active(&self) -> Vec<(u8, &'static str)> {
                self.0.active().map(|(&key, variant)| (key, variant.episode_name())).collect()
            }

            fn wake_at(&self) -> Option<u64> {
                self.0.wake_at()
            }

            fn expire(&mut self, now: u64) {
                self.0.expire(now).unwrap();
            }

            fn churn(&mut self, events: &mut dyn Iterator<Item = Event>) {
                events.for_each(|event| _ = self.push(KEYS, event, usize::MAX));
                self.0.remove(&KEYS);
            }

            fn save(&self) -> Vec<u8> {
                postcard::to_stdvec(&self.0).unwrap()
            }
        }
    };
}
map_subject!(Keyed<u8, M>, plain);
map_subject!(Tracer<u8, M, usize>, traced, note);

/// A fresh subject, or one that is read from a snapshot, and the variants that changed.
fn make<T: Default + 'static, E: 'static>(snapshot: Option<&[u8]>) -> Made
where
    Reading<T, E>: Subject,
    Restored<T>: serde::de::DeserializeOwned,
{
    let restored = snapshot.map(|bytes| postcard::from_bytes::<Restored<T>>(bytes).unwrap());
    let changed = restored.iter().flat_map(Restored::changed).map(String::from).collect();
    let value = restored.map_or_else(T::default, Restored::into_inner);
    (Box::new(Reading(value, std::marker::PhantomData)), changed)
}

pub struct Case {
    pub variants: &'static [Variant],
    pub letters: &'static [u8],
    /// The variants in which the second enum differs from the first.
    pub changed: &'static [&'static str],
    pub seed: u64,
}

type Make = fn(Option<&[u8]>) -> Made;

pub fn check_monitor<M: Rules<E>, Next: Rules<E>, E: From<u8> + 'static>(case: &Case) {
    case.check([make::<Monitor<M>, E>, make::<Monitor<Next>, E>], 1, false);
}

pub fn check_keyed<M: Rules<E>, Next: Rules<E>, E: From<u8> + 'static>(case: &Case) {
    case.check([make::<Keyed<u8, M>, E>, make::<Keyed<u8, Next>, E>], KEYS, false);
}

pub fn check_tracer<M: Rules<E>, Next: Rules<E>, E: From<u8> + 'static>(case: &Case) {
    case.check([make::<Tracer<u8, M, usize>, E>, make::<Tracer<u8, Next, usize>, E>], KEYS, true);
}

impl Case {
    fn check(&self, make: [Make; 2], keys: u8, has_steps: bool) {
        for round in 0..30 {
            let mut random = Rng::with_seed(self.seed * 100 + round);
            let mut now = if round % 5 == 4 { u64::MAX - 60 } else { 0 };
            let stream: Vec<(u8, Event)> = (0..random.usize(..40 * usize::from(keys)))
                .map(|_| {
                    now = now
                        .saturating_add([0, 0, 0, 1, 1, 1, 2, random.u64(..14)][random.usize(..8)]);
                    (random.u8(..keys), (now, self.letters[random.usize(..self.letters.len())]))
                })
                .collect();
            let mut run = Run::new(self, &stream, keys, has_steps, make[0](None).0);
            // Half of the rounds change their rules, and callers advance always, sometimes or never.
            let change_at = random.usize(..=stream.len() * 2);
            let advances = [0, 3, 10][round as usize % 3];
            for (index, &(key, event)) in stream.iter().enumerate() {
                if index == change_at || random.u8(..12) == 0 {
                    let (subject, changed) =
                        make[usize::from(index >= change_at)](Some(&run.subject.save()));
                    assert_eq!(changed, if index == change_at { self.changed } else { &[] });
                    (run.subject, run.has_changed) = (subject, index >= change_at);
                }
                if random.u8(..10) < advances {
                    run.advance(random.u64(run.now..=event.0), [1, usize::MAX][random.usize(..2)]);
                }
                if random.u8(..10) == 0 && keys > 1 {
                    run.subject.expire(event.0);
                }
                // Another key, whose notes take and free places among the others.
                if random.u8(..16) == 0 && has_steps {
                    let letters = self.letters.iter().cycle().take(random.usize(..300));
                    run.subject.churn(&mut letters.map(|&letter| (event.0, letter)));
                }
                run.push(key, event);
            }
            run.advance(u64::MAX, usize::MAX);
            assert_eq!(run.subject.wake_at(), None);
        }
    }
}

struct Run<'a> {
    case: &'a Case,
    subject: Box<dyn Subject>,
    has_steps: bool,
    has_changed: bool,
    now: u64,
    /// By key: its events, what comes of them, and how many it has taken.
    keys: Vec<(Vec<Event>, Outcome, usize)>,
    /// The alerts of waits that are not yet delivered, in order: deadline, variant, key.
    owed: Vec<(u64, usize, u8, Alert)>,
}

impl<'a> Run<'a> {
    fn new(
        case: &'a Case,
        stream: &[(u8, Event)],
        keys: u8,
        has_steps: bool,
        subject: Box<dyn Subject>,
    ) -> Self {
        let of_key =
            |key| stream.iter().filter(|event| event.0 == key).map(|event| event.1).collect();
        let with_outcome =
            |events: Vec<Event>| (events.clone(), outcome(case.variants, &events), 0);
        let keys = (0..keys).map(of_key).map(with_outcome).collect();
        Self { case, subject, has_steps, has_changed: false, now: 0, keys, owed: Vec::new() }
    }

    fn is_compared(&self, name: &str) -> bool {
        !(self.has_changed && self.case.changed.contains(&name))
    }

    /// The second enum declares its variants in another order.
    fn comparable(&self, alerts: impl IntoIterator<Item = Alert>) -> Vec<Alert> {
        let mut alerts: Vec<Alert> =
            alerts.into_iter().filter(|alert| self.is_compared(alert.name)).collect();
        alerts.iter_mut().filter(|_| !self.has_steps).for_each(|alert| alert.steps.clear());
        if self.has_changed {
            alerts.sort();
        }
        alerts
    }

    fn push(&mut self, key: u8, event: Event) {
        self.now = event.0;
        let (_, outcome, taken) = &mut self.keys[usize::from(key)];
        let place = std::mem::replace(taken, *taken + 1);
        let overdue = self.owed.extract_if(.., |owed| owed.2 == key && owed.0 < event.0);
        let expected: Vec<Alert> =
            overdue.map(|owed| owed.3).chain(outcome.alerts[place].clone()).collect();
        for wait in outcome.deadlines().filter(|wait| wait.begun_by == place) {
            self.owed
                .extend(wait.alert.clone().map(|alert| (wait.deadline, wait.variant, key, alert)));
        }
        self.owed.sort();
        let alerts = self.subject.push(key, event, place);
        assert_eq!(self.comparable(alerts), self.comparable(expected), "key {key}, event {place}");
        self.check_present(false);
    }

    fn advance(&mut self, now: u64, most: usize) {
        self.now = now;
        let alerts = self.subject.advance(now, most);
        let is_drained = alerts.len() < most;
        for (key, alert) in alerts {
            let Some(alert) = self.comparable([alert]).pop() else { continue };
            let is_it = |owed: &(u64, usize, u8, Alert)| {
                owed.2 == key && self.comparable([owed.3.clone()]) == [alert.clone()]
            };
            let place =
                self.owed.iter().position(is_it).unwrap_or_else(|| panic!("{alert:?} is not owed"));
            let (deadline, variant, ..) = self.owed.remove(place);
            let turn = |deadline, variant| (deadline, if self.has_changed { 0 } else { variant });
            let mut others = self.owed.iter().filter(|owed| self.is_compared(owed.3.name));
            assert!(
                deadline < now
                    && others.all(|owed| turn(owed.0, owed.1) >= turn(deadline, variant))
            );
        }
        let mut owed = self.owed.iter().filter(|owed| self.is_compared(owed.3.name));
        assert!(!is_drained || owed.all(|owed| owed.0 >= now), "an alert is missing at {now}");
        self.check_present(is_drained);
    }

    /// What holds, and when to wake.
    fn check_present(&self, is_drained: bool) {
        let (mut deadlines, active) = (Vec::new(), self.subject.active());
        for (key, (events, outcome, taken)) in self.keys.iter().enumerate() {
            for (index, variant) in self.case.variants.iter().enumerate() {
                if !self.is_compared(variant.name) {
                    continue;
                }
                let (variants, seen, name) = (self.case.variants, &events[..*taken], variant.name);
                let waits = outcome
                    .deadlines()
                    .filter(|wait| wait.variant == index && wait.is_on(*taken, self.now));
                deadlines.extend(waits.filter(|wait| !wait.is_muted).map(|wait| wait.deadline));
                let holds = outcome.holds(variants, index, seen, self.now);
                assert_eq!(self.subject.holds(key as u8, name), holds, "{name}, after {seen:?}");
                assert_eq!(active.contains(&(key as u8, name)), variant.latch && holds, "{name}");
                let progress = self.subject.progress(key as u8, name);
                let expected = outcome.progress(variants, index, seen, self.now);
                assert_eq!(
                    (progress.steps(), progress.tally()),
                    expected,
                    "{name}, after {seen:?}"
                );
            }
        }
        deadlines.extend(
            self.owed.iter().filter(|owed| self.is_compared(owed.3.name)).map(|owed| owed.0),
        );
        let due = deadlines.iter().min().and_then(|first| first.checked_add(1));
        let wake_at = self.subject.wake_at();
        assert!(
            due.is_none_or(|due| wake_at.is_some_and(|at| at <= due)),
            "{wake_at:?} is after {due:?}"
        );
        assert!(!is_drained || wake_at.is_none_or(|at| at > self.now));
        if !self.has_changed && (self.keys.len() == 1 || is_drained && deadlines.is_empty()) {
            assert_eq!(wake_at, due);
        }
    }
}
