//! The cells of a large trie for one key: only those under way, moved by lists.

use alloc::vec::Vec;

use super::marks::Transition;
use super::{Automaton, Cells, Lists, Mark, Observer, Passed, SlotMap, Step, Zero};

/// With its slot, it takes 16 bytes.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
struct ShortMark {
    time: u64,
    rank: u32,
}

impl From<ShortMark> for Mark {
    #[inline(always)]
    fn from(ShortMark { time, rank }: ShortMark) -> Self {
        Self { time, rank: rank.into() }
    }
}

#[derive(Clone, Debug)]
pub struct Sparse {
    marks: SlotMap<ShortMark>,
    /// The rank of the current event.
    latest: u32,
}

impl Sparse {
    /// Only the order of ranks matters, so this closes the gaps between them.
    #[cold]
    fn renumber(&mut self) {
        let mut ranks: Vec<u32> = self.marks.values_mut().map(|mark| mark.rank).collect();
        ranks.sort_unstable();
        for mark in self.marks.values_mut() {
            mark.rank = 1 + ranks.partition_point(|&rank| rank < mark.rank) as u32;
        }
        self.latest = ranks.len() as u32;
    }
}

impl Cells for Sparse {
    const EMPTY: Self = Self { marks: SlotMap::EMPTY, latest: 0 };
    const IS_SPARSE: bool = true;

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        self.marks.get(slot).map_or(Mark::ZERO, Mark::from)
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        if condition && mark.is_set() {
            self.marks.insert(slot, ShortMark { time: mark.time, rank: mark.rank as u32 });
        } else if condition {
            self.marks.remove(slot);
        }
    }

    #[inline(always)]
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark {
        if self.latest == u32::MAX {
            self.renumber();
        }
        if self.marks.spare() < 2 && self.latest > 0 {
            self.tidy::<A>(now);
        }
        self.latest += 1;
        Mark { time: now, rank: self.latest.into() }
    }

    #[inline(always)]
    fn each<A: Automaton>(&self, first: usize, mut visit: impl FnMut(usize, Mark)) {
        self.marks.from(first).for_each(|(slot, mark)| visit(slot, mark.into()));
    }

    #[inline(always)]
    fn heap_items(&self) -> usize {
        self.marks.len()
    }

    fn tidy<A: Automaton>(&mut self, now: u64) {
        self.marks.retain(|slot, mark| now - mark.time <= lifetime::<A>(slot));
    }
}

#[inline(always)]
fn lifetime<A: Automaton>(slot: usize) -> u64 {
    if const { A::PLAN.is_plain() } { A::PLAN.variants[0].max_span } else { A::PLAN.lifetime(slot) }
}

impl<A: Lists> Transition<A> for Sparse {
    type Answers = Passed<A::TestSet>;

    #[inline(always)]
    fn take<O: Observer>(step: Step<'_, A, Self, O>, passed: &Self::Answers) {
        step.take_listed(passed);
    }
}

#[test]
fn renumbering_keeps_order_and_ties() {
    let mut sparse = Sparse::EMPTY;
    for (slot, rank) in [u32::MAX, 70, 9, 70].into_iter().enumerate() {
        sparse.set_if(true, slot, Mark { time: 0, rank: rank.into() });
    }
    sparse.renumber();
    assert_eq!(([0, 1, 2, 3].map(|slot| sparse.get(slot).rank), sparse.latest), ([4, 2, 1, 2], 4));
}
