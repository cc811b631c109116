//! Takes the findings of each batch in order: numbers their records, prints them, and judges each log as a whole.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, IsTerminal};

use crate::correlate::Correlator;
use crate::detect::{Detector, Finding, Findings};
use crate::input::Log;
use crate::options::Options;
use crate::output::{Alert, Output, Place};
use crate::summary::{Summary, say};

/// For each log. Further bad records are only counted.
const MOST_WARNINGS: u64 = 100;
/// Further logs with the same fault as a whole are only counted.
const MOST_ALIKE: u64 = 10;
const EXPECTED: &str = "A Windows event needs `Channel` and `EventID`: flat as from NXLog, under `Event.System` as in \
    an .evtx file, or as Winlogbeat's `winlog.channel` and `winlog.event_id`. Wazuh's JSON and that of Get-WinEvent \
    lack them. For another kind of log, give its source, as in `--product aws --service cloudtrail`";

pub struct Sink<'a> {
    options: &'a Options,
    logs: &'a [Log],
    is_live: bool,
    correlator: Correlator<'a>,
    output: Output<'a>,
    summary: Summary,
    current: Current,
    needed: u64,
    has_known_channel: bool,
    has_failed: bool,
    /// How many logs have each fault as a whole.
    verdicts: BTreeMap<&'static str, u64>,
}

/// Of the log that is being read.
#[derive(Default)]
struct Current {
    records: u64,
    bad: u64,
    has_channel: bool,
    has_known_channel: bool,
    is_timeless: bool,
    is_renamed: bool,
    has_point: bool,
    /// Those about bad records before any good one. They are not shown if it turns out to be no log.
    held_warnings: Vec<String>,
}

fn emit(output: &mut Output<'_>, summary: &mut Summary, alert: &Alert) -> io::Result<()> {
    summary.count(alert.threat);
    output.write(alert)
}

impl<'a> Sink<'a> {
    pub fn new(options: &'a Options, logs: &'a [Log], detector: Detector<'a>) -> io::Result<Self> {
        let is_live = Log::is_live(logs);
        Ok(Self {
            options,
            logs,
            is_live,
            correlator: Correlator::new(detector, is_live.then(|| options.disorder())),
            output: Output::new(options, logs, is_live)?,
            summary: Summary::new(),
            current: Current::default(),
            needed: 0,
            has_known_channel: false,
            has_failed: false,
            verdicts: BTreeMap::new(),
        })
    }

    pub fn take(&mut self, Findings { all, tally, end }: Findings) -> io::Result<()> {
        if !all.is_empty() && io::stdout().is_terminal() {
            self.summary.hide_progress();
        }
        let (log, first) = (self.summary.logs, self.current.records);
        all.into_iter().try_for_each(|(record, finding)| {
            self.finding(Place { log, record: first + record }, finding)
        })?;
        self.current.records += tally.records;
        self.current.has_channel |= tally.has_channel;
        self.current.has_known_channel |= tally.has_known_channel;
        self.summary.records += tally.records;
        self.summary.timeless += tally.timeless;
        if self.current.records > self.current.bad {
            self.release_warnings();
        }
        end.into_iter().for_each(|end| self.end_log(end));
        self.output.flush()?;
        self.summary.show_progress(self.logs.len());
        Ok(())
    }

    fn finding(&mut self, place: Place, finding: Finding) -> io::Result<()> {
        let (Self { output, summary, current, .. }, record) = (&mut *self, place.record);
        let is_first = |seen: &mut bool| !std::mem::replace(seen, true);
        match finding {
            Finding::Alert(threat, evidence) => emit(output, summary, &Alert { threat, place, correlation: None, evidence })?,
            Finding::Needed(time, text) => {
                self.needed += 1;
                let emit = &mut |alert| emit(&mut self.output, &mut self.summary, &alert);
                if !self.correlator.push(time, place, text, emit)? {
                    self.summary.too_late += 1;
                    if self.summary.too_late == 1 {
                        self.warn(format_args!("record {record} is too late for the correlations; raise `--disorder`, or scan a file (said only once)"));
                    }
                }
            }
            Finding::BadRecord(line, cause) => {
                (current.bad, summary.bad) = (current.bad + 1, summary.bad + 1);
                let line = line.map(|line| format!(" (line {line})")).unwrap_or_default();
                let more = if current.bad == MOST_WARNINGS { "; further ones are only counted" } else { "" };
                let warning = || format!("record {record}{line} is unreadable: {cause}{more}");
                current.held_warnings.extend((current.bad <= MOST_WARNINGS).then(warning));
            }
            Finding::Fault(fault) => {
                summary.damaged += 1;
                self.warn(fault);
            }
            Finding::Timeless if is_first(&mut current.is_timeless) => self.warn(format_args!(
                "record {record} has no time such as 2026-03-03T10:00:00Z, so correlations pass it over; `--time` names the field (said only once)"
            )),
            Finding::RenamedByElastic if is_first(&mut current.is_renamed) => self.warn(format_args!(
                "record {record} has `process.executable` for `Image`: Elastic's ingest pipeline has renamed its fields, so most \
                 rules cannot match. Scan the .evtx file, or Winlogbeat's output before that pipeline (said only once)"
            )),
            Finding::DecimalPoint if is_first(&mut current.has_point) => self.warn(format_args!(
                "record {record} has an `EventID` such as 1.0, which is not 1, so most rules cannot match. Export the log \
                 with its whole numbers as integers (said only once)"
            )),
            Finding::Timeless | Finding::RenamedByElastic | Finding::DecimalPoint => {}
        }
        Ok(())
    }

