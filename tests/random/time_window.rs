//! Compares alerts in a time window with the reference.

use std::time::Duration;

use episode_reference::{Event, Spec};
use episode_runtime::{Keyed, Monitor, Reads, TimeWindow};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::{alerts_by_key, alphabet, for_all, seen};

pub trait Ticks: Copy {
    /// The generator writes durations in milliseconds.
    const UNIT: u64;
    fn new(ticks: u64) -> Self;
    fn get(self) -> u64;
}

impl Ticks for u64 {
    const UNIT: u64 = 1;

    fn new(ticks: u64) -> Self {
        ticks
    }

    fn get(self) -> u64 {
        self
    }
}

impl Ticks for Duration {
    const UNIT: u64 = 1_000_000;

    fn new(ticks: u64) -> Self {
        Self::from_nanos(ticks)
    }

    fn get(self) -> u64 {
        self.as_nanos().try_into().expect("a span of at most u64::MAX ns")
    }
}

/// Keyed events with many ties, from time 0 or up against `u64::MAX`. Some runs
/// are long enough for ranks to be renumbered.
fn streams(spec: &Spec, unit: u64) -> BoxedStrategy<Vec<(u8, Event)>> {
    let gap = prop_oneof![30 => Just(0), 16 => Just(unit), 3 => 0..unit * 8, 1 => Just(spec.max_span.min(unit * 1000))];
    let start = prop_oneof![Just(0), Just(u64::MAX - unit * 100)];
    let events = vec((0..3_u8, gap, prop::sample::select(alphabet(spec))), 0..900);
    let timed = |(mut now, events): (u64, Vec<(u8, u64, u8)>)| {
        let event = |(key, gap, letter)| {
            now = now.saturating_add(gap);
            (key, (now, letter))
        };
        events.into_iter().map(event).collect()
    };
    (start, events).prop_map(timed).boxed()
}

pub fn check<M: Reads<E> + TimeWindow<Span: Ticks>, E: From<u8>>(spec: &Spec, seed: u64) {
    for_all(seed, 8, streams(spec, M::Span::UNIT), |stream| {
        let events: Vec<Event> = stream.into_iter().map(|(_, event)| event).collect();
        let mut monitor = Monitor::<M>::new();
        // Some streams begin centuries from now.
        _ = monitor.advance_to(Ticks::new(events.first().map_or(0, |event| event.0)))?;
        for (index, (&(time, letter), expected)) in
            events.iter().zip(spec.alerts(&events)).enumerate()
        {
            let alerts = monitor.push_at::<E>(Ticks::new(time), E::from(letter))?;
            prop_assert_eq!(seen(alerts, time, Ticks::get), expected, "event {}", index);
            // A refused event must leave no trace in what follows.
            prop_assert!(
                time == 0 || monitor.push_at::<E>(Ticks::new(time - 1), E::from(letter)).is_err()
            );
            let held: Vec<bool> = (0..spec.variants.len())
                .map(|variant| monitor.holds(M::EPISODES[variant]))
                .collect();
            prop_assert_eq!(held, spec.holds(&events[..=index], time), "event {}", index);
        }
        Ok(())
    });
}

pub fn check_keyed<M: Reads<E> + TimeWindow<Span: Ticks>, E: From<u8>>(spec: &Spec, seed: u64) {
    for_all(seed, 8, (streams(spec, M::Span::UNIT), any::<bool>()), |(stream, expire)| {
        let mut keyed = Keyed::<u8, M>::with_limit(3);
        for (&(key, (time, letter)), expected) in stream.iter().zip(alerts_by_key(spec, &stream)) {
            if expire || keyed.now().get() == 0 {
                keyed.expire(Ticks::new(time))?;
            }
            let alerts = keyed.push_at::<_, E>(&key, Ticks::new(time), E::from(letter))?;
            prop_assert_eq!(seen(alerts, time, Ticks::get), expected);
            prop_assert!(
                time == 0
                    || keyed.push_at::<_, E>(&key, Ticks::new(time - 1), E::from(letter)).is_err()
            );
        }
        prop_assert_eq!(keyed.evicted(), 0);
        Ok(())
    });
}
