//! Judges whether each log was read whole and understood, and says why if it was not.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::io;

use episode_runtime::{Coverage, Sigma};

use crate::detect::shapes::{Cause, NO_FIELDS};
use crate::detect::{Findings, Trouble};
use crate::input::Log;
use crate::messages::{counted, fail, note_failure, say};
use crate::rules::{self, Threat};

/// For each log. Further bad records are only counted.
const MOST_WARNINGS: u64 = 100;
/// Further logs with the same fault as a whole are only counted.
const MOST_ALIKE: u64 = 10;
/// Fewer records that are not understood, for no certain cause, may be a shipper's own.
const ENOUGH_NOT_UNDERSTOOD: u64 = 10;

const TIME_OPTIONS: &str = "`--time` names the field, and `--dates` says how to read 3/4/2026";

#[derive(Default)]
pub struct Totals {
    pub logs: usize,
    pub records: u64,
    bad: u64,
    damaged: u64,
    timeless: u64,
    pub too_late: u64,
    not_understood: u64,
}

impl Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { logs, records, bad, damaged, timeless, too_late, not_understood } = self;
        write!(
            f,
            "{records} records in {logs} files: {bad} unreadable, {damaged} damaged places, {timeless} with no time, {too_late} too late"
        )?;
        if *not_understood > 0 { write!(f, ", {not_understood} not understood") } else { Ok(()) }
    }
}

/// Of the log that is being read.
#[derive(Default)]
struct Current {
    records: u64,
    bad: u64,
    timeless: u64,
    not_understood: BTreeMap<Cause, (u64, u64)>,
    coverage: Coverage<Threat>,
    has_lost_to_correlations: bool,
    /// They wait until the file has shown that it has records, since one error says it all if it has none.
    held_warnings: Vec<String>,
    has_said_why: bool,
}

/// Some files, and the first of them.
#[derive(Default)]
struct Files<'a>(u64, Option<&'a str>);

impl<'a> Files<'a> {
    fn add(&mut self, log: &'a Log) {
        *self = Self(self.0 + 1, self.1.or(Some(&log.name)));
    }
}

pub struct Verdicts<'a> {
    logs: &'a [Log],
    is_windows: bool,
    is_live: bool,
    /// The detections of each log source.
    by_source: BTreeMap<[&'static str; 3], Vec<Threat>>,
    /// The place of the log that is being read.
    pub log: usize,
    current: Current,
    pub totals: Totals,
    pub coverage: Coverage<Threat>,
    /// How many logs have each fault as a whole.
    alike: BTreeMap<String, u64>,
    passed_over: Files<'a>,
    without_rules: Files<'a>,
}

impl<'a> Verdicts<'a> {
    pub fn new(logs: &'a [Log], is_windows: bool) -> Self {
        let mut by_source = BTreeMap::<_, Vec<_>>::new();
        rules::all().for_each(|threat| {
            by_source.entry(threat.rule().log_source()).or_default().push(threat)
        });
        by_source.remove(&[""; 3]);
        let (current, totals, coverage, alike, passed_over, without_rules) = Default::default();
        let is_live = Log::is_live(logs);
        Self {
            logs,
            is_windows,
            is_live,
            by_source,
            log: 0,
            current,
            totals,
            coverage,
            alike,
            passed_over,
            without_rules,
        }
    }

    /// How many records of the log came before the next batch.
    pub fn records_before(&self) -> u64 {
        self.current.records
    }

