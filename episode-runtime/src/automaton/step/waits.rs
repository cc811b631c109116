//! The step rule for an absence at the end: a wait begins, and runs out at its deadline.

use super::firing::admit;
use crate::automaton::{Automaton, Cells, Limit, Mark, Observer, RawAlert, Step, WaitPlan, Zero};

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
        for end in A::PLAN.ends_of(variant) {
            self.observer.copied(wait.slot.into(), end);
        }
    }

    #[inline(always)]
    pub(super) fn wait_on(&mut self, variant: usize, wait: WaitPlan, start: Mark) {
        self.cells.set_if(true, wait.slot.into(), start);
        if let Some(limit) = wait.limit {
            self.cells.set_if(true, limit.slot.into(), self.event);
        }
        self.expect_deadline(deadline::<A>(self.cells, variant, start));
    }

    #[inline(always)]
    pub(super) fn expect_deadline(&mut self, deadline: u64) {
        expect_deadline(self.cells, deadline);
    }
}

#[inline(always)]
pub(super) fn expect_deadline(cells: &mut impl Cells, deadline: u64) {
    if let Some(earliest) = cells.earliest_deadline() {
        cells.set_earliest_deadline(deadline.min(earliest));
    }
}

#[inline(always)]
pub(super) fn clear_wait(cells: &mut impl Cells, wait: WaitPlan) {
    cells.set_if(true, wait.slot.into(), Mark::ZERO);
    if let Some(limit) = wait.limit {
        cells.set_if(true, limit.slot.into(), Mark::ZERO);
    }
}

/// Ends the wait of a variant that is not latched.
#[inline(always)]
pub(super) fn run_out<A: Automaton>(
    cells: &mut impl Cells,
    variant: usize,
    observer: &mut impl Observer,
) {
    let Some(wait) = A::PLAN.variants[variant].wait else { return };
    let start = cells.get(wait.slot.into());
    // A deadline is no event, and any sequence number will do where `overlap` is not asked.
    let end = Mark { time: deadline::<A>(cells, variant, start), ..start };
    let is_admitted = admit::<A>(cells, variant, start, end);
    // First, so that the wait is over even if the observer panics.
    clear_wait(cells, wait);
    if is_admitted {
        let span = end.time.saturating_sub(start.time);
        let alert = RawAlert { time: end.time, span, variant: variant as u16, is_resolved: false };
        observer.overdue(alert, wait.slot.into());
    }
    observer.cleared(wait.slot.into());
}
