//! Alerts and totals on standard output, and warnings on standard error.

use std::collections::HashSet;
use std::io::{self, Write};
use std::net::IpAddr;
use std::sync::Arc;

use episode_runtime::{Episodes, Trace};

use crate::log::Unreadable;
use crate::text::escaped;
use crate::watch::Threat;

/// The totals stop counting addresses here, so that months of them take bounded memory.
const MOST_ADDRESSES: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Trouble {
    Unreadable(Unreadable),
    TooLate,
    Future,
    Leap,
    /// The line that was last too late is used after all.
    SetBack,
}

#[derive(Default)]
pub struct Report {
    explains: bool,
    /// The number of the current line.
    pub line: u64,
    /// Blank lines aside.
    pub lines: u64,
    pub unreadable: u64,
    too_late: u64,
    /// By `Auth`.
    pub events: [u64; 4],
    /// By threat: the number of alerts, and the addresses behind them.
    totals: [(u64, HashSet<IpAddr>); Threat::EPISODES.len()],
    warned: Vec<Trouble>,
}

impl Report {
    pub fn new(explains: bool) -> Self {
        Self { explains, ..Self::default() }
    }

    /// Warns of the first of each kind at once, since under `tail -f` the totals never come.
    pub fn trouble(&mut self, trouble: Trouble, line: &str) {
        self.unreadable += u64::from(matches!(trouble, Trouble::Unreadable(_) | Trouble::Future));
        self.too_late += u64::from(trouble == Trouble::TooLate);
        self.too_late = self.too_late.saturating_sub((trouble == Trouble::SetBack).into());
        if self.warned.contains(&trouble) {
            return;
        }
        self.warned.push(trouble);
        let what = match trouble {
            Trouble::Unreadable(Unreadable::Line) => "is unreadable",
            Trouble::Unreadable(Unreadable::Header) => {
                "is unreadable: it names sshd or one of its events, but its header is not understood"
            }
            Trouble::TooLate => "is too late to put in order",
            Trouble::Future => "is dated in the future, so it is left out",
            Trouble::SetBack => {
                "shows that the clock was set back, so the log is followed from this line on"
            }
            Trouble::Leap => {
                "leaps by over an hour from the line before; no single line moves the clock that far"
            }
        };
        let start: String = line.chars().take(200).collect();
        example_common::say!(
            "sshd_alerts: warning: line {} {what} (said only once): {}",
            self.line,
            escaped(&start)
        );
    }

    pub fn alert(
        &mut self,
        stamp: &str,
        address: IpAddr,
        trace: &Trace<Threat, Arc<str>>,
    ) -> io::Result<()> {
        let (mut out, alert) = (example_common::output::Stdout, trace.alert());
        let (stamp, threat) = (escaped(stamp), alert.episode().episode_name());
        writeln!(out, "{stamp}  {threat:<10}  {address:<15}  span {:?}", alert.span())?;
        if self.explains {
            trace.steps().try_for_each(|(_, line)| writeln!(out, "    {}", escaped(line)))?;
        }
        let (alerts, addresses) = &mut self.totals[alert.episode() as usize];
        *alerts += 1;
        if addresses.len() < MOST_ADDRESSES {
            addresses.insert(address);
        }
        Ok(())
    }

    pub fn totals(&self, evicted: u64) -> io::Result<()> {
        let Self {
            lines, unreadable, too_late, events: [failed, invalid, bad_dns, accepted], ..
        } = self;
        let mut out = example_common::output::Stdout;
        writeln!(out, "\nepisode     alerts  addresses")?;
        for (threat, (alerts, addresses)) in Threat::EPISODES.iter().zip(&self.totals) {
            let (threat, addresses) = (threat.episode_name(), addresses.len());
            let more = if addresses == MOST_ADDRESSES { " or more" } else { "" };
            writeln!(out, "{threat:<10}  {alerts:>6}  {addresses:>9}{more}")?;
        }
        writeln!(
            out,
            "\nevents: {failed} failed, {invalid} invalid user, {bad_dns} bad DNS, {accepted} accepted"
        )?;
        writeln!(out, "lines: {lines} in all, {unreadable} unreadable, {too_late} too late")?;
        match evicted {
            0 => Ok(()),
            evicted => writeln!(out, "addresses dropped at the limit: {evicted}"),
        }
    }
}
