//! `--group`: joins the alerts of one rule, host and key whose times follow each other closely.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::sort::{Sorter, decode, encode};

/// One or more alerts, as the row of the first.
#[derive(Serialize, Deserialize)]
pub struct Joined {
    /// Its rule, host and key.
    pub kind: Vec<u8>,
    /// The place of its first alert among all.
    pub number: u64,
    /// The times of its first alert and its last.
    pub span: Option<[Duration; 2]>,
    pub count: u64,
    pub row: String,
}

pub struct Groups {
    gap: Duration,
    sorter: Sorter,
}

impl Groups {
    pub fn new(gap: Duration) -> Self {
        Self { gap, sorter: Sorter::default() }
    }

    pub fn push(&mut self, own: &Joined) -> io::Result<()> {
        let order = [own.span.map_or(u64::MAX, |span| span[0].as_nanos() as u64), own.number];
        self.sorter
            .push([&own.kind, order.map(u64::to_be_bytes).as_flattened()].concat(), encode(own)?)
    }

    /// Gives the groups that no alert at `now` or later can join, or all of them.
    pub fn drain(
        &mut self,
        now: Option<Duration>,
        mut take: impl FnMut(Joined) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut sorter = std::mem::take(&mut self.sorter);
        let gap = self.gap;
        let mut open = None::<Joined>;
        let mut close = |own: Joined| match own.span.zip(now) {
            Some(([_, last], now)) if last.saturating_add(gap) >= now => self.push(&own),
            _ => take(own),
        };
        sorter.drain(|_, encoded| {
            let next: Joined = decode(&encoded)?;
            if let Some(Joined { kind, span: Some([_, last]), count, .. }) = &mut open
                && let Some([first, end]) = next.span.filter(|_| *kind == next.kind)
                && first <= last.saturating_add(gap)
            {
                (*last, *count) = (end.max(*last), *count + next.count);
                return Ok(());
            }
            open.replace(next).map_or(Ok(()), &mut close)
        })?;
        open.map_or(Ok(()), close)
    }
}
