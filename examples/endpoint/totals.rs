//! Warnings and totals for one log, on standard error.

use std::time::Duration;
use std::{fmt, io};

use crate::fields::Field;
use crate::sysmon::{Fault, NO_OBJECT};
use example_common::input::invalid;
use example_common::output::printable;

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Totals {
    /// Stands before each warning, to say which log it is about.
    pub prefix: String,
    pub lines: u64,
    pub events: u64,
    unreadable: u64,
    too_late: u64,
    incomplete: u64,
    /// The time of the last event, and how often time has gone each way.
    previous: Option<Duration>,
    forwards: u64,
    backwards: u64,
}

impl Totals {
    fn warn(&self, what: impl fmt::Display) {
        example_common::say!(
            "{}: warning: {}",
            example_common::program(),
            printable(&format!("{}{what}", self.prefix))
        );
    }

    /// The first line of a kind gets a warning at once, since on a live log the totals never come.
    fn warn_if_first(&self, count: u64, line: u64, what: impl fmt::Display) {
        if count == 1 {
            self.warn(format_args!("line {line} {what} (said only once)"));
        }
    }

    pub fn fault(&mut self, fault: &Fault) -> io::Result<()> {
        let cause = match fault {
            Fault::OpensArray if self.events == 0 => {
                return Err(invalid(
                    "it is a JSON array, and one object per line is needed; convert it with `jq -c '.[]'`",
                ));
            }
            Fault::OpensArray => NO_OBJECT,
            Fault::Unreadable(cause) => cause,
        };
        self.unreadable += 1;
        self.warn_if_first(self.unreadable, self.lines, format_args!("is unreadable: {cause}"));
        Ok(())
    }

    /// For an event that is too late, or else dated in the future.
    pub fn refused(&mut self, line: u64, is_future: bool) -> io::Result<()> {
        if is_future {
            self.events -= 1;
            return self.fault(&Fault::Unreadable("its date is in the future".into()));
        }
        self.too_late += 1;
        self.warn_if_first(
            self.too_late,
            line,
            "is too late: it is over ten seconds older than a line before it",
        );
        Ok(())
    }

    pub fn event(&mut self, time: Duration, missing: Option<Field>) {
        self.events += 1;
        let previous = self.previous.replace(time).unwrap_or(time);
        self.forwards += u64::from(time > previous);
        self.backwards += u64::from(time < previous);
        if let Some(field) = missing {
            self.incomplete += 1;
            self.warn_if_first(
                self.incomplete,
                self.lines,
                format_args!("has no `{field:?}`, so the rules that need it pass it over"),
            );
        }
    }

    /// An error if the log as a whole was not understood.
    pub fn finish(&self) -> io::Result<()> {
        if self.events == 0 && self.unreadable > 0 {
            return Err(invalid(
                "no line is an event; each must be one JSON object with `EventId` and `UtcTime`, as `jq -c .` prints them",
            ));
        }
        if self.events == 0 && self.lines > 0 {
            self.warn("no line is an event of Sysmon's channel");
        }
        if self.too_late > 0 && self.backwards > 2 * self.forwards + 1 {
            return Err(invalid(
                "it is newest first, so most alerts are missing; reverse it with `tac`",
            ));
        }
        Ok(())
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lines, unreadable, too_late, incomplete, .. } = self;
        write!(
            f,
            "{lines} lines: {unreadable} unreadable, {too_late} too late, {incomplete} incomplete"
        )
    }
}

pub fn tell_of_evictions(evicted: u64) {
    if evicted > 0 {
        example_common::say!("{evicted} keys were dropped at the limit, so alerts may be missing");
    }
}
