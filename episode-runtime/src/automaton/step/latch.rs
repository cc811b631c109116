//! The step rule for `latch`: one alert when a variant becomes active, and one when it resolves.
//!
//! | Variant | An event | Its wait running out |
//! |---|---|---|
//! | Ends in an absence | Makes it false | Makes it true |
//! | Any other, which *lapses* | Makes it true, and waits on the latest occurrence | Makes it false |
//!
//! It becomes active once it has been true for `for`, and resolves once it has been false for `keep`.

use super::waits::{clear_wait, deadline};
use crate::automaton::{
    Automaton, Cells, LatchPlan, Mark, Observer, RawAlert, Role, Step, WaitPlan, Zero,
};

/// A copy of one latch's slots, which can be taken ahead to see what the clock will bring.
#[derive(Clone, Copy)]
pub(super) struct Latch {
    pub plan: LatchPlan,
    pub active: Mark,
    /// When its `for` began, or its `keep` if it is active. A lapse begins a `keep` without it.
    pub changing: Mark,
    /// The start of the occurrence that it waits on, and the deadline.
    pub wait: Option<(Mark, u64)>,
    /// Whether that wait is a relapse, which keeps the latch active past the end of its `keep`.
    wait_is_relapse: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Alert,
    Resolution,
    /// The wait runs out in time to call off a `for` or a `keep`, so nobody need hear of it.
    Quiet,
}

impl Latch {
    #[inline(always)]
    pub fn of<A: Automaton>(cells: &impl Cells, variant: usize) -> Option<Self> {
        let plan = A::PLAN.latch(variant)?;
        let start = cells.get(A::PLAN.variants[variant].wait?.slot.into());
        Some(Self {
            plan,
            active: cells.get(plan.slot.into()),
            changing: cells.get(plan.changing.into()),
            wait: start.is_set().then(|| (start, deadline::<A>(cells, variant, start))),
            wait_is_relapse: plan.heard.is_some_and(|slot| !cells.get(slot.into()).is_set()),
        })
    }

    /// That of the `for` or the `keep` which would be running.
    #[inline(always)]
    pub fn length(&self) -> u64 {
        if self.active.is_set() { self.plan.keep } else { self.plan.delay }
    }

    /// What comes next if no event does, once the clock is past that time.
    #[inline(always)]
    pub fn next(&self) -> Option<(u64, Change)> {
        let ends = self.changing.is_set().then(|| self.changing.time.saturating_add(self.length()));
        let deadline = self.wait.map(|(_, deadline)| deadline);
        Some(match (self.plan.lapses, self.active.is_set(), ends, deadline) {
            (true, false, Some(ends), Some(lapse)) if ends < lapse => (ends, Change::Alert),
            (true, true, None, Some(lapse)) => {
                (lapse.saturating_add(self.plan.keep), Change::Resolution)
            }
            (false, false, _, Some(deadline)) => (deadline, Change::Alert),
            (false, true, Some(ends), Some(deadline))
                if deadline <= ends || self.wait_is_relapse =>
            {
                (deadline, Change::Quiet)
            }
            (_, true, Some(ends), _) => (ends, Change::Resolution),
            _ => (deadline?, Change::Quiet),
        })
    }

    /// Returns the time that the span of the change runs from.
    #[inline(always)]
    fn make(&mut self, time: u64, change: Change) -> u64 {
        let since = match (change, self.wait) {
            (Change::Resolution, _) => core::mem::replace(&mut self.active, Mark::ZERO),
            (_, Some((start, _))) if !self.plan.lapses => start,
            _ => self.changing,
        };
        if change == Change::Alert {
            self.active = Mark { time, ..since };
        }
        let goes_on = if self.plan.lapses { Change::Alert } else { Change::Resolution };
        (self.changing, self.wait) = (Mark::ZERO, self.wait.filter(|_| change == goes_on));
        since.time
    }

    /// The latch once the clock has reached `now`.
    #[inline]
    fn at(mut self, now: u64) -> Self {
        while let Some((time, change)) = self.next().filter(|&(time, _)| time < now) {
            self.make(time, change);
        }
        self
    }

