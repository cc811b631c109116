//! What the user gets: the alerts, their summary, and the coverage.

pub mod coverage;
mod group;
mod row;
mod summary;

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::Arc;
use std::time::Duration;

use episode_runtime::{Coverage, Episodes};

use self::group::{Groups, Joined};
use self::row::Row;
use self::summary::Summary;
use crate::detect::Place;
use crate::detect::evidence::{Alert, Evidence, Header};
use crate::input::Log;
use crate::messages::{self, say};
use crate::options::Options;
use crate::rules::{Choice, Threat};
use crate::sort::{Sorter, encode};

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
    /// By variant, how its lines of JSON begin.
    starts: Vec<String>,
    row: String,
    alerts: u64,
    summary: Option<Summary>,
}

struct Output {
    out: BufWriter<Stdout>,
    is_terminal: bool,
    is_csv: bool,
    ending: &'static str,
    /// Rows that are not made in the order in which they are printed.
    sorter: Option<Sorter>,
}

impl Output {
    /// A timeline goes by time, and otherwise rows keep the order of their numbers.
    fn write(&mut self, time: Option<Duration>, number: u64, row: &str) -> io::Result<()> {
        if let Some(sorter) = &mut self.sorter {
            let time = time.filter(|_| self.is_csv).map_or(u64::MAX, |time| time.as_nanos() as u64);
            return sorter.push([time, number].map(u64::to_be_bytes).concat(), row.into());
        } else if self.is_terminal {
            messages::hide_progress();
        }
        self.out.write_all(row.as_bytes())?;
        self.out.write_all(self.ending.as_bytes())
    }
}

impl<'a> Report<'a> {
    pub fn new(options: &'a Options, logs: &'a [Log]) -> io::Result<Self> {
        let is_live = Log::is_live(logs);
        let is_csv = options.is_csv();
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
        let (mark, ending) = if options.excel {
            ("\u{feff}", "\r\n")
        } else {
            ("", if is_csv { "\n" } else { "}\n" })
        };
        if is_csv {
            write!(out, "{mark}{}{ending}", row::columns(options))?;
        }
        let sorter = (!is_live && (is_csv || options.group.is_some())).then(Sorter::default);
        Ok(Self {
            options,
            logs,
            is_live,
            out: Output { out, is_terminal: io::stdout().is_terminal(), is_csv, ending, sorter },
            groups: options.group().map(Groups::new),
            clock: Default::default(),
            starts: vec![String::new(); Threat::EPISODES.len()],
            row: String::new(),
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
        let row = Row { header, evidence, alert, steps, key, logs: self.logs };
        let threat = Threat::EPISODES[alert.variant];
        self.alerts += 1;
        self.summary.iter_mut().for_each(|summary| summary.add(threat, header));
        self.row.clear();
        if self.out.is_csv {
            row.csv(&mut self.row);
        } else {
            let start = &mut self.starts[alert.variant];
            if start.is_empty() {
                *start = Row::json_start(threat);
            }
            self.row += start;
            row.json(&mut self.row);
        }
        let Some(groups) = &mut self.groups else {
            return self.out.write(header.time, self.alerts, &self.row);
        };
        let kind = encode(&(alert.variant, header.host.as_deref().map(str::to_lowercase), key))?;
        let row = std::mem::take(&mut self.row);
        groups.push(&Joined {
            kind,
            number: self.alerts,
            span: header.time.map(|time| [time; 2]),
            count: 1,
            row,
        })?;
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
        groups.drain(now, |Joined { number, span, count, mut row, .. }| {
            row += &row::group(count, span.map(|own| own[1]), self.out.is_csv);
            self.out.write(span.map(|own| own[0]), number, &row)
        })
    }

    /// Nobody waits for the lines of a file that go to a file.
    pub fn flush_if_watched(&mut self) -> io::Result<()> {
        if self.is_live || self.out.is_terminal { self.out.out.flush() } else { Ok(()) }
    }

    /// For a live log that has gone quiet.
    pub fn pause(&mut self) -> io::Result<()> {
        self.close_groups(None)?;
        self.out.out.flush()
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.close_groups(None)?;
        messages::hide_progress();
        let Output { out, ending, sorter, .. } = &mut self.out;
        sorter
            .take()
            .unwrap_or_default()
            .drain(|_, row| out.write_all(&row).and_then(|()| out.write_all(ending.as_bytes())))?;
        out.flush()?;
        if self.alerts == 0 && self.options.narrows() && !self.options.coverage {
            say(
                "warning: no alert is within `--since`, `--until` and `--host`; `--coverage` lists the hosts and their times",
            );
        }
        Ok(())
    }

    pub fn summarise(&self, coverage: &Coverage<Threat>, choice: &Choice) {
        self.summary.iter().for_each(|summary| messages::put(summary.text(coverage, choice)));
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
        f.pad(&self.0.map_or("no time".into(), |own| own.map(minute).join(" to ")))
    }
}
