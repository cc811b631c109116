//! The state for a few rules. Trying every move without a branch is faster than looking up the
//! ones that apply.

use core::hint::{black_box, select_unpredictable};

use crate::automaton::{
    Automaton, Cells, Mark, Mover, Observer, Step, Symbol, Transition, Word, completes,
};

/// The moves of a time window, one after the other.
pub trait Unrolled: Automaton {
    fn step(mover: &mut impl Mover, symbol: Symbol<Self::Symbol>);
}

/// A lone stream's are in registers, and move without a branch. A key's must be fetched,
/// and so it `BRANCHES`: the less work waits for one cache miss, the sooner the next starts.
///
/// Queues hold ranks too, and a bucket keeps its level in one. With either, `R` is `u64`, which
/// never needs renumbering.
#[derive(Clone, Copy, Debug)]
pub struct UnrolledCells<R, const SLOTS: usize, const BRANCHES: bool> {
    times: [u64; SLOTS],
    ranks: [R; SLOTS],
    /// The rank of the current event.
    latest: R,
}

/// Only the order of ranks matters, so closing the gaps between them frees all but
/// `SLOTS` of the values. They come by value, which lets the state stay in registers.
#[cold]
fn renumbered<R: Word, const SLOTS: usize>(mut ranks: [R; SLOTS]) -> ([R; SLOTS], R) {
    const { assert!((SLOTS as u64) < 1 << (8 * size_of::<R>() - 1), "too few ranks for the slots") };
    let mut latest = R::ZERO;
    while let Some(&lowest) = ranks.iter().filter(|&&rank| rank > latest).min() {
        latest = R::truncate(latest.into() + 1);
        ranks.iter_mut().filter(|rank| **rank == lowest).for_each(|rank| *rank = latest);
    }
    (ranks, latest)
}

impl<R: Word, const SLOTS: usize, const BRANCHES: bool> Cells
    for UnrolledCells<R, SLOTS, BRANCHES>
{
    const EMPTY: Self = Self { times: [0; SLOTS], ranks: [R::ZERO; SLOTS], latest: R::ZERO };

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        Mark { time: self.times[slot], rank: self.ranks[slot].into() }
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        let (time, rank) = (&mut self.times[slot], &mut self.ranks[slot]);
        if !BRANCHES {
            *time = select_unpredictable(condition, mark.time, *time);
            *rank = select_unpredictable(condition, R::truncate(mark.rank), *rank);
        } else if condition {
            (*time, *rank) = (mark.time, R::truncate(mark.rank));
        }
    }

    #[inline(always)]
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark {
        if self.latest == R::MAX {
            (self.ranks, self.latest) = renumbered(self.ranks);
        }
        self.latest = R::truncate(self.latest.into() + 1);
        Mark { time: now, rank: self.latest.into() }
    }
}

impl<A: Unrolled, R: Word, const SLOTS: usize, const BRANCHES: bool> Transition<A>
    for UnrolledCells<R, SLOTS, BRANCHES>
{
    type Answers = Symbol<A::Symbol>;

    #[inline(always)]
    fn rehearse(mover: &mut impl Mover, &symbol: &Self::Answers) {
        A::step(mover, symbol);
    }

    #[inline(always)]
    fn take<O: Observer>(mut step: Step<'_, A, Self, O>, &symbol: &Self::Answers) {
        let (before, now) = (*step.cells, step.event.time);
        A::step(&mut step, symbol);
        let any_moved = A::PLAN.ends.iter().map(|&end| usize::from(end)).fold(false, |any, end| {
            any | completes(before.get(end), step.cells.get(end), A::PLAN.nodes[end].horizon, now)
        });
        // Left to itself, the compiler branches on the window first, which is a toss-up.
        let any_moved = if O::TRACES { black_box(any_moved) } else { any_moved };
        if any_moved || const { !A::PLAN.alerts_as_usual() } {
            for variant in 0..A::PLAN.variants.len() {
                if step.completes(variant, before.start_of::<A>(variant)) {
                    step.conclude(variant);
                }
            }
        }
    }
}
