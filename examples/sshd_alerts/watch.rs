//! The rules, and the way of a line through the library: `Reorder`, then `Tracer`.

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use episode_runtime::{Episodes, Released, Tracer};
use example_common::order::{Bounds, Sorter};
use serde::{Deserialize, Serialize};

use crate::log::{Auth, Event};
use crate::report::{Report, Trouble};
use crate::state::State;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Auth, within = "60s")]
pub enum Threat {
    #[episode([Auth::Failed; 5], overlap = false)]
    BruteForce,
    #[episode(Auth::BadDns | Auth::InvalidUser, Auth::Failed, cooldown = "10m")]
    Probe,
    #[episode([Auth::Failed; 3], Auth::Accepted)]
    Breach,
}

/// Each event's note is its line.
pub type Addresses = Tracer<IpAddr, Threat, Arc<str>>;

/// No rule looks further back than a minute, so an event that has waited that long completes none.
pub const BOUNDS: Bounds = Bounds {
    disorder: Duration::from_secs(10),
    leap: Duration::from_secs(60),
    lull: Duration::from_secs(60),
};
/// Shorter leaps are the ordinary lulls of a log.
const WARNED_LEAP: Duration = Duration::from_secs(3600);

/// A clock that goes back further than this had a wrong date, and its past is forgotten. A shift of
/// over a day would put the lines of a live log in the future, where they are refused.
const MOST_SHIFT: Duration = Duration::from_hours(12);

#[derive(Serialize, Deserialize)]
pub struct Record {
    stamp: String,
    line: Arc<str>,
    event: Event,
}

pub struct Watch {
    pub state: State,
    pub report: Report,
    previous_line: Option<Duration>,
}

impl Watch {
    pub fn new(saved: Option<State>, report: Report) -> Self {
        let state = saved.unwrap_or_else(|| {
            let (parser, unfinished, shift, late) = Default::default();
            let (addresses, sorter) = (Tracer::new(), Sorter::new(BOUNDS));
            State { addresses, sorter, parser, unfinished, shift, late }
        });
        Self { state, report, previous_line: None }
    }

    pub fn line(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (Self { state, report, .. }, line) = (&mut *self, crate::text::clean(bytes));
        report.line += 1;
        if line.is_empty() {
            return Ok(());
        }
        report.lines += 1;
        let (header, event) = match state.parser.line(&line) {
            Ok(parsed) => parsed,
            Err(unreadable) => {
                report.trouble(Trouble::Unreadable(unreadable), &line);
                return Ok(());
            }
        };
        if self
            .previous_line
            .replace(header.time)
            .is_some_and(|before| before.abs_diff(header.time) > WARNED_LEAP)
        {
            self.report.trouble(Trouble::Leap, &line);
        }
        let Some(event) = event else { return Ok(()) };
        self.report.events[event.auth as usize] += u64::from(event.repeats);
        self.event(header.time, Record { stamp: header.stamp, line: line.into(), event })
    }

    /// One event that is too late is dropped. Two in a row mean that the clock was set back.
    fn event(&mut self, time: Duration, record: Record) -> io::Result<()> {
        let earlier = self.state.late.take().filter(|&(earlier, _)| earlier <= time);
        let Some((record, open)) = self.put_in_order(time, record)? else { return Ok(()) };
        let Some((set_back_to, first)) = earlier else {
            self.report.trouble(Trouble::TooLate, &record.line);
            self.state.late = Some((time, record));
            return Ok(());
        };
        self.report.trouble(Trouble::SetBack, &first.line);
        self.state.shift = self.state.sorter.trusted().max(open) - set_back_to;
        if self.state.shift > MOST_SHIFT {
            self.end()?;
            let state = &mut self.state;
            state.addresses.clear();
            (state.sorter, state.shift) = (Sorter::new(BOUNDS), Duration::ZERO);
        }
        self.event(set_back_to, first)?;
        self.event(time, record)
    }

    /// Gives the record back if it is too late, with the first time that is still open.
    fn put_in_order(
        &mut self,
        time: Duration,
        record: Record,
    ) -> io::Result<Option<(Record, Duration)>> {
        let Self { state, report, .. } = self;
        let time = time.saturating_add(state.shift);
        // `push_at` refuses a time that goes backwards, so the records are put in order.
        let late = match state.sorter.push(time, record) {
            Ok(ready) => return alert(ready, &mut state.addresses, report).map(|()| None),
            Err(refused) if refused.is_leap() => {
                report.trouble(Trouble::Future, &refused.into_item().line);
                return Ok(None);
            }
            Err(late) => late,
        };
        // A straggler that only just missed its place takes the first one still open.
        let open = late.earliest();
        if open - time > BOUNDS.disorder {
            return Ok(Some((late.into_item(), open)));
        }
        let ready =
            state.sorter.push_late(late).map_err(|late| io::Error::other(late.to_string()))?;
        alert(ready, &mut state.addresses, report).map(|()| None)
    }

    /// Stops waiting for earlier lines. Only a leap that nothing has borne out stays held.
    pub fn pause(&mut self) -> io::Result<()> {
        alert(self.state.sorter.pause(), &mut self.state.addresses, &mut self.report)
    }

    /// No line will ever follow.
    pub fn end(&mut self) -> io::Result<()> {
        alert(self.state.sorter.end(), &mut self.state.addresses, &mut self.report)
    }
}

fn alert(
    ready: Released<Duration, Record>,
    addresses: &mut Addresses,
    report: &mut Report,
) -> io::Result<()> {
    for (time, Record { stamp, line, event: Event { auth, address, repeats } }) in ready {
        for _ in 0..repeats {
            for trace in
                addresses.push_at(&address, time, auth, line.clone()).map_err(io::Error::other)?
            {
                report.alert(&stamp, address, &trace)?;
            }
        }
    }
    Ok(())
}
