//! The state of one stream with a few rules. Trying every move without a branch is faster than
//! looking up the ones that apply.

use core::hint::select_unpredictable;

use crate::automaton::{
    Automaton, Cells, Mark, Observer, Queues, Related, Step, Symbol, Transition, Word, completes,
};

/// The moves of a time window, one after the other. Rules with `by` have them for each table, and
/// any others have only table 0.
pub trait Unrolled<const TABLE: usize>: Automaton {
    /// The table's slots, in rising order.
    const SLOTS: &'static [u16];
    type Queues: Queues<Self>;

    fn step(
        step: &mut Step<'_, Self, impl Cells, impl Observer>,
        queues: &mut <Self as Unrolled<TABLE>>::Queues,
        symbol: Symbol<Self::Symbol>,
    );

    /// Runs each `where` and `let` that the moves will need.
    fn run_conditions(
        _: &mut <Self as Unrolled<TABLE>>::Queues,
        _: Symbol<Self::Symbol>,
        _now: u64,
        _: &impl Related<Self>,
    ) {
    }

    /// Visits the table's variants in order, each with whether the event may end it.
    fn each_variant(symbol: Symbol<Self::Symbol>, visit: impl FnMut(bool, usize));

    /// Visits those of them that can have a deadline.
    fn each_waiting(_visit: impl FnMut(usize)) {}
}

/// They stay in registers. A bucket keeps its level in a sequence number, so with one `R` is `u64`,
/// which never needs renumbering.
#[derive(Clone, Copy, Debug)]
pub struct UnrolledCells<R, const SLOTS: usize> {
    times: [u64; SLOTS],
    sequences: [R; SLOTS],
    /// The sequence number of the current event.
    latest: R,
}

/// Only the order of the numbers matters, so closing the gaps between them frees all but
/// `SLOTS` of the values. They come by value, which lets the state stay in registers.
#[cold]
fn renumbered<R: Word, const SLOTS: usize>(mut numbers: [R; SLOTS]) -> ([R; SLOTS], R) {
    const { assert!((SLOTS as u64) < 1 << (8 * size_of::<R>() - 1), "too few numbers for the slots") };
    let mut latest = R::ZERO;
    while let Some(&lowest) = numbers.iter().filter(|&&number| number > latest).min() {
        latest = R::truncate(latest.into() + 1);
        numbers.iter_mut().filter(|number| **number == lowest).for_each(|number| *number = latest);
    }
    (numbers, latest)
}

impl<R: Word, const SLOTS: usize> Cells for UnrolledCells<R, SLOTS> {
    const EMPTY: Self = Self { times: [0; SLOTS], sequences: [R::ZERO; SLOTS], latest: R::ZERO };
    const BRANCHES: bool = false;

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        Mark { time: self.times[slot], sequence: self.sequences[slot].into() }
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        let (time, sequence) = (&mut self.times[slot], &mut self.sequences[slot]);
        *time = select_unpredictable(condition, mark.time, *time);
        *sequence = select_unpredictable(condition, R::truncate(mark.sequence), *sequence);
    }

    #[inline(always)]
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark {
        if self.latest == R::MAX {
            (self.sequences, self.latest) = renumbered(self.sequences);
        }
        self.latest = R::truncate(self.latest.into() + 1);
        Mark { time: now, sequence: self.latest.into() }
    }
}

impl<A: Unrolled<0, Queues = ()>, R: Word, const SLOTS: usize> Transition<A, ()>
    for UnrolledCells<R, SLOTS>
{
    type Answers = Symbol<A::Symbol>;

    #[inline(always)]
    fn take<O: Observer>(mut step: Step<'_, A, Self, O>, (): &mut (), &symbol: &Self::Answers) {
        let (before, now) = (*step.cells, step.event.time);
        A::step(&mut step, &mut (), symbol);
        let any_moved = A::PLAN.ends.iter().map(|&end| usize::from(end)).fold(false, |any, end| {
            any | completes(before.get(end), step.cells.get(end), A::PLAN.nodes[end].horizon, now)
        });
        if any_moved || const { !A::PLAN.alerts_as_usual() } {
            for variant in 0..A::PLAN.variants.len() {
                if step.completes(variant, before.start_of::<A>(variant)) {
                    step.conclude(variant);
                }
            }
        }
    }
}
