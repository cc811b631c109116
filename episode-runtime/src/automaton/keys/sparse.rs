//! The state of one key with many rules. It holds only the cells that are under way, so a key's
//! memory does not grow with the number of rules.

use super::slot_map::SlotMap;
use super::{KeyCells, PerSlot, VACANT};
use crate::automaton::queued::Stored;
use crate::automaton::{
    Automaton, Cells, Lists, Mark, Observer, Passed, Queues, Related, Step, Transition, Zero,
};

/// `WAITS` is 1 if a rule of the table has a deadline, and otherwise 0.
#[derive(Clone)]
pub struct Sparse<const WAITS: usize> {
    marks: SlotMap<Stored<u64>>,
    /// The sequence number of the current event.
    latest: u64,
    earliest_deadline: [u64; WAITS],
}

impl<const WAITS: usize> Cells for Sparse<WAITS> {
    const EMPTY: Self =
        Self { marks: SlotMap::EMPTY, latest: 0, earliest_deadline: [u64::MAX; WAITS] };
    const IS_SPARSE: bool = true;
    const MAY_WAIT: bool = WAITS > 0;

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        self.marks.get(slot).map_or(Mark::ZERO, Stored::mark)
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        if condition && mark.is_set() {
            self.marks.insert(slot, Stored::new(mark));
        } else if condition {
            self.marks.remove(slot);
        }
    }

    #[inline(always)]
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark {
        if self.marks.spare() < 2 && self.latest > 0 {
            self.tidy::<A>(now);
        }
        self.latest += 1;
        Mark { time: now, sequence: self.latest }
    }

    #[inline(always)]
    fn each<A: Automaton>(&self, first: usize, mut visit: impl FnMut(usize, Mark)) {
        self.marks.from(first).for_each(|(slot, mark)| visit(slot, mark.mark()));
    }

    #[inline(always)]
    fn earliest_deadline(&self) -> Option<u64> {
        self.earliest_deadline.first().copied()
    }

    #[inline(always)]
    fn set_earliest_deadline(&mut self, deadline: u64) {
        self.earliest_deadline = [deadline; WAITS];
    }
}

impl<const WAITS: usize> KeyCells for Sparse<WAITS> {
    type PerSlot = SparsePerSlot;

    fn tidy<A: Automaton>(&mut self, now: u64) -> usize {
        let events = self.marks.len();
        self.marks.retain(|slot, stored| {
            now - stored.mark().time <= lifetime::<A>(slot, stored.mark().sequence)
        });
        events
    }
}

#[inline(always)]
fn lifetime<A: Automaton>(slot: usize, level: u64) -> u64 {
    if const { A::PLAN.is_plain() } {
        A::PLAN.variants[0].max_span
    } else {
        A::PLAN.lifetime(slot, level)
    }
}

impl<A: Lists, Q: Queues<A>, const WAITS: usize> Transition<A, Q> for Sparse<WAITS> {
    type Answers = Passed<A::TestSet>;

    #[inline(always)]
    fn run_conditions(queues: &mut Q, passed: &Self::Answers, now: u64, event: &impl Related<A>) {
        passed.run_conditions(queues, now, event);
    }

    #[inline(always)]
    fn take<O: Observer>(step: Step<'_, A, Self, O>, queues: &mut Q, passed: &Self::Answers) {
        step.take_listed(queues, passed);
    }
}

pub type SparsePerSlot = SlotMap<u32>;

impl PerSlot for SparsePerSlot {
    const NONE: Self = Self::EMPTY;

    #[inline(always)]
    fn get(&self, slot: usize) -> u32 {
        Self::get(self, slot).unwrap_or(VACANT)
    }

    #[inline(always)]
    fn replace(&mut self, slot: usize, number: u32) -> u32 {
        if number == VACANT { self.remove(slot) } else { self.insert(slot, number) }
            .unwrap_or(VACANT)
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize, u32)) {
        self.from(0).for_each(|(slot, number)| visit(slot, number));
    }

    fn shrink(&mut self) {
        self.retain(|_, _| true);
    }
}