    #[inline]
    pub fn is_active(self, now: u64) -> bool {
        self.at(now).active.is_set()
    }

    /// Whether it is active at `now`, or may become so with no event.
    #[inline]
    pub fn is_live(self, now: u64) -> bool {
        let latch = self.at(now);
        latch.active.is_set() || latch.wait.is_some()
    }

    /// Makes its next change in the cells that it was copied from.
    #[inline(always)]
    pub fn change<A: Automaton>(
        mut self,
        cells: &mut impl Cells,
        variant: usize,
        observer: &mut impl Observer,
    ) {
        let plan = &A::PLAN.variants[variant];
        let (Some(wait), Some((time, change))) = (plan.wait, self.next()) else { return };
        let since = self.make(time, change);
        // First, so that the change is made even if the observer panics.
        cells.set_if(true, self.plan.slot.into(), self.active);
        cells.set_if(true, self.plan.changing.into(), Mark::ZERO);
        if self.wait.is_none() {
            clear_wait(cells, wait);
        }
        let evidence = usize::from(if self.plan.lapses { self.plan.changing } else { wait.slot });
        if plan.alerts && change != Change::Quiet {
            // A tuning can shorten the window so much that it would end before the alert.
            let (time, is_resolved) = (time.max(since), change == Change::Resolution);
            observer.overdue(
                RawAlert { time, span: time - since, variant: variant as u16, is_resolved },
                evidence,
            );
        }
        if self.plan.lapses || self.wait.is_none() {
            observer.cleared(evidence);
        }
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    #[inline(always)]
    pub(super) fn conclude_latched(
        &mut self,
        variant: usize,
        latch: LatchPlan,
        wait: WaitPlan,
        start: Mark,
    ) {
        let is_active = self.cells.get(latch.slot.into()).is_set();
        let is_changing = self.cells.get(latch.changing.into()).is_set();
        if !latch.lapses {
            if let Some(heard) = latch.heard.map(usize::from)
                && !self.cells.get(wait.slot.into()).is_set()
            {
                let is_earlier = self.cells.get(heard).sequence != self.event.sequence;
                self.cells.set_if(is_earlier, heard, Mark::ZERO);
            }
            if !is_active || is_changing {
                self.begin_wait(variant, wait, start);
            }
            return;
        }
        self.wait_on(variant, wait, start);
        if is_active || is_changing {
            self.cells.set_if(is_active & is_changing, latch.changing.into(), Mark::ZERO);
        } else if latch.delay > 0 {
            self.begin_change(latch, latch.delay);
            self.observer.kept(latch.changing.into(), variant);
        } else {
            self.cells.set_if(true, latch.slot.into(), self.event);
            if A::PLAN.variants[variant].alerts {
                self.observer.alert(variant, self.event.time - start.time);
            }
        }
    }

    #[inline(always)]
    fn begin_change(&mut self, latch: LatchPlan, length: u64) {
        self.cells.set_if(true, latch.changing.into(), self.event);
        self.expect_deadline(self.event.time.saturating_add(length));
    }

    #[inline(always)]
    pub(super) fn end_absence(&mut self, slot: usize) {
        let (Role::Active(variant), since) = (A::PLAN.role(slot), self.cells.get(slot)) else {
            return;
        };
        let plan = &A::PLAN.variants[usize::from(variant)];
        let Some(latch) = plan.latch.filter(|_| since.is_set()) else { return };
        let changing = self.cells.get(latch.changing.into());
        let keep_ends = changing.time.saturating_add(latch.keep);
        if let Some(heard) = latch.heard {
            self.cells.set_if(true, heard.into(), self.event);
        }
        if !changing.is_set() && latch.keep > 0 {
            self.begin_change(latch, latch.keep);
        } else if changing.is_set() && self.event.time <= keep_ends {
            self.expect_deadline(keep_ends);
        } else {
            // It has no `keep`, or the event calls off a relapse that outlasted the `keep`.
            self.cells.set_if(true, slot, Mark::ZERO);
            self.cells.set_if(true, latch.changing.into(), Mark::ZERO);
            if plan.alerts {
                self.observer.alert(variant.into(), self.event.time - since.time);
            }
        }
    }
}
