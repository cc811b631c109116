//! Puts the records that correlations need in order of time, and runs those.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use episode_runtime::{Evaluation, Key, Record, Tracer};
use example_common::order::{self, Bounds};
use example_common::skew::Skew;
use serde::{Deserialize, Serialize};

use crate::detect::evidence::{Evidence, Header};
use crate::detect::{Place, zeek};
use crate::input::Log;
use crate::messages::fail;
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

/// An encoded `Needed`, with a time.
type Waiting = (Duration, Vec<u8>);

enum Order {
    /// Files end, so all their records can be sorted.
    Whole(Sorter),
    Live(Box<Live>),
}

struct Live {
    skew: Skew<Vec<u8>>,
    sorter: order::Sorter<Vec<u8>>,
}

pub struct Correlator<'a> {
    order: Order,
    rules: Rules<'a>,
    /// Whether records of a pipe have gone on before their time, for lack of room.
    has_hurried: bool,
}

struct Rules<'a> {
    options: &'a Options,
    choice: &'a Choice,
    logs: &'a [Log],
    record: Record<Threat>,
    tracer: Tracer<Key, Threat, Step>,
    /// Of a pipe's records.
    waiting_bytes: usize,
    too_late: u64,
    in_future: u64,
}

fn size(encoded: &[u8]) -> usize {
    encoded.len() + 96
}

impl<'a> Correlator<'a> {
    pub fn new(options: &'a Options, choice: &'a Choice, logs: &'a [Log]) -> Self {
        let bounds = Bounds::new(options.disorder());
        let order = if Log::is_live(logs) {
            Order::Live(Box::new(Live {
                skew: Skew::new(bounds),
                sorter: order::Sorter::new(bounds),
            }))
        } else {
            Order::Whole(Sorter::default())
        };
        let (record, tracer) = (choice.blank.clone(), Tracer::with_limit(MOST_KEYS));
        let rules = Rules {
            options,
            choice,
            logs,
            record,
            tracer,
            waiting_bytes: 0,
            too_late: 0,
            in_future: 0,
        };
        Self { order, rules, has_hurried: false }
    }

    pub fn push(&mut self, host: &str, needed: &Needed, report: &mut Report<'_>) -> io::Result<()> {
        let (Needed { time, place, .. }, encoded) = (needed, encode(needed)?);
        let Live { skew, sorter } = match &mut self.order {
            Order::Live(live) => &mut **live,
            Order::Whole(sorter) => {
                sorter.push(
                    [time.as_nanos() as u64, place.log as u64, place.record]
                        .map(u64::to_be_bytes)
                        .concat(),
                    encoded,
                );
                return Ok(());
            }
        };
        self.rules.waiting_bytes += size(&encoded);
        self.rules.sort(skew.push(host, *time, encoded), sorter, report)?;
        while self.rules.waiting_bytes > MOST_WAITING_BYTES {
            if !std::mem::replace(&mut self.has_hurried, true) {
                fail(
                    "more records wait to be sorted than memory holds, so some go on early, and correlations may be wrong; lower `--disorder`, or scan a file",
                );
            }
            match sorter.release_oldest() {
                None => self.rules.sort(skew.release_oldest(), sorter, report)?,
                oldest => self.rules.take_all(oldest, report)?,
            }
        }
        Ok(())
    }

    pub fn pause(&mut self, report: &mut Report<'_>) -> io::Result<()> {
        let Order::Live(live) = &mut self.order else { return Ok(()) };
        self.rules.sort(live.skew.pause(), &mut live.sorter, report)?;
        self.rules.take_all(live.sorter.pause(), report)
    }

    /// Returns how many records were too late.
    pub fn finish(&mut self, report: &mut Report<'_>) -> io::Result<u64> {
        match &mut self.order {
            Order::Whole(sorter) => {
                sorter.drain(|_, encoded| self.rules.take(None, decode(&encoded)?, report))?
            }
            Order::Live(live) => {
                self.rules.sort(live.skew.end(), &mut live.sorter, report)?;
                self.rules.take_all(live.sorter.end(), report)?;
            }
        }
        Ok(self.rules.too_late)
    }
}

impl Rules<'_> {
    fn sort(
        &mut self,
        records: impl IntoIterator<Item = Waiting>,
        sorter: &mut order::Sorter<Vec<u8>>,
        report: &mut Report<'_>,
    ) -> io::Result<()> {
        records.into_iter().try_for_each(|(time, encoded)| match sorter.push(time, encoded) {
            Ok(ready) => self.take_all(ready, report),
            Err(refused) => {
                let (is_future, encoded) = (refused.is_leap(), refused.into_item());
                self.waiting_bytes -= size(&encoded);
                decode(&encoded).map(|Needed { place, .. }| self.refuse(place, is_future))
            }
        })
    }

    fn refuse(&mut self, Place { log, record }: Place, is_future: bool) {
        let (count, cause) = if is_future {
            (
                &mut self.in_future,
                "is dated in the future, so correlations pass it over; check its host's clock, and this one's",
            )
        } else {
            (
                &mut self.too_late,
                "is too late for the correlations; raise `--disorder`, or scan a file",
            )
        };
        *count += 1;
        if *count == 1 {
            fail(format_args!("{}: record {record} {cause} (said only once)", self.logs[log]));
        }
    }

    fn take_all(
        &mut self,
        ready: impl IntoIterator<Item = Waiting>,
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
        let (step, mut traces, was_exact) =
            ((place, record_id.map(Arc::from)), Vec::new(), self.tracer.evicted() == 0);
        for key in evaluation.keys() {
            let applied =
                self.tracer
                    .apply_key_at(&key, taken_at.unwrap_or(time), &evaluation, || step.clone());
            let is_shown = |threat| self.choice.shows(threat);
            if let Err(error) = applied.map(|all| {
                traces.extend(all.filter(|(_, trace)| is_shown(trace.alert().episode())))
            }) {
                self.refuse(place, error.is_leap());
                break;
            }
        }
        if was_exact && self.tracer.evicted() > 0 {
            fail(format_args!(
                "correlations have over {MOST_KEYS} keys and drop some, so alerts may be missing; scan fewer hosts at a time"
            ));
        }
        if traces.is_empty() {
            return Ok(());
        }
        traces.sort_by_key(|(_, trace)| trace.alert().episode() as usize);
        // Few records complete an alert, so only then is the evidence worth making.
        self.record.read_json(json.as_bytes()).map_err(io::Error::other)?;
        zeek::name_service(&mut self.record, &self.logs[place.log], self.options);
        let header = Header::new(&self.record, Some(time), self.options);
        let threats = traces.iter().map(|(_, trace)| trace.alert().episode());
        let threats = Vec::from_iter(threats.filter(|_| self.options.shows(&header)));
        let evidence = Evidence::new(&threats, &self.record, json.as_bytes(), self.options);
        for (alert, (key, trace)) in evidence.alerts.iter().zip(&traces) {
            let steps = Vec::from_iter(trace.steps().map(|(_, step)| step.clone()));
            report.alert(&header, &evidence, alert, &steps, Some(&key.to_string()))?;
        }
        Ok(())
    }
}
