//! One worker's partitions, each with a `Tracer` of its own.

use std::collections::HashMap;
use std::io;

use episode_runtime::{Key, RandomState, Restored, Trace, Tracer};

use super::messages::{Found, KeyedEvent, Place, Report, Share, Turn};
use super::text::Log;
use endpoint_rules::alert::{Alert, host};
use endpoint_rules::rules::Rule;
use example_common::input::invalid;

type Partition = Tracer<Key, Rule, Place>;

pub struct Detector<'a> {
    logs: &'a [Log],
    partitions: HashMap<usize, Box<Partition>, RandomState>,
    /// On the keys of each partition.
    limit: usize,
    waiting: Vec<KeyedEvent>,
    alerts: Vec<Found>,
}

impl<'a> Detector<'a> {
    pub fn new(logs: &'a [Log], saved: Vec<Share>, limit: usize) -> io::Result<Self> {
        let (partitions, waiting, alerts) = Default::default();
        let mut detector = Self { logs, partitions, limit, waiting, alerts };
        for Share { snapshots, waiting } in saved {
            detector.waiting.extend(waiting);
            for (number, snapshot) in snapshots {
                let restored: Restored<Partition> =
                    postcard::from_bytes(&snapshot).map_err(io::Error::other)?;
                if let Some(rule) = restored.changed().next() {
                    return Err(invalid(format!(
                        "the rule {rule} has changed since the checkpoint; name new folders for \
                         --state and --output"
                    )));
                }
                // A checkpoint opens whole, even if it was taken under a higher limit.
                let mut rules = restored.into_inner();
                rules.set_limit(limit.max(rules.len()));
                detector.partitions.insert(number, rules.into());
            }
        }
        Ok(detector)
    }

    /// Adds to the events that wait, and takes those up to the horizon.
    pub fn take(
        &mut self,
        events: impl Iterator<Item = KeyedEvent>,
        horizon: Option<Turn>,
    ) -> io::Result<()> {
        self.waiting.extend(events);
        let Some(horizon) = horizon else { return Ok(()) };
        self.waiting.sort_by_key(|event| event.turn);
        let ready = self.waiting.partition_point(|event| event.turn <= horizon);
        for KeyedEvent { turn: (time, place), event, keys } in self.waiting.drain(..ready) {
            for (partition, key) in keys {
                let rules = self.partitions.entry(partition);
                let rules = rules.or_insert_with(|| Partition::with_limit(self.limit).into());
                let traces = rules.route_key_at(&key, time, &event, || place);
                for (key, trace) in traces.map_err(io::Error::other)? {
                    self.alerts.push(found(self.logs, &key, &trace)?);
                }
            }
        }
        // So a wait runs out even in a partition that gets no more events.
        for rules in self.partitions.values_mut() {
            for (key, trace) in rules.advance_to(horizon.0).map_err(io::Error::other)? {
                self.alerts.push(found(self.logs, &key, &trace)?);
            }
        }
        Ok(())
    }

    /// Hands over the alerts since the last report and, if it `saves`, a copy of the state.
    pub fn report(&mut self, saves: bool) -> io::Result<Report> {
        let mut share = Share::default();
        if saves {
            for (&number, rules) in &mut self.partitions {
                rules.expire(rules.now()).map_err(io::Error::other)?;
                if !rules.is_empty() || rules.evicted() > 0 {
                    let snapshot = postcard::to_stdvec(rules).map_err(io::Error::other)?;
                    share.snapshots.push((number, snapshot));
                }
            }
            share.waiting.clone_from(&self.waiting);
        }
        let evicted = self.partitions.values().map(|rules| rules.evicted()).sum();
        Ok(Report { alerts: std::mem::take(&mut self.alerts), evicted, share })
    }
}

fn found(logs: &[Log], key: &Key, trace: &Trace<Rule, Place>) -> io::Result<Found> {
    /// With several logs, each of the alert's lines is in the file at the same place.
    #[derive(serde::Serialize)]
    struct Printed<'a> {
        #[serde(flatten)]
        alert: Alert,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        files: Vec<std::borrow::Cow<'a, str>>,
    }
    let steps = trace.steps().filter(|_| logs.len() > 1);
    let files = steps.map(|(_, &(log, _))| logs[log].path.to_string_lossy()).collect();
    let printed = Printed { alert: Alert::new(key, trace, |&(_, line)| line), files };
    let time = trace.alert().time();
    let rule = trace.alert().episode();
    let last = trace.steps().next_back();
    Ok(Found {
        time,
        is_overdue: last.is_some_and(|(then, _)| then < time),
        last_event: last.map(|(_, &place)| place),
        rule: rule as usize,
        json: example_common::output::json_line(&serde_json::to_string(&printed)?),
        lingering_host: matches!(rule, Rule::Lingering).then(|| host(key).into()),
    })
}
