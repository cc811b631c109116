//! Puts the records that correlations need in order of time, and runs those.

use std::io;
use std::time::Duration;

use episode_runtime::{Key, Reorder, Routes, Tracer};

use crate::detect::Detector;
use crate::output::{Alert, Place};
use crate::rules::Threat;
use crate::sort::{MOST_HELD, Sorter};

/// These two bound the memory.
const MOST_KEYS: usize = 100_000;
const MOST_WAITING: usize = 20_000;
/// In a pipe, a record further ahead than this moves the clock only if the next one bears it out.
const MAX_LEAP: Duration = Duration::from_secs(3600);

type Emit<'a> = &'a mut dyn FnMut(Alert) -> io::Result<()>;

enum Order {
    /// Files end, so all their records can be sorted.
    Whole(Sorter),
    Bounded(Reorder<Duration, (Place, String)>),
}

pub struct Correlator<'a> {
    order: Order,
    rules: Rules<'a>,
}

struct Rules<'a> {
    detector: Detector<'a>,
    tracer: Tracer<Key, Threat, Place>,
}

impl<'a> Correlator<'a> {
    /// Only a pipe has a bound on its disorder.
    pub fn new(detector: Detector<'a>, disorder: Option<Duration>) -> Self {
        let order = disorder.map_or(Order::Whole(Sorter::new(MOST_HELD)), |bound| {
            Order::Bounded(
                Reorder::with_limit(bound, MOST_WAITING).with_max_leap(MAX_LEAP.max(bound)),
            )
        });
        Self { order, rules: Rules { detector, tracer: Tracer::with_limit(MOST_KEYS) } }
    }

    /// Returns whether the record was in time.
    pub fn push(
        &mut self,
        time: Duration,
        place: Place,
        text: String,
        emit: Emit<'_>,
    ) -> io::Result<bool> {
        match &mut self.order {
            Order::Whole(sorter) => {
                sorter.push([time.as_nanos() as u64, place.log as u64, place.record], text)?
            }
            Order::Bounded(reorder) => match reorder.push(time, (place, text)) {
                Ok(mut ready) => ready.try_for_each(|(time, (place, text))| {
                    self.rules.take(time, place, &text, emit)
                })?,
                Err(_) => return Ok(false),
            },
        }
        Ok(true)
    }

    pub fn drain(&mut self, emit: Emit<'_>) -> io::Result<()> {
        match &mut self.order {
            Order::Whole(sorter) => sorter.drain(|[time, log, record], text| {
                self.rules.take(
                    Duration::from_nanos(time),
                    Place { log: log as usize, record },
                    &text,
                    emit,
                )
            }),
            Order::Bounded(reorder) => reorder
                .drain()
                .try_for_each(|(time, (place, text))| self.rules.take(time, place, &text, emit)),
        }
    }

    pub fn evicted(&self) -> u64 {
        self.rules.tracer.evicted()
    }
}

impl Rules<'_> {
    /// Its detections have been reported, and `route_key_at` does not give them again.
    fn take(&mut self, time: Duration, place: Place, text: &str, emit: Emit<'_>) -> io::Result<()> {
        let Self { detector, tracer } = self;
        detector.read(text).map_err(io::Error::other)?;
        let mut traces = Vec::new();
        for key in Threat::keys_of(&detector.record) {
            traces.extend(
                tracer
                    .route_key_at(&key, time, &detector.record, || place)
                    .map_err(io::Error::other)?,
            );
        }
        traces.sort_by_key(|(_, trace)| trace.alert().episode() as usize);
        for (key, trace) in traces {
            let (threat, places) =
                (trace.alert().episode(), trace.steps().map(|(_, &place)| place).collect());
            if detector.shown[threat as usize] {
                emit(Alert {
                    threat,
                    place,
                    correlation: Some((key, places)),
                    evidence: detector.evidence(threat, Some(time), text),
                })?;
            }
        }
        Ok(())
    }
}
