//! Puts the records that correlations need in order of time, and runs those.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use episode_runtime::{Evaluation, Key, Record, Tracer};
use example_common::order::{self, Bounds};
use serde::{Deserialize, Serialize};

use crate::detect::Place;
use crate::detect::evidence::{Evidence, Header};
use crate::options::Options;
use crate::report::{Report, Step};
use crate::rules::{Choice, Threat};
use crate::sort::{Sorter, decode, encode};

/// These two bound the memory.
const MOST_KEYS: usize = 100_000;
const MOST_WAITING_BYTES: usize = 48 << 20;

#[derive(Serialize, Deserialize)]
pub struct Needed {
    pub place: Place,
    pub record_id: Option<String>,
    pub time: Duration,
    pub evaluation: Evaluation<Threat>,
    pub json: String,
}

enum Order {
    /// Files end, so all their records can be sorted.
    Whole(Sorter),
    Live(Box<order::Sorter<Vec<u8>>>),
}

pub struct Correlator<'a> {
    order: Order,
    rules: Rules<'a>,
    /// How many records of a pipe went on before their time, for lack of room.
    pub hurried: u64,
}

struct Rules<'a> {
    options: &'a Options,
    choice: &'a Choice,
    record: Record<Threat>,
    tracer: Tracer<Key, Threat, Step>,
    /// Of a pipe's records.
    waiting_bytes: usize,
}

fn size(encoded: &[u8]) -> usize {
    encoded.len() + 96
}

impl<'a> Correlator<'a> {
    pub fn new(options: &'a Options, choice: &'a Choice, is_live: bool) -> Self {
        let order = if is_live {
            Order::Live(Box::new(order::Sorter::new(Bounds::new(options.disorder()))))
        } else {
            Order::Whole(Sorter::default())
        };
        let (record, tracer) = (choice.blank.clone(), Tracer::with_limit(MOST_KEYS));
        Self {
            order,
            rules: Rules { options, choice, record, tracer, waiting_bytes: 0 },
            hurried: 0,
        }
    }

    /// Returns whether the record was in time.
    pub fn push(&mut self, needed: &Needed, report: &mut Report<'_>) -> io::Result<bool> {
        let (Needed { time, place, .. }, encoded) = (needed, encode(needed)?);
        match &mut self.order {
            Order::Whole(sorter) => sorter.push(
                [time.as_nanos() as u64, place.log as u64, place.record]
                    .map(u64::to_be_bytes)
                    .concat(),
                encoded,
            )?,
            Order::Live(sorter) => {
                let size = size(&encoded);
                let Ok(ready) = sorter.push(*time, encoded) else { return Ok(false) };
                self.rules.waiting_bytes += size;
                self.rules.take_all(ready, report)?;
                while self.rules.waiting_bytes > MOST_WAITING_BYTES {
                    self.hurried += 1;
                    self.rules.take_all(sorter.release_oldest(), report)?;
                }
            }
        }
        Ok(true)
    }

    pub fn pause(&mut self, report: &mut Report<'_>) -> io::Result<()> {
        if let Order::Live(sorter) = &mut self.order {
            self.rules.take_all(sorter.pause(), report)
        } else {
            Ok(())
        }
    }

    pub fn finish(&mut self, report: &mut Report<'_>) -> io::Result<()> {
        match &mut self.order {
            Order::Whole(sorter) => {
                sorter.drain(|_, encoded| self.rules.take(None, decode(&encoded)?, report))
            }
            Order::Live(sorter) => self.rules.take_all(sorter.end(), report),
        }
    }

    pub fn evicted(&self) -> u64 {
        self.rules.tracer.evicted()
    }
}

impl Rules<'_> {
    fn take_all(
        &mut self,
        ready: impl IntoIterator<Item = (Duration, Vec<u8>)>,
        report: &mut Report<'_>,
    ) -> io::Result<()> {
        ready.into_iter().try_for_each(|(time, encoded)| {
            self.waiting_bytes -= size(&encoded);
            self.take(Some(time), decode(&encoded)?, report)
        })
    }

    /// A pipe's record may be taken at a later time than its own. Its detections have been reported,
    /// and `apply_key_at` does not give them again.
    fn take(
        &mut self,
        taken_at: Option<Duration>,
        needed: Needed,
        report: &mut Report<'_>,
    ) -> io::Result<()> {
        let Needed { place, record_id, time, evaluation, json } = needed;
        let (step, mut traces) = ((place, record_id.map(Arc::from)), Vec::new());
        for key in evaluation.keys() {
            let own = self
                .tracer
                .apply_key_at(&key, taken_at.unwrap_or(time), &evaluation, || step.clone());
            traces.extend(
                own.map_err(io::Error::other)?
                    .filter(|own| self.choice.shows(own.1.alert().episode())),
            );
        }
        if traces.is_empty() {
            return Ok(());
        }
        traces.sort_by_key(|(_, trace)| trace.alert().episode() as usize);
        // Few records complete an alert, so only then is the evidence worth making.
        self.record.read_json(json.as_bytes()).map_err(io::Error::other)?;
        let header = Header::new(&self.record, Some(time), self.options.source().is_none());
        let threats = Vec::from_iter(
            traces
                .iter()
                .map(|own| own.1.alert().episode())
                .filter(|_| self.options.shows(&header)),
        );
        let evidence = Evidence::new(&threats, &self.record, json.as_bytes(), self.options);
        for (alert, (key, trace)) in evidence.alerts.iter().zip(&traces) {
            let steps = Vec::from_iter(trace.steps().map(|own| own.1.clone()));
            report.alert(&header, &evidence, alert, &steps, Some(&key.to_string()))?;
        }
        Ok(())
    }
}
