//! Warnings and totals, on standard error.

use std::io;
use std::time::Duration;

use crate::input::invalid;
use crate::sysmon::Sysmon;

#[derive(Default)]
pub struct Totals {
    pub lines: u64,
    pub events: u64,
    pub alerts: u64,
    unreadable: u64,
    too_late: u64,
    incomplete: u64,
    /// The time of the last event, and how often time has gone each way.
    previous: Option<Duration>,
    forwards: u64,
    backwards: u64,
}

/// Counts a line, and warns of the first at once, since on a live log the totals never come.
fn warn(count: &mut u64, line: u64, what: &str) {
    *count += 1;
    if *count == 1 {
        eprintln!("endpoint: warning: line {line} {what} (said only once)");
    }
}

impl Totals {
    pub fn unreadable(&mut self, cause: &str) {
        warn(&mut self.unreadable, self.lines, &format!("is unreadable: {cause}"));
    }

    pub fn too_late(&mut self) {
        warn(
            &mut self.too_late,
            self.lines,
            "is too late: it is over ten seconds older than a line before it, or came after a pause",
        );
    }

    pub fn event(&mut self, &Sysmon { time, missing, .. }: &Sysmon) {
        self.events += 1;
        let previous = self.previous.replace(time).unwrap_or(time);
        self.forwards += u64::from(time > previous);
        self.backwards += u64::from(time < previous);
        if let Some(field) = missing {
            warn(
                &mut self.incomplete,
                self.lines,
                &format!("has no `{field:?}`, so the rules that need it pass it over"),
            );
        }
    }

    /// An error if the input as a whole was not understood.
    pub fn finish(&self, evicted: u64) -> io::Result<()> {
        let Self { lines, events, alerts, unreadable, too_late, incomplete, .. } = self;
        eprintln!(
            "{alerts} alerts from {lines} lines: {unreadable} unreadable, {too_late} too late, {incomplete} incomplete"
        );
        if evicted > 0 {
            eprintln!("{evicted} keys were dropped at the limit, so alerts may be missing");
        }
        if *events == 0 && *unreadable > 0 {
            return Err(invalid(
                "no line is an event; each must be one JSON object with `EventId` and `UtcTime`, as `jq -c .` prints them",
            ));
        }
        if *events == 0 && *lines > 0 {
            eprintln!("endpoint: warning: no line is an event of Sysmon's channel");
        }
        if *too_late > 0 && self.backwards > 2 * self.forwards + 1 {
            return Err(invalid(
                "it is newest first, so most alerts are missing; pipe it through `tac` and read `-`",
            ));
        }
        Ok(())
    }
}
