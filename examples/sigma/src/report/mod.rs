//! What the user gets: the alerts, their summary, and the coverage.

pub mod coverage;
mod group;
mod row;
mod summary;
mod values;

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;
use std::time::Duration;

use episode_runtime::{Coverage, Episodes};
use example_common::output::Stdout;

use self::group::Groups;
use self::row::Row;
use self::summary::Summary;
use crate::detect::Place;
use crate::detect::evidence::{Alert, Evidence, Header};
use crate::input::Log;
use crate::messages::{self, counted, say};
use crate::options::Options;
use crate::rules::{Choice, Threat};
use crate::sort::Sorter;

/// One record of an alert, and the log's own id for it.
pub type Step = (Place, Option<Arc<str>>);

pub struct Report<'a> {
    options: &'a Options,
    logs: &'a [Log],
    is_live: bool,
    out: Output,
    groups: Option<Groups>,
    /// For a live log: the time of the last alert, and that at which groups were last closed.
    clock: (Duration, Duration),
    alerts: u64,
    summary: Option<Summary>,
}

struct Output {
    out: BufWriter<Stdout>,
    is_terminal: bool,
    is_csv: bool,
    /// Rows that are not made in the order in which they are printed.
    sorter: Option<Sorter>,
}

impl Output {
    /// A timeline goes by time, and otherwise rows keep the order of their numbers.
    fn write(&mut self, time: Option<Duration>, number: u64, row: Vec<u8>) -> io::Result<()> {
        if let Some(sorter) = &mut self.sorter {
            let time = time.filter(|_| self.is_csv).map_or(u64::MAX, |time| time.as_nanos() as u64);
            sorter.push([time, number].map(u64::to_be_bytes).concat(), row);
            return Ok(());
        } else if self.is_terminal {
            messages::hide_progress();
        }
        self.out.write_all(&row)
    }
}

impl<'a> Report<'a> {
    pub fn new(options: &'a Options, logs: &'a [Log]) -> io::Result<Self> {
        let is_live = Log::is_live(logs);
        let is_csv = options.is_csv();
        let mut out = BufWriter::with_capacity(1 << 16, Stdout);
        if is_csv {
            out.write_all(if options.excel { "\u{feff}".as_bytes() } else { b"" })?;
            out.write_all(&row::columns(options)?)?;
        }
        let sorter = (!is_live && (is_csv || options.group.is_some())).then(Sorter::default);
        Ok(Self {
            options,
            logs,
            is_live,
            out: Output { out, is_terminal: io::stdout().is_terminal(), is_csv, sorter },
            groups: options.group().map(Groups::new),
            clock: Default::default(),
            alerts: 0,
            summary: (!options.coverage && (options.summary || io::stderr().is_terminal()))
                .then(Summary::default),
        })
    }

    pub fn alerts(&self) -> u64 {
        self.alerts
    }

    pub fn alert(
        &mut self,
        header: &Header,
        evidence: &Evidence,
        alert: &Alert,
        steps: &[Step],
        key: Option<&str>,
    ) -> io::Result<()> {
        let row = Row {
            variant: alert.variant,
            header: Cow::Borrowed(header),
            actor: Cow::Borrowed(&evidence.actor),
            fields: alert
                .fields
                .iter()
                .map(|&place| Cow::Borrowed(&evidence.fields[place]))
                .collect(),
            missing: (&alert.missing).into(),
            details: (&evidence.details).into(),
            record: evidence.record.as_deref().map(Cow::from),
            steps: steps.into(),
            key: key.map(Cow::from),
        };
        self.alerts += 1;
        if let Some(summary) = &mut self.summary {
            summary.add(Threat::EPISODES[alert.variant], header, evidence.actor.user.as_deref());
        }
        let Some(groups) = &mut self.groups else {
            return self.out.write(
                header.time,
                self.alerts,
                row.format(None, self.logs, self.options)?,
            );
        };
        groups.add(self.alerts, &row)?;
        // One wrong date must not close every group, so the clock takes two alerts to move.
        let Some(time) = header.time.filter(|_| self.is_live) else { return Ok(()) };
        let now = time.min(std::mem::replace(&mut self.clock.0, time));
        let disorder = self.options.disorder();
        if now > self.clock.1.saturating_add(disorder) {
            self.clock.1 = now;
            // A correlation's alert waits for the disorder, and may then be that far behind.
            self.close_groups(Some(now.saturating_sub(2 * disorder)))?;
        }
        Ok(())
    }

    fn close_groups(&mut self, now: Option<Duration>) -> io::Result<()> {
        let Some(groups) = &mut self.groups else { return Ok(()) };
        groups.drain(now, |group, first| {
            self.out.write(
                first.header.time,
                group.number,
                first.format(Some(group), self.logs, self.options)?,
            )
        })
    }

    /// Nobody waits for the lines of a file that go to a file.
    pub fn flush_if_watched(&mut self) -> io::Result<()> {
        if self.is_live || self.out.is_terminal { self.out.out.flush() } else { Ok(()) }
    }

    /// Prints the open groups, when a live log has gone quiet.
    pub fn pause(&mut self) -> io::Result<()> {
        self.close_groups(None)?;
        self.out.out.flush()
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.close_groups(None)?;
        messages::hide_progress();
        let Output { out, sorter, .. } = &mut self.out;
        sorter.take().unwrap_or_default().drain(|_, row| out.write_all(&row))?;
        out.flush()?;
        if self.alerts == 0 && self.options.narrows() && !self.options.coverage {
            say(
                "warning: no alert is within `--since`, `--until` and `--host`; `--coverage` lists the hosts and their times",
            );
        }
        Ok(())
    }

    pub fn summarise(&self, coverage: &Coverage<Threat>, choice: &Choice) {
        self.summary.iter().for_each(|summary| messages::put(summary.text()));
        let rules = choice.in_play(coverage);
        let seeing = rules.iter().filter(|&&threat| !coverage.is_blind(threat)).count();
        let why = if seeing < rules.len() && !self.options.coverage {
            "; `--coverage` says why not"
        } else {
            ""
        };
        messages::put(format_args!(
            "Coverage: {seeing} of {} could see these logs{why}\n",
            counted(rules.len() as u64, "rule")
        ));
    }
}

/// To the minute, in UTC.
fn minute(time: Duration) -> String {
    (chrono::DateTime::UNIX_EPOCH + time).format("%F %R").to_string()
}

/// The first and the last of some times.
#[derive(Clone, Copy, Default)]
struct Span(Option<[Duration; 2]>);

impl Span {
    fn add(&mut self, time: Option<Duration>) {
        if let Some(time) = time {
            self.0 =
                Some(self.0.map_or([time; 2], |[first, last]| [first.min(time), last.max(time)]));
        }
    }
}

impl std::fmt::Display for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.0.map_or("no time".into(), |ends| ends.map(minute).join(" to ")))
    }
}
