//! The rules of an ordinary application, beside code that is written for them by hand.

mod by_hand;
mod compiled;
pub mod events;

use std::hint::black_box;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use episode_runtime::{Alert, Key, KeyValue, Keyed, TimeWindow, Tracer};

use self::by_hand::ByHand;
use self::compiled::{pushed, routed};
use self::events::{Event, Kind, ORDINARY_KINDS, Source};

pub const KEYS: &[u32] = &[1000, 100_000, 500_000];
const MEASURE_KEYS: &[u32] = &[1000, 100_000, 1];
/// The events that are drawn at a time. They fit the second cache.
const BATCH: usize = 1024;

pub trait Detector: Default {
    fn take(&mut self, time: Duration, event: &Event, alerts: &mut impl Alerts);
}

/// Where a detector's alerts go.
pub trait Alerts {
    fn add(&mut self, rule: &'static str, key: &impl KeyValue, time: u64, is_resolved: bool);
    fn routed<M: TimeWindow<Span = Duration>>(&mut self, key: Key, alert: Alert<M>);

    #[inline(always)]
    fn compiled<M: TimeWindow<Span = Duration>>(&mut self, key: &impl KeyValue, alert: Alert<M>) {
        let (rule, time) = (alert.episode().episode_name(), alert.time().as_nanos() as u64);
        self.add(rule, key, time, alert.is_resolved());
    }
}

/// For timing.
impl Alerts for () {
    #[inline(always)]
    fn add(&mut self, rule: &'static str, key: &impl KeyValue, time: u64, is_resolved: bool) {
        black_box((rule, key, time, is_resolved));
    }

    #[inline(always)]
    fn routed<M: TimeWindow<Span = Duration>>(&mut self, key: Key, alert: Alert<M>) {
        black_box((&key, alert));
    }
}

/// For checking that detectors agree.
pub type Told = Vec<(u64, &'static str, Key, bool)>;

impl Alerts for Told {
    fn add(&mut self, rule: &'static str, key: &impl KeyValue, time: u64, is_resolved: bool) {
        self.push((time, rule, Key::of(key), is_resolved));
    }

    fn routed<M: TimeWindow<Span = Duration>>(&mut self, key: Key, alert: Alert<M>) {
        let (rule, time) = (alert.episode().episode_name(), alert.time().as_nanos() as u64);
        self.push((time, rule, key, alert.is_resolved()));
    }
}

/// A detector in its steady state, with its source.
pub trait Running {
    /// Gives it at least so many events, and returns the time that it took for that many.
    fn time(&mut self, events: u64) -> Duration;
    fn tell(&mut self, events: u64) -> Told;
}

impl<D: Detector> Running for (D, Source) {
    #[inline(never)]
    fn time(&mut self, events: u64) -> Duration {
        let (batches, mut taken) = (events.div_ceil(BATCH as u64), Duration::ZERO);
        for _ in 0..batches {
            let (batch, start) = (self.1.batch(BATCH), Instant::now());
            batch.iter().for_each(|(time, event)| self.0.take(*time, event, &mut ()));
            taken += start.elapsed();
        }
        taken.mul_f64(events as f64 / (batches * BATCH as u64) as f64)
    }

    fn tell(&mut self, events: u64) -> Told {
        let mut told = Told::new();
        for _ in 0..events.div_ceil(BATCH as u64) {
            self.1
                .batch(BATCH)
                .iter()
                .for_each(|(time, event)| self.0.take(*time, event, &mut told));
        }
        told.sort();
        told
    }
}

type Make = fn(Source) -> Box<dyn Running>;

fn make<D: Detector + 'static>(source: Source) -> Box<dyn Running> {
    Box::new((D::default(), source))
}

/// Some rules, and their contenders. The first of those is written by hand.
pub struct Contest {
    pub name: &'static str,
    kinds: &'static [Kind],
    pub keys: &'static [u32],
    pub contenders: Vec<(&'static str, Make)>,
}

impl Contest {
    pub fn source(&self, keys: u32) -> Source {
        Source::new(self.kinds, keys)
    }

    /// Runs each contender for two windows, and checks that all give the same alerts.
    pub fn start(&self, keys: u32) -> Vec<Box<dyn Running>> {
        let mut expected = None;
        let start = |&(name, make): &(&'static str, Make)| {
            let mut running = make(self.source(keys));
            let told = running.tell(2 * self.source(keys).events_per_window);
            let is_same = *expected.get_or_insert_with(|| told.clone()) == told;
            assert!(
                is_same && (keys == 1 || !told.is_empty()),
                "{name} gives other alerts for {}",
                self.name
            );
            running
        };
        self.contenders.iter().map(start).collect()
    }
}

/// No key may be dropped, or the alerts would differ.
struct Unlimited<T>(T);

macro_rules! unlimited {
    ($($map:ty),*) => {$(
        impl Default for Unlimited<$map> {
            fn default() -> Self {
                Self(<$map>::with_limit(usize::MAX))
            }
        }

        impl Detector for Unlimited<$map> {
            #[inline(always)]
            fn take(&mut self, time: Duration, event: &Event, alerts: &mut impl Alerts) {
                self.0.take(time, event, alerts);
            }
        }
    )*};
}
unlimited!(Keyed<Key, compiled::All>, Tracer<Key, compiled::All, u64>);

pub fn contests() -> Vec<Contest> {
    macro_rules! alone {
        ($rule:ident, $key:ty, $kinds:expr) => {
            Contest {
                name: stringify!($rule),
                kinds: $kinds,
                keys: KEYS,
                contenders: vec![
                    ("by hand", make::<ByHand<by_hand::$rule>>),
                    ("route_at", make::<Keyed<Key, routed::$rule>>),
                    ("push_at", make::<Keyed<$key, pushed::$rule>>),
                    ("Tracer", make::<Tracer<Key, routed::$rule, u64>>),
                ],
            }
        };
    }
    let all = Contest {
        name: "All",
        kinds: ORDINARY_KINDS,
        keys: KEYS,
        contenders: vec![
            ("by hand", make::<ByHand<by_hand::All>>),
            ("route_at", make::<Unlimited<Keyed<Key, compiled::All>>>),
            ("Tracer", make::<Unlimited<Tracer<Key, compiled::All, u64>>>),
        ],
    };
    vec![
        all,
        alone!(Count, String, &[0]),
        alone!(Distinct, IpAddr, &[0]),
        alone!(Sequence, String, &[1, 2, 3]),
        alone!(Bucket, IpAddr, &[4]),
        alone!(Absence, u64, &[5, 6]),
        alone!(Sum, (u32, u16), &[7]),
        alone!(Latch, u32, &[8]),
        alone!(Where, u64, &[9, 10]),
        Contest { keys: MEASURE_KEYS, ..alone!(Ratio, u32, &[11]) },
        Contest { keys: MEASURE_KEYS, ..alone!(Mean, u32, &[11]) },
    ]
}
