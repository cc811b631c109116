//! An event window as a time window, with positions for times.

use crate::automaton::{
    Aging, Answers, Automaton, Cells, Dense, Lists, Mark, Observer, Optional, Passed, State, Step,
    Tester, Timed, Transition,
};

/// Longer than any window or cooldown. Counting starts here, so position 0 is long past.
pub(crate) const FOR_EVER: u64 = 1 << 33;
/// Leaves events more room than they can ever use.
const REBASE_AT: u64 = 1 << 62;

#[derive(Clone, Debug)]
pub struct Positions<C> {
    pub(crate) timed: Timed<C>,
    /// The position of the latest event.
    pub(crate) position: u64,
}

impl<const CELLS: usize> Positions<Dense<u64, CELLS>> {
    #[inline(always)]
    pub(crate) const fn position(&self) -> u64 {
        self.position
    }

    /// Where the latest occurrence of a node starts.
    #[inline(always)]
    pub(crate) fn start_of_node(&self, node: usize) -> u64 {
        self.timed.cells.cells[node]
    }

    #[inline(always)]
    pub(crate) fn start_of_target<A: Automaton>(&self, target: usize) -> u64 {
        self.timed.cells.start_of::<A>(target).time
    }

    /// Makes an event's moves, and concludes nothing. `moved` hears of each last node that
    /// may have moved, with its start before and after. It may hear of spare cells too.
    #[inline(always)]
    pub(crate) fn follow<A: Lists>(
        &mut self,
        passed: &Passed<A::TestSet>,
        mut moved: impl FnMut(usize, u64, u64),
    ) {
        self.position += 1;
        let dense = &mut self.timed.cells;
        let event = dense.stamp::<A>(self.position);
        if let Some((ends, moves)) = passed.row::<A>() {
            for [end, parent] in ends.iter().map(|pair| pair.map(usize::from)) {
                moved(end, dense.cells[end], dense.cells[parent]);
            }
            dense.copy_row::<A>(moves);
        } else if !matches!(passed, Passed::Nothing) {
            let (observer, values) = (&mut (), &Optional::EMPTY);
            Step::<A, _, _> { cells: dense, event, observer, values }.make_moves(
                &mut (),
                passed,
                |step, end, before| {
                    moved(end, before.time, step.cells.cells[end]);
                },
            );
        }
    }
}

impl<A: Automaton, C: Transition<A, ()>> State<A> for Positions<C> {
    type Answers = C::Answers;
    const FRESH: Self = Self { timed: Timed { cells: C::EMPTY, queues: () }, position: FOR_EVER };

    #[inline(always)]
    fn take(
        &mut self,
        _: u64,
        answers: &C::Answers,
        values: &A::Values,
        observer: &mut impl Observer,
    ) {
        self.position += 1;
        State::<A>::take(&mut self.timed, self.position, answers, values, observer);
    }

    #[inline(always)]
    fn holds(&self, _: u64, variant: usize) -> bool {
        State::<A>::holds(&self.timed, self.position, variant)
    }

    fn elapsed(&self, _: u64, slot: usize) -> Option<u64> {
        State::<A>::elapsed(&self.timed, self.position, slot)
    }

    #[inline(always)]
    fn is_live(&self, _: u64) -> bool {
        State::<A>::is_live(&self.timed, self.position + 1)
    }
}

impl<A: Lists, const CELLS: usize> Aging<A> for Positions<Dense<u64, CELLS>> {
    #[inline(always)]
    fn pass<E>(&mut self, event: &E)
    where
        A: Tester<E>,
    {
        self.follow::<A>(&Answers::<A>::of(event, &mut Optional::empty()), |_, _, _| {});
    }

    #[inline]
    fn skip(&mut self, positions: u64) {
        self.position += positions.min(FOR_EVER);
        if self.position > REBASE_AT {
            let shift = self.position - FOR_EVER;
            self.timed
                .cells
                .cells
                .iter_mut()
                .for_each(|start| *start = start.saturating_sub(shift));
            self.position = FOR_EVER;
        }
    }

    #[inline]
    fn target_age(&self, target: usize) -> u64 {
        self.position + 1 - self.timed.cells.start_of::<A>(target).time
    }

    fn each_age(&self, mut visit: impl FnMut(usize, u64)) {
        for node in 0..A::PLAN.nodes.len() {
            visit(node, self.position + 1 - self.timed.cells.get(node).time);
        }
    }

    fn set_ages(&mut self, age_of: impl Fn(usize) -> u64) {
        for node in 0..A::PLAN.nodes.len() {
            let start = (self.position + 1).saturating_sub(age_of(node));
            self.timed.cells.set_if(true, node, Mark::at(start));
        }
    }
}
