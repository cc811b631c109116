//! How far one log has been read.

use std::io;
use std::time::Duration;

use crc32fast::Hasher;
use episode_runtime::Reorder;
use serde::{Deserialize, Serialize};

use super::messages::{Line, Summary, Verdict};
use endpoint_rules::sysmon::BOUNDS;
use endpoint_rules::totals::Totals;
use example_common::input::invalid;

pub const CHANGED: &str = "it has changed since the checkpoint; put it back, or name new folders for --state and --output";

/// The start of a log's text.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Prefix {
    pub len: u64,
    checksum: u32,
}

impl Prefix {
    pub fn extend(&mut self, len: u64, checksum: u32) {
        let mut whole = Hasher::new_with_initial_len(self.checksum, self.len);
        whole.combine(&Hasher::new_with_initial_len(checksum, len));
        *self = Self { len: self.len + len, checksum: whole.finalize() };
    }
}

#[derive(Serialize, Deserialize)]
pub struct Cursor {
    /// Of the file.
    pub size: u64,
    pub taken: Prefix,
    /// What this run has seen. It is behind `taken` while a resumed run checks the log.
    #[serde(skip)]
    pub seen: Prefix,
    pub has_ended: bool,
    /// It holds only the numbers of lines, and refuses just those that `endpoint` refuses.
    sorter: Reorder<Duration, u64>,
    /// The time and the line of the last event in order. Every event still to come is after it.
    pub sorted_to: Option<(Duration, u64)>,
    pub totals: Totals,
}

impl Cursor {
    pub fn new(size: u64) -> Self {
        Self {
            size,
            taken: Prefix::default(),
            seen: Prefix::default(),
            has_ended: false,
            sorter: BOUNDS.reorder(),
            sorted_to: None,
            totals: Totals::default(),
        }
    }

    pub fn is_checking(&self) -> bool {
        self.seen.len < self.taken.len
    }

    /// Takes the next block, and says what its reader needs to know of it.
    pub fn follow(&mut self, summary: &Summary) -> io::Result<Verdict> {
        let is_short = summary.len < summary.block.end - summary.block.start;
        let mut verdict = Verdict { lines_before: self.totals.lines, ..Verdict::default() };
        self.seen.extend(summary.len, summary.checksum);
        if summary.block.is_covered {
            let differs = is_short || !self.is_checking() && self.seen != self.taken;
            return if differs { Err(invalid(CHANGED)) } else { Ok(verdict) };
        }
        self.taken = self.seen;
        for line in &summary.lines {
            self.totals.lines += 1;
            match line {
                Line::Ignored => {}
                Line::Faulty(fault) => self.totals.fault(fault)?,
                &Line::Event { time, missing } => {
                    self.totals.event(time, missing);
                    match self.sorter.push(time, self.totals.lines) {
                        Ok(sorted) => self.sorted_to = sorted.last().or(self.sorted_to),
                        Err(refused) => {
                            self.totals.refused(self.totals.lines, refused.is_leap())?;
                            verdict.too_late.push(self.totals.lines);
                        }
                    }
                }
            }
        }
        if is_short && !std::mem::replace(&mut self.has_ended, true) {
            self.sorted_to = self.sorter.drain().last().or(self.sorted_to);
            self.totals.finish()?;
        }
        Ok(verdict)
    }
}
