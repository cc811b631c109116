//! The state of one stream with many rules: a cell for every slot, so that a move is one copy.

use crate::automaton::{
    Automaton, Cells, Lists, Mark, Observer, Passed, Queues, Related, Step, Transition, Zero, bits,
    completes,
};

/// The most moves in a row. Each has a spare cell of its own to pad it with, so
/// that no store waits for another.
const ROW_MOVES: usize = 8;

/// A [`Mark`], or a position, which is both a time and a sequence number.
pub trait Cell: Zero {
    fn mark(self) -> Mark;
    fn from_mark(mark: Mark) -> Self;
    fn after(self, now: u64) -> Self;
}

impl Cell for Mark {
    #[inline(always)]
    fn mark(self) -> Mark {
        self
    }

    #[inline(always)]
    fn from_mark(mark: Mark) -> Self {
        mark
    }

    #[inline(always)]
    fn after(self, now: u64) -> Self {
        Self { time: now, sequence: self.sequence + 1 }
    }
}

impl Cell for u64 {
    #[inline(always)]
    fn mark(self) -> Mark {
        Mark::at(self)
    }

    #[inline(always)]
    fn from_mark(mark: Mark) -> Self {
        mark.time
    }

    #[inline(always)]
    fn after(self, now: u64) -> Self {
        now
    }
}

/// After the plan's slots come the current event, an empty cell, and the spares.
#[derive(Clone, Debug)]
pub struct Dense<C, const CELLS: usize> {
    pub(crate) cells: [C; CELLS],
    earliest_deadline: u64,
}

impl<C: Cell, const CELLS: usize> Dense<C, CELLS> {
    #[inline(always)]
    pub(crate) fn copy_row<A: Lists>(&mut self, moves: &[[u16; 2]]) {
        const { assert!(A::LISTS.row_moves <= ROW_MOVES, "the macro's rows are too long") };
        // Loads first: those behind a store to an unknown address would wait, or be replayed.
        let mut loaded = [C::ZERO; ROW_MOVES];
        for (cell, &[_, from]) in loaded.iter_mut().zip(moves) {
            *cell = self.cells[usize::from(from)];
        }
        for (cell, &[to, _]) in loaded.iter().zip(moves) {
            self.cells[usize::from(to)] = *cell;
        }
    }
}

impl<C: Cell, const CELLS: usize> Cells for Dense<C, CELLS> {
    const EMPTY: Self = Self { cells: [C::ZERO; CELLS], earliest_deadline: 0 };

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        self.cells[slot].mark()
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        if condition {
            self.cells[slot] = C::from_mark(mark);
        }
    }

    #[inline(always)]
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark {
        let current = &mut self.cells[A::PLAN.slots()];
        *current = current.after(now);
        current.mark()
    }

    #[inline(always)]
    fn earliest_deadline(&self) -> Option<u64> {
        Some(self.earliest_deadline)
    }

    #[inline(always)]
    fn set_earliest_deadline(&mut self, deadline: u64) {
        self.earliest_deadline = deadline;
    }
}

impl<A: Lists, Q: Queues<A>, C: Cell, const CELLS: usize> Transition<A, Q> for Dense<C, CELLS> {
    type Answers = Passed<A::TestSet>;

    #[inline(always)]
    fn run_conditions(queues: &mut Q, passed: &Self::Answers, now: u64, event: &impl Related<A>) {
        passed.run_conditions(queues, now, event);
    }

    #[inline(always)]
    fn take<O: Observer>(mut step: Step<'_, A, Self, O>, queues: &mut Q, passed: &Self::Answers) {
        const { assert!(!O::TRACES, "only keys are traced") };
        let Some((ends, moves)) = passed.row::<A>() else {
            if !matches!(passed, Passed::Nothing) {
                crate::__private::outline(move || step.take_listed(queues, passed));
            }
            return;
        };
        let (horizon, mut completed) = (const { A::PLAN.span_range().1 }, 0_u32);
        for (place, &[end, parent]) in ends.iter().enumerate() {
            let (before, after) = (step.cells.get(end.into()), step.cells.get(parent.into()));
            completed |= u32::from(completes(before, after, horizon, step.event.time)) << place;
        }
        step.cells.copy_row::<A>(moves);
        for end in bits(completed).map(|place| usize::from(ends[place][0])) {
            step.conclude_from(A::LISTS.watchers[end][0].into(), step.cells.get(end));
        }
    }
}
