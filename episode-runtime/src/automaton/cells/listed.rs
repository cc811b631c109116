//! Constant lists of moves per test, so that an event costs only what it sets off.

use crate::automaton::{
    Automaton, BitSet, Cells, Mark, Observer, Passed, Queues, Related, Step, Zero,
};

pub trait Lists: Automaton {
    const LISTS: ListPlan;
    /// A bit per move, and one per target.
    type MoveSet: BitSet;
    type TargetSet: BitSet;
}

#[derive(Debug)]
pub struct ListPlan {
    pub by_test: &'static [&'static [Move]],
    /// Every move, in the order in which one event makes them.
    pub moves: &'static [Move],
    /// By slot, the targets that it is a part of, "all" aside.
    pub watchers: &'static [&'static [u16]],
    /// For each test, the moves that end an episode and then all its moves, as `[to, from]`,
    /// padded to these two lengths so that they run without a branch. Each end has one
    /// watcher, and they come in order. `u16::MAX` starts the row of a test that needs more.
    pub rows: &'static [[u16; 2]],
    pub row_ends: usize,
    pub row_moves: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub kind: MoveKind,
    pub to: u16,
    /// The cell of a dense state that it copies: the parent's, the event's or the empty one. Or a measure.
    pub from: u16,
    /// Whether `to` is the last node of an episode.
    pub is_end: bool,
    /// Its place among all moves.
    pub order: u32,
}

/// Which method of [`Step`] makes a move. For measures, `Hold` is `sample`, and `Look` and `Forget` are `judge`.
#[derive(Clone, Copy, Debug)]
pub enum MoveKind {
    Note,
    Inherit,
    Reach,
    Clear,
    Tally,
    Pour,
    Resolve,
    Fit,
    Look,
    Hold,
    Forget,
}

type Pairs = &'static [[u16; 2]];

impl<Set: BitSet> Passed<Set> {
    /// The ends and the moves of the only test passed, if they fit a row.
    #[inline(always)]
    pub(crate) fn row<A: Lists>(&self) -> Option<(Pairs, Pairs)> {
        let (&Self::One(test), lists) = (self, &A::LISTS) else { return None };
        let len = lists.row_ends + lists.row_moves;
        let row = &lists.rows[test as usize * len..][..len];
        (row[0][0] != u16::MAX).then(|| row.split_at(lists.row_ends))
    }

    #[inline]
    pub(crate) fn run_conditions<A: Lists>(
        &self,
        queues: &mut impl Queues<A>,
        now: u64,
        event: &impl Related<A>,
    ) {
        let mut of_test = |test: usize| {
            A::LISTS.by_test[test].iter().for_each(|&one| queues.run_condition(one, now, event));
        };
        match self {
            Self::Nothing => {}
            &Self::One(test) => of_test(test as usize),
            Self::Many(tests) => tests.each(of_test),
        }
    }
}

impl<A: Lists, C: Cells, O: Observer> Step<'_, A, C, O> {
    #[inline(always)]
    fn make(&mut self, queues: &mut impl Queues<A>, one: Move) {
        let (to, from) = (one.to.into(), one.from.into());
        match one.kind {
            MoveKind::Reach => self.reach(true, to),
            MoveKind::Pour => self.pour(true, to),
            MoveKind::Resolve => self.resolve(true, to),
            MoveKind::Fit => self.fit(true, to),
            MoveKind::Tally | MoveKind::Look | MoveKind::Hold | MoveKind::Forget => {
                queues.make(self, one)
            }
            // One copy serves the other three, and spares a branch that is hard to predict.
            _ if !C::IS_SPARSE && !O::TRACES => self.cells.set_if(true, to, self.cells.get(from)),
            MoveKind::Note => self.note(true, to),
            MoveKind::Inherit => self.inherit(true, to, from),
            MoveKind::Clear => self.clear(true, to),
        }
    }

    /// Makes the moves of the tests passed. `moved` hears of each last node that
    /// they may have moved, and where it started before.
    #[inline(always)]
    pub(crate) fn make_moves(
        &mut self,
        queues: &mut impl Queues<A>,
        passed: &Passed<A::TestSet>,
        mut moved: impl FnMut(&Self, usize, Mark),
    ) {
        let mut make = |&one: &Move| {
            let before = if one.is_end { self.cells.get(one.to.into()) } else { Mark::ZERO };
            self.make(queues, one);
            if one.is_end && self.cells.get(one.to.into()).is_set() {
                moved(self, one.to.into(), before);
            }
        };
        match passed {
            Passed::Nothing => {}
            &Passed::One(test) => A::LISTS.by_test[test as usize].iter().for_each(make),
            Passed::Many(tests) => {
                let mut merged = A::MoveSet::ZERO;
                tests.each(|test| {
                    A::LISTS.by_test[test].iter().for_each(|one| merged.insert(one.order as usize));
                });
                merged.each(|order| make(&A::LISTS.moves[order]));
            }
        }
    }

    /// Makes the moves, and then concludes the variants that they complete, in order.
    #[inline(always)]
    pub(crate) fn take_listed(mut self, queues: &mut impl Queues<A>, passed: &Passed<A::TestSet>) {
        let mut completed = None;
        self.make_moves(queues, passed, |step, end, before| {
            // A group's start has moved just if no member is left at or before this one's.
            for variant in A::LISTS.watchers[end].iter().map(|&target| usize::from(target)) {
                if variant < A::PLAN.variants.len() && step.completes(variant, before) {
                    completed.get_or_insert(A::TargetSet::ZERO).insert(variant);
                }
            }
        });
        if let Some(completed) = &completed {
            completed.each(|variant| self.conclude(variant));
        }
    }
}
