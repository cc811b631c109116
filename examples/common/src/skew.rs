//! Keeps a host whose clock is ahead from making the records of all the others too late.

use std::collections::BTreeMap;
use std::time::{Duration, Instant, UNIX_EPOCH};
use std::vec::Drain;

use crate::order::Bounds;

/// So many records in a row show that the other hosts have gone quiet.
const LONGEST_RUN: u64 = 10_000;
/// At the start of a log so many will do, if they cover some time.
const FIRST_RUN: u64 = 16;
const MOST_HELD: usize = 1 << 19;

/// It stands before a [`Sorter`](crate::order::Sorter). A record that jumps ahead is held until the log
/// catches up with it, or another host jumps too.
///
/// Invariant: between calls, each held record is later than `clock`.
pub struct Skew<I> {
    bounds: Bounds,
    /// The latest time that is in no doubt.
    clock: Option<Duration>,
    hosts: Hosts,
    /// The latest records that were held, of one host.
    run: Run,
    /// By time and by order of arrival.
    held: BTreeMap<(Duration, u64), I>,
    arrivals: u64,
    paused_at: Option<Instant>,
    ready: Vec<(Duration, I)>,
}

/// The hosts whose records have gone on.
enum Hosts {
    None,
    /// With the time of its last record.
    One(String, Duration),
    Several,
}

#[derive(Default)]
struct Run {
    host: String,
    first: Duration,
    last: Duration,
    /// Since the last record that was not held.
    len: u64,
}

impl<I> Skew<I> {
    pub fn new(bounds: Bounds) -> Self {
        let (run, held, ready) = Default::default();
        Self {
            bounds,
            clock: None,
            hosts: Hosts::None,
            run,
            held,
            arrivals: 0,
            paused_at: None,
            ready,
        }
    }

    /// Gives the records that can now go on, in their order of arrival.
    pub fn push(&mut self, host: &str, time: Duration, item: I) -> Drain<'_, (Duration, I)> {
        let waited = self.paused_at.take().map_or(Duration::ZERO, |since| since.elapsed());
        let reach = self.clock.map(|clock| clock.saturating_add(self.bounds.leap + waited));
        let vouched = match &mut self.hosts {
            // Nobody else can be made late. One wrong date still must not move the clock.
            Hosts::One(only, previous) if only == host => {
                Some(time.min(std::mem::replace(previous, time)))
            }
            _ if Some(time) <= reach => {
                self.hosts = Hosts::Several;
                Some(time)
            }
            // The sorter refuses it at once.
            _ if UNIX_EPOCH.elapsed().is_ok_and(|now| time > now + Duration::from_hours(48)) => {
                None
            }
            _ => {
                self.hold(host, time, item);
                return self.ready.drain(..);
            }
        };
        if let Some(vouched) = vouched {
            self.run.len = 0;
            self.advance_to(vouched);
        }
        self.ready.push((time, item));
        self.ready.drain(..)
    }

    fn hold(&mut self, host: &str, time: Duration, item: I) {
        self.arrivals += 1;
        self.held.insert((time, self.arrivals), item);
        if self.run.host != host {
            let other =
                std::mem::replace(&mut self.run, Run { host: host.into(), ..Run::default() });
            if self.arrivals > 1 && Some(other.last) > self.clock {
                self.hosts = Hosts::Several;
                self.advance_to(time.min(other.last));
            }
        }
        let run = &mut self.run;
        (run.first, run.last, run.len) =
            (if run.len == 0 { time } else { run.first }, time, run.len + 1);
        let has_begun = self.clock.is_none()
            && run.len >= FIRST_RUN
            && time.abs_diff(run.first) > self.bounds.leap;
        if has_begun || run.len >= LONGEST_RUN {
            self.believe_run();
        } else if self.held.len() > MOST_HELD {
            let oldest = self.release_oldest();
            self.ready.extend(oldest);
        }
    }

    fn believe_run(&mut self) {
        let Run { first, last, .. } = self.run;
        self.run.len = 0;
        if let Hosts::None = self.hosts {
            (self.hosts, self.clock) =
                (Hosts::One(self.run.host.clone(), last), Some(first.min(last)));
            self.release(Duration::MAX);
        } else {
            self.advance_to(last);
        }
    }

    fn advance_to(&mut self, time: Duration) {
        self.clock = self.clock.max(Some(time));
        self.release(time);
        debug_assert!(self.held.keys().next().is_none_or(|&(held, _)| Some(held) > self.clock));
    }

    fn release(&mut self, until: Duration) {
        let mut due = Vec::new();
        while let Some(entry) = self.held.first_entry().filter(|entry| entry.key().0 <= until) {
            due.push(entry.remove_entry());
        }
        due.sort_by_key(|&((_, arrival), _)| arrival);
        self.ready.extend(due.into_iter().map(|((time, _), item)| (time, item)));
    }

    /// For a log that has gone quiet. A short jump after which nobody has spoken is believed.
    pub fn pause(&mut self) -> Drain<'_, (Duration, I)> {
        self.paused_at.get_or_insert_with(Instant::now);
        if self.run.len > 0
            && self
                .clock
                .is_none_or(|clock| self.run.last <= clock.saturating_add(self.bounds.lull))
        {
            self.believe_run();
        }
        self.ready.drain(..)
    }

    /// Gives up the oldest record early, for a caller that is short of memory.
    pub fn release_oldest(&mut self) -> Option<(Duration, I)> {
        self.held.pop_first().map(|((time, _), item)| (time, item))
    }

    /// No record will ever follow.
    pub fn end(&mut self) -> Drain<'_, (Duration, I)> {
        // Those of one host keep their order, so that the sorter judges them as it would have.
        if let Hosts::None = self.hosts {
            self.release(Duration::MAX);
        }
        let held = std::mem::take(&mut self.held);
        self.ready.extend(held.into_iter().map(|((time, _), item)| (time, item)));
        self.ready.drain(..)
    }
}

#[test]
fn no_record_is_too_late_wherever_a_host_that_is_ahead_speaks() {
    use crate::order::Sorter;

    let bounds = Bounds::new(Duration::from_secs(10));
    let at = |second: u64| Duration::from_secs(1_700_000_000 + second);
    for (others, place, count) in [(1, 0, 2), (1, 5, 2), (3, 0, 9), (3, 7, 2), (3, 30, 500)] {
        for gap in [1, 30, 500] {
            let mut records = Vec::from_iter(
                (0..40).map(|number| (["a", "b", "c"][number % others], number as u64 * gap)),
            );
            let ahead = records[place].1 + 3600;
            records.splice(place..place, (0..count).map(|second| ("ahead", ahead + second)));
            let (mut skew, mut sorter, mut sorted) =
                (Skew::new(bounds), Sorter::new(bounds), Vec::new());
            let mut sort =
                |(time, ())| sorted.extend(sorter.push(time, ()).unwrap().map(|(time, ())| time));
            records
                .iter()
                .for_each(|&(host, second)| skew.push(host, at(second), ()).for_each(&mut sort));
            skew.end().for_each(sort);
            sorted.extend(sorter.end().map(|(time, ())| time));
            records.sort_by_key(|&(_, second)| second);
            assert_eq!(sorted, Vec::from_iter(records.iter().map(|&(_, second)| at(second))));
        }
    }
}
