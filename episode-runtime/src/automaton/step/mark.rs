//! An event as a state remembers it, and a place for one in each slot.

use crate::automaton::{Automaton, Role, Zero};

/// An event. Times may tie, so it also has a sequence number, which rises in the order of arrival.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub time: u64,
    /// Zero if there is no event.
    pub sequence: u64,
}

impl Zero for Mark {
    const ZERO: Self = Self { time: 0, sequence: 0 };
}

impl Mark {
    /// In an event window, a position is both a time and a sequence number.
    #[inline(always)]
    pub(crate) fn at(position: u64) -> Self {
        Self { time: position, sequence: position }
    }

    #[inline(always)]
    pub(crate) fn is_set(self) -> bool {
        self.sequence != 0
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
    /// Whether a move is skipped by a branch when its test fails.
    const BRANCHES: bool = true;
    /// False if it has no slot of a wait, even though the plan has.
    const MAY_WAIT: bool = true;
    /// The highest level of a bucket that a slot can hold.
    const MOST_LEVEL: u64 = u64::MAX;

    fn get(&self, slot: usize) -> Mark;

    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark);

    /// Numbers a new event.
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
    fn earliest_deadline(&self) -> Option<u64> {
        None
    }

    #[inline(always)]
    fn set_earliest_deadline(&mut self, _: u64) {}

    /// Visits at least the variants that wait or are latched, some more than once.
    #[inline(always)]
    fn each_waiting<A: Automaton>(&self, mut visit: impl FnMut(usize)) {
        self.each::<A>(A::PLAN.slots() - A::PLAN.waits, |slot, _| {
            if let Role::Active(variant) | Role::Changing(variant) | Role::Waiting(variant) =
                A::PLAN.role(slot)
            {
                visit(variant.into());
            }
        });
    }

    /// The earliest start among the episodes that the target needs.
    #[inline(always)]
    fn start_of<A: Automaton>(&self, target: usize) -> Mark {
        let mut start = Mark { time: u64::MAX, sequence: u64::MAX };
        // A `fold` would not be inlined into a large function, and then the plan would be read at run time.
        for end in A::PLAN.parts_of(target) {
            let Mark { time, sequence } = self.get(end);
            start = Mark { time: start.time.min(time), sequence: start.sequence.min(sequence) };
        }
        start
    }
}