    pub fn take(&mut self, found: &mut Findings) {
        let current = &mut self.current;
        let first = current.records;
        for (record, trouble) in
            found.troubles.drain(..).map(|(number, trouble)| (first + number, trouble))
        {
            match trouble {
                Trouble::BadRecord(line, cause) => {
                    current.bad += 1;
                    note_failure();
                    let line = line.map(|line| format!(" (line {line})")).unwrap_or_default();
                    let more = if current.bad == MOST_WARNINGS { "; further ones are only counted" } else { "" };
                    let warning = || format!("record {record}{line} is unreadable: {cause}{more}");
                    current.held_warnings.extend((current.bad <= MOST_WARNINGS).then(warning));
                }
                Trouble::Damage(fault) => {
                    self.totals.damaged += 1;
                    note_failure();
                    tell("warning", &self.logs[self.log], fault);
                }
                Trouble::Timeless if current.timeless == 0 => current.held_warnings.push(format!(
                    "record {record} has no time such as 2026-03-03T10:00:00Z; {TIME_OPTIONS} (said only once)"
                )),
                Trouble::Timeless => {}
            }
        }
        for (cause, (count, record)) in std::mem::take(&mut found.not_understood) {
            // A log could give each record a cause of its own.
            let is_new =
                current.not_understood.len() < 100 || current.not_understood.contains_key(&cause);
            let cause = if is_new {
                cause
            } else {
                Cause { is_certain: false, text: "They have many different shapes".into() }
            };
            current.not_understood.entry(cause).or_insert((0, first + record)).0 += count;
        }
        (current.records, current.timeless) =
            (first + found.records, current.timeless + found.timeless);
        current.coverage.merge(&found.coverage);
        let is_log =
            current.records > current.bad + 1 && current.records > current.timeless + current.bad;
        if is_log || self.is_live && current.records > current.bad {
            self.release_warnings();
        }
        if let Some(record) = found.lost_to_correlations
            && !std::mem::replace(&mut self.current.has_lost_to_correlations, true)
        {
            const KIND: &str = "correlations pass over records that have no time";
            self.judge(
                true,
                KIND,
                format_args!("{KIND}, from record {} on; {TIME_OPTIONS}", first + record),
            );
        }
        // A live log has no end to wait for.
        if self.is_live && !self.current.has_said_why {
            self.current.has_said_why = self.tell_not_understood(false);
        }
        found.end.take().into_iter().for_each(|end| self.end_log(end));
    }

    fn warn(&self, log: usize, message: impl Display) {
        tell("warning", &self.logs[log], message);
    }

    fn release_warnings(&mut self) {
        std::mem::take(&mut self.current.held_warnings)
            .into_iter()
            .for_each(|warning| self.warn(self.log, warning));
    }

    /// Tells what is wrong with the log as a whole. `kind` is the same for logs with the same fault.
    fn judge(&mut self, is_error: bool, kind: &str, message: impl Display) {
        if is_error {
            note_failure();
        }
        let count = self.alike.entry(kind.into()).or_default();
        *count += 1;
        if *count <= MOST_ALIKE {
            tell(if is_error { "error" } else { "warning" }, &self.logs[self.log], message);
        }
    }

