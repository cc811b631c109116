//! Judges whether each log was read whole and understood, and says why if it was not.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::io;

use episode_runtime::{Coverage, Sigma};

use crate::detect::shapes::Cause;
use crate::detect::{Findings, Trouble};
use crate::input::Log;
use crate::messages::{counted, say};
use crate::rules::{Choice, Threat};

/// For each log. Further bad records are only counted.
const MOST_WARNINGS: u64 = 100;
/// Further logs with the same fault as a whole are only counted.
const MOST_ALIKE: u64 = 10;
/// Fewer records that are not understood, for no certain cause, may be a shipper's own.
const ENOUGH_NOT_UNDERSTOOD: u64 = 10;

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
    /// They wait until the file has shown that it is a log.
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
    choice: &'a Choice,
    is_windows: bool,
    is_live: bool,
    /// A rule of each log source that names a channel.
    by_channel: Vec<Threat>,
    /// The place of the log that is being read.
    pub log: usize,
    current: Current,
    pub totals: Totals,
    pub coverage: Coverage<Threat>,
    has_failed: bool,
    /// How many logs have each fault as a whole.
    alike: BTreeMap<String, u64>,
    passed_over: Files<'a>,
    without_rules: Files<'a>,
}

impl<'a> Verdicts<'a> {
    pub fn new(logs: &'a [Log], choice: &'a Choice, is_windows: bool) -> Self {
        let by_source =
            BTreeMap::from_iter(choice.applying.iter().map(|&own| (own.rule().log_source(), own)));
        let by_channel =
            by_source.into_iter().filter(|own| own.0[1..] != [""; 2]).map(|own| own.1).collect();
        let (current, totals, coverage, alike, passed_over, without_rules) = Default::default();
        let is_live = Log::is_live(logs);
        Self {
            logs,
            choice,
            is_windows,
            is_live,
            by_channel,
            log: 0,
            current,
            totals,
            coverage,
            has_failed: false,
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
            found.troubles.drain(..).map(|(own, trouble)| (first + own, trouble))
        {
            match trouble {
                Trouble::BadRecord(line, cause) => {
                    current.bad += 1;
                    let line = line.map(|line| format!(" (line {line})")).unwrap_or_default();
                    let more = if current.bad == MOST_WARNINGS { "; further ones are only counted" } else { "" };
                    let warning = || format!("record {record}{line} is unreadable: {cause}{more}");
                    current.held_warnings.extend((current.bad <= MOST_WARNINGS).then(warning));
                }
                Trouble::Damage(fault) => {
                    (self.totals.damaged, self.has_failed) = (self.totals.damaged + 1, true);
                    tell("warning", &self.logs[self.log], fault);
                }
                Trouble::Timeless if current.timeless == 0 => current.held_warnings.push(format!(
                    "record {record} has no time such as 2026-03-03T10:00:00Z, so correlations pass it over; `--time` names the \
                     field, and `--dates` says how to read 3/4/2026 (said only once)"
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
        // A live log has no end to wait for.
        if self.is_live && !self.current.has_said_why {
            self.current.has_said_why = self.tell_not_understood(false);
        }
        found.end.take().into_iter().for_each(|end| self.end_log(end));
    }

    pub fn warn(&self, log: usize, message: impl Display) {
        tell("warning", &self.logs[log], message);
    }

    fn release_warnings(&mut self) {
        std::mem::take(&mut self.current.held_warnings)
            .into_iter()
            .for_each(|own| self.warn(self.log, own));
    }

    /// Tells what is wrong with the log as a whole. `kind` is the same for logs with the same fault.
    fn judge(&mut self, is_error: bool, kind: &str, message: impl Display) {
        self.has_failed |= is_error;
        let count = self.alike.entry(kind.into()).or_default();
        *count += 1;
        if *count <= MOST_ALIKE {
            tell(if is_error { "error" } else { "warning" }, &self.logs[self.log], message);
        }
    }

    /// For another product: whether its rules test fields, and the log has none of them.
    fn lacks_all_fields(&self) -> bool {
        let mut rules = self
            .choice
            .applying
            .iter()
            .map(|&own| (own, own.rule().fields().len()))
            .filter(|own| own.1 > 0)
            .peekable();
        !self.is_windows
            && rules.peek().is_some()
            && rules.all(|(own, fields)| self.current.coverage.missing(own).count() == fields)
    }

    /// Returns whether there was anything to say.
    fn tell_not_understood(&mut self, has_ended: bool) -> bool {
        let causes = self.current.not_understood.clone();
        let read = self.current.records - self.current.bad;
        let total = causes.values().map(|own| own.0).sum::<u64>();
        let is_many = total >= ENOUGH_NOT_UNDERSTOOD || has_ended && 2 * total > read;
        let mut said = 0;
        for (Cause { text, .. }, (count, first)) in
            causes.iter().filter(|own| is_many || own.0.is_certain)
        {
            let so_far = if has_ended { "" } else { " so far" };
            let message = format_args!(
                "{count} of {read} records{so_far} are not understood, from record {first} on. {text}"
            );
            self.judge(true, text.split(". ").next().unwrap_or_default(), message);
            said += count;
        }
        if said == 0 && (has_ended && read > 0 || read >= 1000) && self.lacks_all_fields() {
            const KIND: &str =
                "none of its records has a field that the rules for this source test";
            let advice = "See whether `--product`, `--category` and `--service` are right. `--inside FIELD` reads records inside \
                a field, and a SIGMA_PIPELINE at build time renames the rules' fields";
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

    /// Whether it is such as a README, a manifest or one of CloudTrail's digests.
    fn is_no_log(&self, log: &Log) -> bool {
        let Current { records, bad, not_understood, .. } = &self.current;
        let read = records - bad;
        let extension = log.extension();
        let name = log.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let is_named_as_log = matches!(&*extension, "evtx" | "jsonl" | "ndjson" | "log")
            || extension == "json" && *bad > 0;
        let is_blank = not_understood.values().map(|own| own.0).sum::<u64>() == read
            || self.lacks_all_fields();
        let is_small = read <= 1
            || name.to_lowercase().contains("manifest")
            || matches!(&*extension, "md" | "yml" | "yaml" | "ps1");
        log.is_found
            && !is_named_as_log
            && *records > 0
            && is_blank
            && is_small
            && !not_understood.keys().any(|own| own.is_certain)
    }

    fn end_log(&mut self, end: io::Result<()>) {
        let log = &self.logs[self.log];
        let Current { records, bad, timeless, .. } = self.current;
        if end.is_ok() && self.is_no_log(log) {
            self.passed_over.add(log);
        } else if let Some(first) =
            self.current.held_warnings.first().filter(|_| records == bad).cloned()
        {
            const KIND: &str = "it has no record, and .evtx or JSON was expected";
            self.judge(true, KIND, format_args!("{KIND}; {first}"));
            self.totals.logs += 1;
        } else {
            let is_said = self.tell_not_understood(true);
            // With no header, the lack of a time is no news.
            self.current.held_warnings.retain(|own| !is_said || own.contains(" is unreadable: "));
            self.release_warnings();
            if records == 0 && end.is_ok() {
                self.judge(false, "it has no records", "it has no records");
            } else if self.is_windows
                && records > 0
                && !is_said
                && self.by_channel.iter().all(|&own| self.current.coverage.records(own) == 0)
            {
                self.without_rules.add(log);
            }
            let totals = &mut self.totals;
            (totals.logs, totals.records) = (totals.logs + 1, totals.records + records);
            (totals.bad, totals.timeless) = (totals.bad + bad, totals.timeless + timeless);

            self.coverage.merge(&self.current.coverage);
            self.has_failed |= bad > 0;
        }
        if let Err(error) = end {
            self.judge(true, &error.to_string(), error);
        }
        (self.log, self.current) = (self.log + 1, Current::default());
    }

    /// Returns whether every log was read whole and understood.
    pub fn finish(&self) -> bool {
        for (kind, count) in self.alike.iter().filter(|own| *own.1 > MOST_ALIKE) {
            say(format_args!("and for {} more files: {kind}", count - MOST_ALIKE));
        }
        if let Files(count, Some(first)) = self.passed_over {
            say(format_args!(
                "passed over {} with no log in them, such as {first}",
                counted(count, "file")
            ));
        }
        if let Files(count, Some(first)) = self.without_rules {
            say(format_args!(
                "warning: only the rules for all events apply to the channels of {}, such as {first}",
                counted(count, "file")
            ));
        }
        let has_none = self.totals.records == self.totals.bad && self.passed_over.0 > 0;
        if has_none {
            say("error: no record could be read; name a folder that has .evtx or JSON logs in it");
        }
        !self.has_failed && !has_none
    }
}

fn tell(kind: &str, log: &Log, message: impl Display) {
    say(format_args!(
        "{kind}: {}: {message}",
        if log.name == "-" { "standard input" } else { &log.name }
    ));
}
