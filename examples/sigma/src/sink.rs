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
    copies: u64,
    progress: Progress,
}

impl<'a> Sink<'a> {
    pub fn new(options: &'a Options, choice: &'a Choice, logs: &'a [Log]) -> io::Result<Self> {
        Ok(Self {
            options,
            choice,
            logs: logs.len(),
            verdicts: Verdicts::new(logs, options.source().is_none()),
            unique: (options.unique && logs.len() > 1).then(Unique::default),
            correlator: Correlator::new(options, choice, logs),
            report: Report::new(options, logs)?,
            hosts: Hosts::default(),
            hits: 0,
            copies: 0,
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
            if let Some(is_copy) =
                self.unique.as_mut().map_or(Ok(Some(false)), |unique| unique.push(&hit))?
            {
                self.hit(hit, is_copy)?;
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

    fn hit(
        &mut self,
        Hit { place, header, evidence, needed, .. }: Hit,
        is_copy: bool,
    ) -> io::Result<()> {
        if is_copy {
            self.copies += 1;
            self.hosts.remove(&header, self.options);
            return Ok(());
        }
        let step = [(place, header.record_id.as_deref().map(Into::into))];
        evidence
            .alerts
            .iter()
            .try_for_each(|alert| self.report.alert(&header, &evidence, alert, &step, None))?;
        needed.zip(header.time).map_or(Ok(()), |((evaluation, json), time)| {
            let needed = Needed { place, record_id: header.record_id, time, evaluation, json };
            self.correlator.push(
                header.host.as_deref().unwrap_or_default(),
                &needed,
                &mut self.report,
            )
        })
    }

    /// How many records have alerted, or have been given to the correlations.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    pub fn on_quiet(&mut self) -> io::Result<()> {
        self.correlator.pause(&mut self.report)?;
        self.report.pause()
    }

    /// Ends a live log after a signal, and prints all that was waiting.
    pub fn stop(&mut self) -> io::Result<()> {
        if self.verdicts.log < self.logs {
            let end = Some(Err(io::Error::other("a signal stopped the scan before its end")));
            self.take(Findings { end, ..Findings::default() })?;
        }
        self.finish()
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.unique.take().unwrap_or_default().drain(|hit, is_copy| self.hit(hit, is_copy))?;
        self.verdicts.totals.too_late = self.correlator.finish(&mut self.report)?;
        self.report.finish()?;
        if self.options.coverage {
            self.hosts.print(
                &self.choice.in_play(&self.verdicts.coverage),
                self.choice,
                self.options,
            )?;
        }
        self.choice.finish(self.options, &self.verdicts.coverage);
        self.verdicts.finish();
        if let copies @ 1.. = self.copies {
            say(format_args!(
                "passed over {copies} copies of records that other files have; `--unique=false` takes them"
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
        Ok(())
    }
}
