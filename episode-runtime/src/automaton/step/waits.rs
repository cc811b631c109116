//! The step rule for an absence at the end: a wait begins, and runs out at its deadline.

use super::firing::{admit, is_admitted};
use crate::automaton::{
    Automaton, Cells, Limit, Mark, Observer, Role, Step, Timed, WaitPlan, Zero,
};

/// A wait, in the order in which waits end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Due {
    pub deadline: u64,
    pub variant: u16,
}

impl Due {
    /// After every wait.
    pub const LAST: Self = Self { deadline: u64::MAX, variant: u16::MAX };
}

/// The deadline of a variant that waits on the occurrence from `start`. The clock
/// never passes one that saturates.
#[inline(always)]
pub(super) fn deadline<A: Automaton>(cells: &impl Cells, variant: usize, start: Mark) -> u64 {
    let plan = &A::PLAN.variants[variant];
    match plan.wait.and_then(|wait| wait.limit) {
        Some(Limit { slot, length }) => cells.get(slot.into()).time.saturating_add(length),
        None => start.time.saturating_add(plan.max_span),
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Waits on the occurrence from `start`, unless the variant is waiting already.
    #[inline(always)]
    pub(super) fn begin_wait(&mut self, variant: usize, wait: WaitPlan, start: Mark) {
        if self.cells.get(wait.slot.into()).is_set() {
            return;
        }
        self.wait_on(variant, wait, start);
        A::PLAN.ends_of(variant).for_each(|end| self.observer.waits(wait.slot.into(), end));
    }

    #[inline(always)]
    pub(super) fn wait_on(&mut self, variant: usize, wait: WaitPlan, start: Mark) {
        self.cells.set_if(true, wait.slot.into(), start);
        if let Some(limit) = wait.limit {
            self.cells.set_if(true, limit.slot.into(), self.event);
        }
        let deadline = deadline::<A>(self.cells, variant, start);
        if let Some(earliest) = self.cells.earliest_deadline() {
            *earliest = deadline.min(*earliest);
        }
    }
}

impl<C: Cells, Q> Timed<C, Q> {
    /// Visits each wait, and says whether it will alert. One that will not, as in a cooldown, is
    /// *muted*: it holds its variant's place until its deadline, but nobody need wake for it.
    #[inline(always)]
    pub(super) fn each_wait<A: Automaton>(&self, mut visit: impl FnMut(Due, bool)) {
        if const { A::PLAN.waits == 0 } {
            return;
        }
        self.cells.each::<A>(A::PLAN.slots() - A::PLAN.waits, |slot, start| {
            if let Role::Waiting(variant) = A::PLAN.role(slot) {
                let deadline = deadline::<A>(&self.cells, variant.into(), start);
                visit(
                    Due { deadline, variant },
                    is_admitted::<A>(&self.cells, variant.into(), start, deadline),
                );
            }
        });
    }

    #[inline(always)]
    pub(super) fn first_wait<A: Automaton>(&self, even_if_muted: bool) -> Option<Due> {
        let mut first: Option<Due> = None;
        self.each_wait::<A>(|due, alerts| {
            if alerts || even_if_muted {
                first = Some(first.map_or(due, |first| first.min(due)));
            }
        });
        first
    }

    /// Whether the slot holds a muted wait that has run out, and that no event has cleared yet.
    pub(super) fn is_spent<A: Automaton>(&self, slot: usize, now: u64) -> bool {
        let (Role::Waiting(variant) | Role::WaitingSince(variant)) = A::PLAN.role(slot) else {
            return false;
        };
        // A latch's wait leaves it active, muted or not.
        let plan = &A::PLAN.variants[usize::from(variant)];
        plan.wait.filter(|_| plan.latch.is_none()).is_some_and(|wait| {
            let start = self.cells.get(wait.slot.into());
            let deadline = deadline::<A>(&self.cells, variant.into(), start);
            deadline < now && !is_admitted::<A>(&self.cells, variant.into(), start, deadline)
        })
    }

    #[inline(always)]
    pub(super) fn run_out<A: Automaton>(&mut self, due: Due, observer: &mut impl Observer) {
        let Some(wait) = A::PLAN.variants[usize::from(due.variant)].wait else { return };
        let start = self.cells.get(wait.slot.into());
        // A deadline is no event, and any rank will do where `overlap` is not asked.
        let end = Mark { time: due.deadline, rank: start.rank };
        let is_admitted = admit::<A>(&mut self.cells, due.variant.into(), start, end);
        // First, so that the wait is over even if the observer panics.
        self.cells.set_if(true, wait.slot.into(), Mark::ZERO);
        if let Some(limit) = wait.limit {
            self.cells.set_if(true, limit.slot.into(), Mark::ZERO);
        }
        let (deadline, since) = match A::PLAN.latch(due.variant.into()) {
            Some(latch) => self.flip(latch, due, start),
            None => (due.deadline, start.time),
        };
        if is_admitted {
            observer.overdue(Due { deadline, ..due }, deadline.saturating_sub(since));
        }
        observer.cleared(wait.slot.into());
    }
}
