//! Puts the records of a live log in order of time, although some dates are wrong and the log may pause.

use std::time::{Duration, Instant};

use episode_runtime::{Released, Reorder, TooLate};

/// How far a log's times are believed.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    /// How far out of order a record may be.
    pub disorder: Duration,
    /// A record further ahead than this makes others too late only if the next one bears it out.
    pub leap: Duration,
    /// A record further ahead than this, plus the time that has really passed, waits for the next
    /// one even through a pause. If its date is wrong, letting it go would take the clock with it.
    pub lull: Duration,
}

impl Bounds {
    /// Trusts no single record further than it may be out of order.
    pub const fn new(disorder: Duration) -> Self {
        let lull = Duration::from_secs(600).saturating_add(disorder);
        Self { disorder, leap: disorder, lull }
    }

    /// Enough for a log that never pauses.
    pub fn reorder<I>(self) -> Reorder<Duration, I> {
        let mut reorder = Reorder::new(self.disorder).with_max_leap(self.leap);
        // With a clock to leap from, even the first record needs a second to bear it out.
        _ = reorder.advance_to(Duration::ZERO);
        reorder
    }
}

/// Invariant: no record is refused that a log without pauses would have taken.
///
/// `sshd_alerts` stores the fields that are not skipped.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Sorter<I> {
    reorder: Reorder<Duration, I>,
    /// The time of the last record, and the latest time that is in no doubt.
    previous: Duration,
    trusted: Duration,
    #[cfg_attr(feature = "serde", serde(skip))]
    live: Live,
}

struct Live {
    bounds: Bounds,
    /// It is never paused or crowded, so it says which records are too late by their own fault.
    judge: Reorder<Duration, ()>,
    paused_at: Option<Instant>,
}

impl Default for Live {
    fn default() -> Self {
        Self::new(Bounds::default())
    }
}

impl Live {
    fn new(bounds: Bounds) -> Self {
        Self { bounds, judge: bounds.reorder(), paused_at: None }
    }
}

impl<I> Sorter<I> {
    pub fn new(bounds: Bounds) -> Self {
        let (previous, trusted) = Default::default();
        Self { reorder: bounds.reorder(), previous, trusted, live: Live::new(bounds) }
    }

    /// Restores the parts that are not stored, after loading.
    pub fn resume(&mut self, bounds: Bounds) {
        self.live = Live::new(bounds);
        _ = self.live.judge.advance_to(self.trusted);
    }

    pub fn trusted(&self) -> Duration {
        self.trusted
    }

    /// Gives the records that can now go on. One whose place has passed, only because of a pause or
    /// of [`release_oldest`](Self::release_oldest), takes the first time that is still open.
    pub fn push(
        &mut self,
        time: Duration,
        item: I,
    ) -> Result<Released<'_, Duration, I>, TooLate<Duration, I>> {
        let Live { bounds, judge, paused_at } = &mut self.live;
        let is_in_time = match judge.push(time, ()).map(Iterator::count) {
            // A date in the future says nothing of the log's clock.
            Err(refused) if refused.is_leap() => return self.reorder.push(time, item),
            judged => judged.is_ok(),
        };
        let waited = paused_at.take().map_or(Duration::ZERO, |since| since.elapsed());
        let previous = std::mem::replace(&mut self.previous, time);
        let ahead = time.saturating_sub(previous.max(self.trusted));
        self.trusted = self.trusted.max(if ahead > bounds.lull + waited { previous } else { time });
        match self.reorder.push(time, item).map(drop) {
            Err(late) if is_in_time => self.push_late(late),
            pushed => pushed.map(|()| self.reorder.advance_to(Duration::ZERO)),
        }
    }

    /// Takes a refused record at the first time that is still open.
    pub fn push_late(
        &mut self,
        late: TooLate<Duration, I>,
    ) -> Result<Released<'_, Duration, I>, TooLate<Duration, I>> {
        self.reorder.push(late.earliest(), late.into_item())
    }

    /// Stops waiting for earlier records. Only those whose dates are in doubt stay.
    pub fn pause(&mut self) -> Released<'_, Duration, I> {
        self.live.paused_at.get_or_insert_with(Instant::now);
        self.reorder.advance_to(self.trusted.saturating_add(self.live.bounds.disorder))
    }

    /// Gives up the oldest record early, for a caller that is short of memory.
    pub fn release_oldest(&mut self) -> Option<(Duration, I)> {
        self.reorder.drain().next()
    }

    /// No record will ever follow.
    pub fn end(&mut self) -> Released<'_, Duration, I> {
        self.reorder.drain()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: u64 = 1_700_000_000;

    /// Takes seconds after `NOW`, and `None` for a pause. Gives the records that come out before
    /// the end, each with the time that it is taken at.
    fn sort(steps: &[Option<u64>]) -> Vec<(u64, u64)> {
        let (mut sorter, mut out) = (Sorter::new(Bounds::new(Duration::from_secs(10))), Vec::new());
        for &step in steps.iter().chain(&[None]) {
            match step {
                Some(second) => match sorter.push(Duration::from_secs(NOW + second), second) {
                    Ok(ready) => out.extend(ready),
                    Err(refused) => assert!(refused.is_leap()),
                },
                None => out.extend(sorter.pause()),
            }
        }
        out.into_iter().map(|(time, second)| (second, time.as_secs() - NOW)).collect()
    }

    #[test]
    fn one_wrong_date_holds_up_no_other_record_wherever_it_and_a_pause_come() {
        for wrong in [1800, 365 * 86_400, 73 * 365 * 86_400] {
            for (place, pause) in (0..4).flat_map(|place| (0..5).map(move |pause| (place, pause))) {
                let mut steps = vec![Some(0), Some(1), Some(2), Some(3)];
                steps.insert(place, Some(wrong));
                steps.insert(pause, None);
                assert_eq!(sort(&steps), [(0, 0), (1, 1), (2, 2), (3, 3)], "{steps:?}");
            }
        }
    }

    #[test]
    fn a_record_that_a_pause_has_overtaken_still_counts() {
        let steps = [Some(0), Some(1), Some(200), None, Some(2), Some(201)];
        assert_eq!(sort(&steps), [(0, 0), (1, 1), (200, 200), (2, 200), (201, 201)]);
    }

    #[test]
    fn two_records_bear_out_a_lull() {
        assert_eq!(sort(&[Some(0), Some(1), Some(9000)]).len(), 2);
        assert_eq!(sort(&[Some(0), Some(1), Some(9000), Some(9001)]).len(), 4);
    }
}
