//! Takes the findings of each batch in order, numbers their records, and passes them on.

use std::io;

use episode_runtime::Sigma;

use crate::correlate::{Correlator, Needed};
use crate::detect::{Findings, Hit};
use crate::input::Log;
use crate::messages::{Progress, say};
use crate::options::Options;
use crate::report::Report;
use crate::report::coverage::Hosts;
use crate::rules::{Choice, Threat};
use crate::unique::Unique;
use crate::verdicts::Verdicts;

pub struct Sink<'a> {
    options: &'a Options,
    choice: &'a Choice,
    logs: usize,
    verdicts: Verdicts<'a>,
    unique: Option<Unique>,
    correlator: Correlator<'a>,
    report: Report<'a>,
    hosts: Hosts,
    hits: u64,
    progress: Progress,
}

impl<'a> Sink<'a> {
    pub fn new(options: &'a Options, choice: &'a Choice, logs: &'a [Log]) -> io::Result<Self> {
        Ok(Self {
            options,
            choice,
            logs: logs.len(),
            verdicts: Verdicts::new(logs, choice, options.source().is_none()),
            unique: (options.unique && logs.len() > 1).then(Unique::default),
            correlator: Correlator::new(options, choice, Log::is_live(logs)),
            report: Report::new(options, logs)?,
            hosts: Hosts::default(),
            hits: 0,
            progress: Progress::new(),
        })
    }

    pub fn take(&mut self, mut found: Findings) -> io::Result<()> {
        let first = self.verdicts.records_before();
        self.verdicts.take(&mut found);
        self.hosts.merge(found.hosts);
        for mut hit in found.hits {
            hit.place.record += first;
            self.hits += 1;
            match &mut self.unique {
                Some(unique) => unique.push(&hit)?,
                None => self.hit(hit)?,
            }
        }
        self.report.flush_if_watched()?;
        let log = self.logs.min(self.verdicts.log + 1);
        let logs = self.logs;
        let records = self.verdicts.totals.records + self.verdicts.records_before();
        self.progress.show(format_args!(
            "file {log} of {logs}: {records} records, {} alerts",
            self.report.alerts()
        ));
        Ok(())
    }

    fn hit(&mut self, Hit { place, header, evidence, needed }: Hit) -> io::Result<()> {
        let step = [(place, header.record_id.as_deref().map(Into::into))];
        evidence
            .alerts
            .iter()
            .try_for_each(|alert| self.report.alert(&header, &evidence, alert, &step, None))?;
        if let Some(((evaluation, json), time)) = needed.zip(header.time)
            && !self.correlator.push(
                &Needed { place, record_id: header.record_id, time, evaluation, json },
                &mut self.report,
            )?
        {
            self.verdicts.totals.too_late += 1;
            if self.verdicts.totals.too_late == 1 {
                let advice = "raise `--disorder`, or scan a file (said only once)";
                self.verdicts.warn(
                    place.log,
                    format_args!(
                        "record {} is too late for the correlations; {advice}",
                        place.record
                    ),
                );
            }
        }
        Ok(())
    }

    /// How many records have alerted, or have been given to the correlations.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    pub fn on_quiet(&mut self) -> io::Result<()> {
        self.correlator.pause(&mut self.report)?;
        self.report.pause()
    }

    /// Returns whether every log was read whole and understood.
    pub fn finish(&mut self) -> io::Result<bool> {
        let mut copies = 0;
        self.unique.take().unwrap_or_default().drain(|hit, is_copy| {
            copies += u64::from(is_copy);
            if is_copy {
                self.hosts.remove(&hit.header, self.options);
                return Ok(());
            }
            self.hit(hit)
        })?;
        self.correlator.finish(&mut self.report)?;
        self.report.finish()?;
        if self.options.coverage {
            self.hosts.print(self.choice, self.options)?;
        }
        let is_whole = self.verdicts.finish();
        if let evicted @ 1.. = self.correlator.evicted() {
            say(format_args!(
                "warning: correlations dropped {evicted} keys at their limit, so alerts may be missing"
            ));
        }
        if let hurried @ 1.. = self.correlator.hurried {
            say(format_args!(
                "warning: more records waited within `--disorder` than memory holds, so {hurried} went on early, and older ones \
                 after them counted as of that time; lower `--disorder`, or scan a file"
            ));
        }
        if copies > 0 {
            say(format_args!(
                "`--unique` passed over {copies} copies of records that bear on the output"
            ));
        }
        let alerts = if self.options.coverage {
            "the coverage is".into()
        } else {
            format!("{} alerts", self.report.alerts())
        };
        say(format_args!("{alerts} from {}", self.verdicts.totals));
        if let left_out @ 1.. = Threat::LEFT_OUT.len() {
            say(format_args!("{left_out} rules are left out, and `--rules` says why"));
        }
        self.report.summarise(&self.verdicts.coverage, self.choice);
        Ok(is_whole)
    }
}
