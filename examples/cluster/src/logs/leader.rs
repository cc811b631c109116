//! What only worker 0 does: it shares out the logs, follows their clocks, and writes.

use std::io;
use std::time::{Duration, Instant};

use super::Settings;
use super::checkpoint::{Checkpoint, Folder};
use super::cursor::{CHANGED, Cursor};
use super::messages::{Block, Report, Share, Summary, Turn, Verdict};
use super::output::Output;
use super::text::Log;
use endpoint_rules::totals::tell_of_evictions;
use example_common::input::{about, invalid};

/// A log's first block is small, since its events may be far ahead and would have to be held.
const FIRST_BLOCK: u64 = 1 << 15;
/// For the same reason blocks are smaller if there are several logs, by up to this factor.
const MOST_SHRINKING: u64 = 8;
/// With hundreds of logs, each gets a share of this, since a block of each may have to be held.
const ALL_BLOCKS: u64 = 1 << 26;
const LEAST_BETWEEN_REPORTS: Duration = Duration::from_millis(200);
/// The work between two checkpoints takes this many times as long as the first of them.
const WORK_PER_CHECKPOINT: u32 = 20;

pub struct Leader {
    logs: Vec<Log>,
    block: u64,
    folder: Option<Folder>,
    output: Output,
    /// Its share is filled only while it is being loaded or saved.
    state: Checkpoint,
    /// When a report was last asked for, and when the next is due.
    asked_at: Instant,
    report_at: Instant,
}

impl Leader {
    pub fn open(logs: &[Log], settings: &Settings) -> io::Result<Self> {
        let folder = settings.state.as_deref().map(Folder::open).transpose()?;
        let saved = folder.as_ref().map(Folder::load).transpose()?.flatten();
        let mut state = saved.unwrap_or_else(|| Checkpoint::new(logs));
        if state.cursors.len() != logs.len() {
            let (saved, given) = (state.cursors.len(), logs.len());
            return Err(invalid(format!(
                "the input has changed: the checkpoint is of {saved} logs, and this run has {given}"
            )));
        }
        for (cursor, log) in state.cursors.iter_mut().zip(logs) {
            if cursor.size != log.size {
                return Err(about(log.path.as_os_str())(invalid(CHANGED)));
            }
            cursor.totals.prefix = format!("{}: ", log.path.display());
        }
        let output = settings.output.as_deref().or(settings.state.as_deref());
        let output = Output::open(output, settings.prints, &state.alerts)?;
        let (logs, block, now) = (logs.into(), settings.block, Instant::now());
        Ok(Self { logs, block, folder, output, state, asked_at: now, report_at: now })
    }

    pub fn take_saved(&mut self) -> Share {
        std::mem::take(&mut self.state.share)
    }

    /// Takes what each worker has read, and answers each.
    pub fn judge(&mut self, summaries: Vec<Option<Summary>>) -> io::Result<Vec<Verdict>> {
        let (mut verdicts, mut is_new) = (Vec::new(), false);
        for summary in summaries {
            let Some(summary) = summary else {
                verdicts.push(Verdict::default());
                continue;
            };
            let verdict = self.state.cursors[summary.block.log].follow(&summary);
            verdicts.push(verdict.map_err(about(self.logs[summary.block.log].path.as_os_str()))?);
            is_new |= !summary.block.is_covered;
            self.state.ends += summary.ends;
        }
        let (is_last, horizon) = (self.is_done(), self.horizon());
        self.asked_at = Instant::now();
        let reports = is_last || is_new && self.asked_at >= self.report_at;
        let (report, mut blocks) = (reports.then_some(self.folder.is_some()), self.next_blocks());
        let answer = |reply| Verdict { horizon, report, is_last, next: blocks.next(), ..reply };
        Ok(verdicts.into_iter().map(answer).collect())
    }

    fn is_done(&self) -> bool {
        self.state.cursors.iter().all(|cursor| cursor.has_ended && !cursor.is_checking())
    }

    /// The log that is furthest behind holds the clock back. It stops at the last event of all.
    fn horizon(&self) -> Option<Turn> {
        let turn = |(log, cursor): (usize, &Cursor)| {
            cursor.sorted_to.map(|(time, line)| (time, (log, line)))
        };
        let all = self.state.cursors.iter().enumerate();
        let open = all.clone().filter(|(_, cursor)| !cursor.has_ended);
        open.map(turn).min().unwrap_or_else(|| all.filter_map(turn).max())
    }

    /// A resumed run first checks what it had read. Then it reads the log that is furthest behind.
    fn next_blocks(&self) -> impl Iterator<Item = Block> + use<> {
        let all = self.state.cursors.iter().enumerate();
        let open = all.clone().filter(|(_, cursor)| !cursor.has_ended);
        let count = open.clone().count().max(1) as u64;
        let longest = self.block.div_ceil(count.min(MOST_SHRINKING));
        let longest = longest.min(FIRST_BLOCK.max(ALL_BLOCKS.max(self.block) / count));
        let behind = open.min_by_key(|(_, cursor)| cursor.sorted_to.map(|(time, _)| time));
        let chosen = all.clone().find(|(_, cursor)| cursor.is_checking()).or(behind);
        let blocks = chosen.map(|(log, cursor)| {
            let (from, is_covered) = (cursor.seen.len, cursor.is_checking());
            let len = longest.min(from.max(FIRST_BLOCK));
            let to = if is_covered { cursor.taken.len } else { u64::MAX };
            let block =
                move |start: u64| Block { log, start, end: to.min(start + len), is_covered };
            (from..to).step_by(len as usize).map(block)
        });
        blocks.into_iter().flatten()
    }

    /// Alerts are written only once a checkpoint holds them, so none is ever taken back.
    pub fn commit(&mut self, reports: Vec<Report>) -> io::Result<()> {
        let (mut found, mut evicted) = (Vec::new(), 0);
        for report in reports {
            found.extend(report.alerts);
            evicted += report.evicted;
            self.state.share.join(report.share);
        }
        found.sort();
        for host in found.iter().filter_map(|found| found.lingering_host.as_ref()) {
            self.state.ends.lingering(host);
        }
        self.state.alerts.begin_batch(found.iter().map(|found| &*found.json));
        if let Some(folder) = &self.folder {
            // The new checkpoint no longer holds the batch before.
            self.output.sync()?;
            folder.save(&self.state)?;
            self.state.share = Share::default();
        }
        let took = self.asked_at.elapsed();
        self.output.append(&self.state.alerts.batch)?;
        self.report_at = Instant::now() + LEAST_BETWEEN_REPORTS.max(took * WORK_PER_CHECKPOINT);
        if self.is_done() {
            self.output.sync()?;
            self.tell_totals(evicted);
        }
        Ok(())
    }

    fn tell_totals(&mut self, evicted: u64) {
        let Checkpoint { cursors, ends, alerts, .. } = &mut self.state;
        ends.finish();
        if let [only] = &cursors[..] {
            example_common::say!("{} alerts from {}", alerts.count, only.totals);
        } else {
            cursors.iter().for_each(|cursor| {
                example_common::say!("{}{}", cursor.totals.prefix, cursor.totals)
            });
            example_common::say!("{} alerts from {} logs", alerts.count, cursors.len());
        }
        tell_of_evictions(evicted);
    }
}
