//! `--group`: joins the alerts of one rule, host, key and command line whose times follow each other closely.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::row::Row;
use super::values::Values;
use crate::sort::{Sorter, decode, encode};
use crate::unique::{Fingerprint, fingerprint};

/// One or more alerts.
#[derive(Serialize, Deserialize)]
pub struct Group {
    /// What they must have in common.
    kind: Fingerprint,
    /// The place of its first alert among all.
    pub number: u64,
    /// The times of its first alert and its last.
    pub span: Option<[Duration; 2]>,
    pub count: u64,
    pub values: Values,
}

pub struct Groups {
    gap: Duration,
    /// Each value is a group, and the row of its first alert.
    sorter: Sorter,
}

impl Groups {
    pub fn new(gap: Duration) -> Self {
        Self { gap, sorter: Sorter::default() }
    }

    pub fn add(&mut self, number: u64, row: &Row<'_>) -> io::Result<()> {
        let host = row.header.host.as_deref().map(str::to_lowercase);
        let kind = fingerprint((row.variant, host, &row.key, row.actor.command_line));
        self.push(
            &Group {
                kind,
                number,
                span: row.header.time.map(|time| [time; 2]),
                count: 1,
                values: Values::of(row),
            },
            row,
        )
    }

    fn push(&mut self, group: &Group, first: &Row<'_>) -> io::Result<()> {
        let time = group.span.map_or(u64::MAX, |[first, _]| first.as_nanos() as u64);
        let order =
            [group.kind[0], group.kind[1], time, group.number].map(u64::to_be_bytes).concat();
        encode(&(group, first)).map(|encoded| self.sorter.push(order, encoded))
    }

    /// Gives the groups that no alert at `now` or later can join, or all of them.
    pub fn drain(
        &mut self,
        now: Option<Duration>,
        mut take: impl FnMut(&Group, &Row<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut sorter, gap, mut open) = (std::mem::take(&mut self.sorter), self.gap, None);
        let mut close = |(group, first): (Group, Row<'_>)| match group.span.zip(now) {
            Some(([_, last], now)) if last.saturating_add(gap) >= now => self.push(&group, &first),
            _ => take(&group, &first),
        };
        sorter.drain(|_, encoded| {
            let next: Group = decode(&encoded)?;
            if let Some((Group { kind, span: Some([_, last]), count, values, .. }, _)) = &mut open
                && let Some([first, end]) = next.span.filter(|_| *kind == next.kind)
                && first <= last.saturating_add(gap)
            {
                (*last, *count) = (end.max(*last), *count + next.count);
                values.merge(next.values);
                return Ok(());
            }
            open.replace(decode(&encoded)?).map_or(Ok(()), &mut close)
        })?;
        open.map_or(Ok(()), close)
    }
}
