//! The step rule for an absence at the end: a wait begins, and runs out at its deadline.

use super::firing::{admit, is_admitted};
use super::latch::{Change, Latch};
use crate::automaton::{
    Automaton, Cells, Limit, Mark, Observer, RawAlert, Role, Saved, Step, Timed, WaitPlan, Zero,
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
        A::PLAN.ends_of(variant).for_each(|end| self.observer.copied(wait.slot.into(), end));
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
            let role = A::PLAN.role(slot);
            let (Role::Waiting(variant) | Role::Changing(variant)) = role else { return };
            let Some(latch) = Latch::of::<A>(&self.cells, variant.into()) else {
                let deadline = deadline::<A>(&self.cells, variant.into(), start);
                let alerts = is_admitted::<A>(&self.cells, variant.into(), start, deadline);
                return visit(Due { deadline, variant }, alerts);
            };
            // A latch with both slots in use is visited twice, which does no harm.
            if let Some((deadline, change)) = latch.next() {
                let alerts = A::PLAN.variants[usize::from(variant)].alerts;
                visit(Due { deadline, variant }, alerts && change != Change::Quiet);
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

    /// What is saved of a slot: nothing of a muted wait that has run out, and that no event has cleared yet.
    pub(super) fn saved<A: Automaton>(&self, saved: Saved, now: u64) -> Option<Saved> {
        let role = A::PLAN.role(saved.slot.into());
        let (Role::Waiting(variant) | Role::WaitingSince(variant) | Role::Changing(variant)) = role
        else {
            return Some(saved);
        };
        if let Some(latch) = Latch::of::<A>(&self.cells, variant.into()) {
            return latch.saved(role, saved, now);
        }
        let start = self.cells.get(A::PLAN.variants[usize::from(variant)].wait?.slot.into());
        let deadline = deadline::<A>(&self.cells, variant.into(), start);
        (deadline >= now || is_admitted::<A>(&self.cells, variant.into(), start, deadline))
            .then_some(saved)
    }

    #[inline(always)]
    pub(super) fn clear_wait(&mut self, wait: WaitPlan) {
        self.cells.set_if(true, wait.slot.into(), Mark::ZERO);
        if let Some(limit) = wait.limit {
            self.cells.set_if(true, limit.slot.into(), Mark::ZERO);
        }
    }

    #[inline(always)]
    pub(super) fn run_out<A: Automaton>(
        &mut self,
        Due { deadline, variant }: Due,
        observer: &mut impl Observer,
    ) {
        if let Some(latch) = Latch::of::<A>(&self.cells, variant.into()) {
            return self.change::<A>(variant, latch, observer);
        }
        let Some(wait) = A::PLAN.variants[usize::from(variant)].wait else { return };
        let start = self.cells.get(wait.slot.into());
        // A deadline is no event, and any rank will do where `overlap` is not asked.
        let end = Mark { time: deadline, rank: start.rank };
        let is_admitted = admit::<A>(&mut self.cells, variant.into(), start, end);
        // First, so that the wait is over even if the observer panics.
        self.clear_wait(wait);
        if is_admitted {
            let span = deadline.saturating_sub(start.time);
            observer.overdue(
                RawAlert { time: deadline, span, variant, is_resolved: false },
                wait.slot.into(),
            );
        }
        observer.cleared(wait.slot.into());
    }
}
