//! An event as a state remembers it, and a place for one in each slot.

use crate::automaton::{Automaton, Zero};

/// An event. Times may tie, so it also has a *rank* in the order of arrival.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub time: u64,
    /// Zero if there is no event.
    pub rank: u64,
}

impl Zero for Mark {
    const ZERO: Self = Self { time: 0, rank: 0 };
}

impl Mark {
    /// In an event window, a position is both a time and a rank.
    #[inline(always)]
    pub(crate) fn at(position: u64) -> Self {
        Self { time: position, rank: position }
    }

    #[inline(always)]
    pub(crate) fn is_set(self) -> bool {
        self.rank != 0
    }

    #[inline(always)]
    pub(crate) fn is_within(self, length: u64, now: u64) -> bool {
        self.is_set() & (now - self.time <= length)
    }
}

/// A [`Mark`] per slot.
pub trait Cells: Clone + Send + Sync + 'static {
    const EMPTY: Self;
    /// Whether it costs to hold a start that no longer fits.
    const IS_SPARSE: bool = false;

    fn get(&self, slot: usize) -> Mark;

    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark);

    /// Ranks a new event.
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark;

    /// Visits the events in the slots from `first` on.
    #[inline(always)]
    fn each<A: Automaton>(&self, first: usize, mut visit: impl FnMut(usize, Mark)) {
        for slot in first..A::PLAN.slots() {
            if self.get(slot).is_set() {
                visit(slot, self.get(slot));
            }
        }
    }

    /// No wait ends before this, if the waits are too many to look at on every event.
    #[inline(always)]
    fn earliest_deadline(&mut self) -> Option<&mut u64> {
        None
    }

    fn tidy<A: Automaton>(&mut self, _now: u64) {}

    #[inline(always)]
    fn heap_items(&self) -> usize {
        0
    }

    /// The earliest start among the episodes that the target needs.
    #[inline(always)]
    fn start_of<A: Automaton>(&self, target: usize) -> Mark {
        let latest = Mark { time: u64::MAX, rank: u64::MAX };
        A::PLAN
            .parts_of(target)
            .map(|end| self.get(end))
            .fold(latest, |a, b| Mark { time: a.time.min(b.time), rank: a.rank.min(b.rank) })
    }
}
