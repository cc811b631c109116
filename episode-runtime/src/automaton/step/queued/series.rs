//! The events in one measure's window, summed up so that none is ever subtracted. Neither an
//! infinity nor a rounding error can then outlast its event.

use alloc::collections::VecDeque;

use super::queue::push_thriftily;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Count,
    Sum,
    Mean,
    Deviation,
    Min,
    Max,
    Last,
}

/// What a statistic needs to know of some consecutive events.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub count: u64,
    /// The sum for a mean, and the mean for a deviation.
    pub value: f64,
    /// The sum of the squared distances from that mean.
    pub spread: f64,
}

impl Summary {
    pub const EMPTY: Self = Self { count: 0, value: 0.0, spread: 0.0 };

    #[inline(always)]
    fn then(self, later: Self, statistic: Statistic) -> Self {
        let count = self.count.saturating_add(later.count);
        let value = match statistic {
            Statistic::Count => 0.0,
            Statistic::Sum | Statistic::Mean => self.value + later.value,
            _ if self.count == 0 => return later,
            _ if later.count == 0 => return self,
            Statistic::Min => self.value.min(later.value),
            Statistic::Max => self.value.max(later.value),
            Statistic::Last => later.value,
            // The pairwise update of Chan, Golub and LeVeque, which keeps equal values at exactly 0.
            Statistic::Deviation => {
                let (distance, share) =
                    (later.value - self.value, later.count as f64 / count as f64);
                let spread =
                    self.spread + later.spread + distance * distance * share * self.count as f64;
                return Self { count, value: self.value + distance * share, spread };
            }
        };
        Self { count, value, spread: 0.0 }
    }

    #[inline(always)]
    pub fn read(self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Count => self.count as f64,
            Statistic::Sum => self.value,
            _ if self.count == 0 => f64::NAN,
            Statistic::Mean => self.value / self.count as f64,
            Statistic::Deviation => square_root(self.spread / self.count as f64),
            Statistic::Min | Statistic::Max | Statistic::Last => self.value,
        }
    }
}

/// `core` has none, so without `std` this is Newton's method, which falls steadily towards the root.
#[inline(always)]
fn square_root(square: f64) -> f64 {
    #[cfg(feature = "std")]
    return square.sqrt();
    #[cfg(not(feature = "std"))]
    {
        let closer = |root: &f64| Some((root + square / root) / 2.0).filter(|next| next < root);
        let guess = f64::from_bits((square.to_bits() >> 1) + (1024 << 51));
        let roots = core::iter::successors(square.is_normal().then_some(guess), closer);
        roots.last().unwrap_or(square)
    }
}

/// A queue made of two stacks. Each row has the events that will leave together, and the last one's time.
///
/// Invariant: the times rise. Each of the first `folded` rows sums up itself and the rest of those, and
/// `newer` sums up the other rows, among which is always the newest.
#[derive(Clone)]
pub struct Series {
    pub(crate) rows: VecDeque<(u64, Summary)>,
    pub(crate) folded: usize,
    newer: Summary,
}

impl Series {
    pub(crate) const EMPTY: Self = Self { rows: VecDeque::new(), folded: 0, newer: Summary::EMPTY };

    #[inline(always)]
    pub(crate) fn add(&mut self, time: u64, events: Summary, statistic: Statistic) {
        debug_assert!(
            self.folded < self.rows.len().max(1)
                && self.rows.back().is_none_or(|row| row.0 <= time)
        );
        self.newer = self.newer.then(events, statistic);
        match self.rows.back_mut() {
            Some((last, row)) if *last == time => *row = row.then(events, statistic),
            _ => push_thriftily(&mut self.rows, (time, events), u64::MAX),
        }
    }

    /// Drops the rows that `leaves` names, from the oldest on.
    #[inline(always)]
    pub(crate) fn drop_while(&mut self, statistic: Statistic, leaves: impl Fn(u64) -> bool) {
        while self.rows.front().is_some_and(|row| leaves(row.0)) {
            if self.folded == 0 {
                let (mut rows, mut later) = (self.rows.iter_mut().rev(), Summary::EMPTY);
                let newest = rows.next().map_or(Summary::EMPTY, |row| row.1);
                for (_, row) in rows {
                    later = row.then(later, statistic);
                    (*row, self.folded) = (later, self.folded + 1);
                }
                self.newer = if self.folded == 0 { Summary::EMPTY } else { newest };
            }
            self.rows.pop_front();
            self.folded = self.folded.saturating_sub(1);
        }
    }

    #[inline(always)]
    pub(crate) fn read(&self, statistic: Statistic) -> f64 {
        let older = if self.folded > 0 { self.rows[0].1 } else { Summary::EMPTY };
        older.then(self.newer, statistic).read(statistic)
    }
}

#[test]
fn a_series_reads_as_its_events_do() {
    let (mut random, mut series) = (fastrand::Rng::with_seed(1), Series::EMPTY);
    let (mut events, mut now) = (VecDeque::new(), 0);
    for _ in 0..5000 {
        now += [0, 1, 1, 2, random.u64(..30)][random.usize(..5)];
        let value = f64::from(random.i8(..));
        series.drop_while(Statistic::Min, |time| now - time > 20);
        series.add(now, Summary { count: 1, value, spread: 0.0 }, Statistic::Min);
        events.push_back((now, value));
        events.retain(|event| now - event.0 <= 20);
        assert_eq!(
            series.read(Statistic::Min),
            events.iter().fold(value, |least, event| least.min(event.1))
        );
    }
}
