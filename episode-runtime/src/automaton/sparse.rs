//! The cells of a large trie for one key: only those under way, moved by lists.

use alloc::vec::Vec;

use super::marks::Transition;
use super::starts::Rank;
use super::{Automaton, Cells, Lists, Mark, Observer, Passed, SlotMap, Step, Zero};

/// With its slot and a `u32` for a rank, it takes 16 bytes.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct ShortMark<R> {
    time: u64,
    rank: R,
}

impl<R: Rank> From<ShortMark<R>> for Mark {
    #[inline(always)]
    fn from(ShortMark { time, rank }: ShortMark<R>) -> Self {
        Self { time, rank: rank.into() }
    }
}

#[derive(Clone)]
pub struct Sparse<R: Rank = u32> {
    marks: SlotMap<ShortMark<R>>,
    /// The rank of the current event.
    latest: R,
}

impl<R: Rank> Sparse<R> {
    /// Only the order of ranks matters, so this closes the gaps between them.
    #[cold]
    fn renumber(&mut self) {
        let mut ranks: Vec<R> = self.marks.values_mut().map(|mark| mark.rank).collect();
        ranks.sort_unstable();
        for mark in self.marks.values_mut() {
            let own = mark.rank;
            mark.rank = R::truncate(1 + ranks.partition_point(|&rank| rank < own) as u64);
        }
        self.latest = R::truncate(ranks.len() as u64);
    }
}

impl<R: Rank> Cells for Sparse<R> {
    const EMPTY: Self = Self { marks: SlotMap::EMPTY, latest: R::ZERO };
    const IS_SPARSE: bool = true;

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        self.marks.get(slot).map_or(Mark::ZERO, Mark::from)
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        if condition && mark.is_set() {
            self.marks.insert(slot, ShortMark { time: mark.time, rank: R::truncate(mark.rank) });
        } else if condition {
            self.marks.remove(slot);
        }
    }

    #[inline(always)]
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark {
        if self.latest == R::MAX {
            self.renumber();
        }
        if self.marks.spare() < 2 && self.latest > R::ZERO {
            self.tidy::<A>(now);
        }
        self.latest = R::truncate(self.latest.into() + 1);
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

impl<A: Lists, R: Rank> Transition<A> for Sparse<R> {
    type Answers = Passed<A::TestSet>;

    #[inline(always)]
    fn take<O: Observer>(step: Step<'_, A, Self, O>, passed: &Self::Answers) {
        step.take_listed(passed);
    }
}

#[test]
fn renumbering_keeps_order_and_ties() {
    let mut sparse = Sparse::<u32>::EMPTY;
    for (slot, rank) in [u32::MAX, 70, 9, 70].into_iter().enumerate() {
        sparse.set_if(true, slot, Mark { time: 0, rank: rank.into() });
    }
    sparse.renumber();
    assert_eq!(([0, 1, 2, 3].map(|slot| sparse.get(slot).rank), sparse.latest), ([4, 2, 1, 2], 4));
}