    /// The log sources that some record has reached, each with its rules.
    fn reached<'b>(
        &'b self,
        coverage: &'b Coverage<Threat>,
    ) -> impl Iterator<Item = (&'b [&'static str; 3], &'b Vec<Threat>)> {
        self.by_source
            .iter()
            .filter(|(_, rules)| rules.iter().take(1).any(|&threat| coverage.records(threat) > 0))
    }

    /// For another product: whether none of the log's rules could see, or it has none of the fields that they test.
    fn is_closed_to_rules(&self) -> bool {
        let coverage = &self.current.coverage;
        let rules = || self.reached(coverage).flat_map(|(_, rules)| rules.iter().copied());
        let with_fields = || rules().filter(|threat| !threat.rule().fields().is_empty());
        let lacks_all =
            |threat: Threat| coverage.missing(threat).count() == threat.rule().fields().len();
        !self.is_windows
            && with_fields().next().is_some()
            && (with_fields().all(lacks_all) || rules().all(|threat| coverage.is_blind(threat)))
    }

    /// Returns whether there was anything to say.
    fn tell_not_understood(&mut self, has_ended: bool) -> bool {
        let causes = self.current.not_understood.clone();
        let read = self.current.records - self.current.bad;
        let total = causes.values().map(|(count, _)| count).sum::<u64>();
        let is_many = total >= ENOUGH_NOT_UNDERSTOOD || has_ended && 2 * total > read;
        let mut said = 0;
        for (Cause { text, .. }, (count, first)) in
            causes.iter().filter(|(cause, _)| is_many || cause.is_certain)
        {
            let so_far = if has_ended { "" } else { " so far" };
            let message = format_args!(
                "{count} of {read} records{so_far} are not understood, from record {first} on. {text}"
            );
            self.judge(true, text.split(". ").next().unwrap_or_default(), message);
            said += count;
        }
        if said == 0 && (has_ended && read > 0 || read >= 1000) && self.is_closed_to_rules() {
            const KIND: &str = "its records lack the fields that the rules for this source need";
            let advice = NO_FIELDS.split_once(". ").unwrap_or_default().1;
            self.judge(
                true,
                KIND,
                format_args!("{read} of {read} records are not understood: {KIND}. {advice}"),
            );
            said = read;
        }
        self.totals.not_understood += if has_ended { said } else { 0 };
        said > 0
    }

    fn end_log(&mut self, end: io::Result<()>) {
        let log = &self.logs[self.log];
        let Current { records, bad, timeless, .. } = self.current;
        if log.is_passed_over {
            self.passed_over.add(log);
        } else if let Some(first) =
            self.current.held_warnings.first().filter(|_| records == bad).cloned()
        {
            const KIND: &str = "it has no record, and .evtx or JSON was expected, in UTF-8 or with a byte-order mark";
            self.judge(true, KIND, format_args!("{KIND}; {first}"));
            self.totals.logs += 1;
        } else {
            let is_said = self.tell_not_understood(true);
            // With no header, the lack of a time is no news.
            self.current
                .held_warnings
                .retain(|warning| !is_said || warning.contains(" is unreadable: "));
            self.release_warnings();
            if records == 0 && end.is_ok() {
                self.judge(false, "it has no records", "it has no records");
            } else if records > 0
                && !is_said
                && !self
                    .reached(&self.current.coverage)
                    .any(|(source, _)| !self.is_windows || source[1..] != [""; 2])
            {
                self.without_rules.add(log);
            }
            let totals = &mut self.totals;
            (totals.logs, totals.records) = (totals.logs + 1, totals.records + records);
            (totals.bad, totals.timeless) = (totals.bad + bad, totals.timeless + timeless);

            self.coverage.merge(&self.current.coverage);
        }
        if let Err(error) = end {
            self.judge(true, &error.to_string(), error);
        }
        (self.log, self.current) = (self.log + 1, Current::default());
    }

    pub fn finish(&self) {
        for (kind, count) in self.alike.iter().filter(|(_, count)| **count > MOST_ALIKE) {
            say(format_args!("and for {} more files: {kind}", count - MOST_ALIKE));
        }
        if let Files(count, Some(first)) = self.passed_over {
            say(format_args!(
                "passed over {} whose names show that they are no logs, such as {first}",
                counted(count, "file")
            ));
        }
        if let Files(count, Some(first)) = self.without_rules {
            let what = if self.is_windows {
                "only the rules for all events apply to the channels"
            } else {
                "no rule applies to the records"
            };
            say(format_args!("warning: {what} of {}, such as {first}", counted(count, "file")));
            if !self.is_windows && self.reached(&self.coverage).next().is_none() {
                fail(
                    "no rule applied to any record; see whether `--product`, `--category` and `--service` are right",
                );
            }
        }
        if self.totals.records == self.totals.bad && self.passed_over.0 > 0 {
            fail("no record could be read; name a folder that has .evtx or JSON logs in it");
        }
    }
}

fn tell(kind: &str, log: &Log, message: impl Display) {
    say(format_args!("{kind}: {log}: {message}"));
}