    fn tell(&mut self, kind: &str, message: impl Display) {
        self.summary.hide_progress();
        let name = &self.logs[self.summary.logs].name;
        say(format_args!(
            "{kind}: {}: {message}",
            if name == "-" { "standard input" } else { name }
        ));
    }

    fn warn(&mut self, message: impl Display) {
        self.tell("warning", message);
    }

    /// Tells what is wrong with the log as a whole.
    fn judge(&mut self, is_error: bool, verdict: &'static str, detail: &str) {
        self.has_failed |= is_error;
        let count = self.verdicts.entry(verdict).or_default();
        *count += 1;
        if *count <= MOST_ALIKE {
            self.tell(
                if is_error { "error" } else { "warning" },
                format_args!("{verdict}{detail}"),
            );
        }
    }

    fn release_warnings(&mut self) {
        std::mem::take(&mut self.current.held_warnings)
            .into_iter()
            .for_each(|warning| self.warn(warning));
    }

    fn end_log(&mut self, end: io::Result<()>) {
        let Current { records, bad, has_channel, has_known_channel, .. } = self.current;
        let (is_windows, is_found) =
            (self.options.source().is_none(), self.logs[self.summary.logs].is_found);
        if let Some(first) = self.current.held_warnings.first() {
            self.judge(
                !is_found,
                "it has no record, and .evtx or JSON was expected",
                &format!("; {first}"),
            );
            (self.summary.records, self.summary.bad) =
                (self.summary.records - bad, self.summary.bad - bad);
        } else if is_windows && records > bad && !has_channel {
            const VERDICT: &str = "no record has a known channel";
            let detail = (!self.verdicts.contains_key(VERDICT)).then(|| format!(". {EXPECTED}"));
            self.judge(true, VERDICT, &detail.unwrap_or_default());
        } else if records == 0 && end.is_ok() {
            self.judge(false, "it has no records", "");
        } else if has_channel && !has_known_channel {
            self.judge(
                false,
                "Sigma has no log source for its channel, so only the rules for all events apply",
                "",
            );
        }
        if let Err(error) = end {
            self.has_failed = true;
            self.tell("error", error);
        }
        self.has_known_channel |= has_known_channel;
        self.summary.logs += 1;
        self.current = Current::default();
    }

    /// How many records the correlations have been given.
    pub fn needed(&self) -> u64 {
        self.needed
    }

    pub fn on_quiet(&mut self) -> io::Result<()> {
        if self.is_live { self.correlate() } else { Ok(()) }
    }

    fn correlate(&mut self) -> io::Result<()> {
        self.summary.hide_progress();
        self.correlator.drain(&mut |alert| emit(&mut self.output, &mut self.summary, &alert))?;
        self.output.flush()
    }

    /// Returns whether every log could be scanned.
    pub fn finish(&mut self) -> io::Result<bool> {
        self.correlate()?;
        self.output.finish()?;
        if let evicted @ 1.. = self.correlator.evicted() {
            say(format_args!(
                "warning: correlations dropped {evicted} keys at their limit, so alerts may be missing"
            ));
        }
        for (verdict, count) in self.verdicts.iter().filter(|own| *own.1 > MOST_ALIKE) {
            say(format_args!("and for {} more files: {verdict}", count - MOST_ALIKE));
        }
        self.summary.print();
        let Summary { records, bad, damaged, .. } = self.summary;
        if self.has_failed || self.summary.alerts() > 0 {
            Ok(!self.has_failed)
        } else if records == bad && (damaged > 0 || self.logs.iter().any(|log| log.is_found)) {
            Err(io::Error::other("no record could be read"))
        } else if records > 0 && self.options.source().is_none() && !self.has_known_channel {
            Err(io::Error::other(format!(
                "no record has a known channel, such as Security or Sysmon's. {EXPECTED}"
            )))
        } else {
            Ok(true)
        }
    }
}
