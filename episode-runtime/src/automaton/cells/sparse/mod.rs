//! The state of one key with many rules. It holds only the cells that are under way, so a key's
//! memory does not grow with the number of rules.

mod slot_map;

use self::slot_map::SlotMap;
use crate::automaton::{
    Automaton, Cells, Lists, Mark, Mover, Observer, Passed, PerSlot, Step, Transition, VACANT, Zero,
};

/// Unaligned, so that with its slot it takes 18 bytes and not 24.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct Unaligned(Mark);

#[derive(Clone)]
pub struct Sparse {
    marks: SlotMap<Unaligned>,
    /// The rank of the current event.
    latest: u64,
}

impl Cells for Sparse {
    const EMPTY: Self = Self { marks: SlotMap::EMPTY, latest: 0 };
    const IS_SPARSE: bool = true;

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        self.marks.get(slot).map_or(Mark::ZERO, |mark| mark.0)
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        if condition && mark.is_set() {
            self.marks.insert(slot, Unaligned(mark));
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
        Mark { time: now, rank: self.latest }
    }

    #[inline(always)]
    fn each<A: Automaton>(&self, first: usize, mut visit: impl FnMut(usize, Mark)) {
        self.marks.from(first).for_each(|(slot, mark)| visit(slot, mark.0));
    }

    #[inline(always)]
    fn heap_items(&self) -> usize {
        self.marks.len()
    }

    fn tidy<A: Automaton>(&mut self, now: u64) {
        self.marks.retain(|slot, mark| now - mark.0.time <= lifetime::<A>(slot, mark.0.rank));
    }
}

#[inline(always)]
fn lifetime<A: Automaton>(slot: usize, rank: u64) -> u64 {
    if const { A::PLAN.is_plain() } {
        A::PLAN.variants[0].max_span
    } else {
        A::PLAN.lifetime(slot, rank)
    }
}

impl<A: Lists> Transition<A> for Sparse {
    type Answers = Passed<A::TestSet>;

    #[inline(always)]
    fn rehearse(mover: &mut impl Mover, passed: &Self::Answers) {
        passed.rehearse::<A>(mover);
    }

    #[inline(always)]
    fn take<O: Observer>(step: Step<'_, A, Self, O>, passed: &Self::Answers) {
        step.take_listed(passed);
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
