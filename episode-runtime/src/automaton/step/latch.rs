//! The step rule for `latch`: one alert when a variant becomes active, and one when it resolves.
//!
//! | Variant | An event | Its wait running out |
//! |---|---|---|
//! | Ends in an absence | Resolves it | Makes it active |
//! | Any other, which *lapses* | Makes it active, and waits on the latest occurrence | Resolves it |

use crate::automaton::{
    Automaton, Cells, Due, LatchPlan, Mark, Observer, Role, Step, Timed, WaitPlan, Zero,
};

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
        if latch.lapses {
            self.wait_on(variant, wait, start);
            if !is_active {
                self.cells.set_if(true, latch.slot.into(), self.event);
                self.observer.alert(variant, self.event.time - start.time);
            }
        } else if !is_active {
            self.begin_wait(variant, wait, start);
        }
    }

    #[inline(always)]
    pub(super) fn end_absence(&mut self, slot: usize) {
        let (Role::Active(variant), since) = (A::PLAN.role(slot), self.cells.get(slot)) else {
            return;
        };
        if since.is_set() {
            self.cells.set_if(true, slot, Mark::ZERO);
            if A::PLAN.variants[usize::from(variant)].alerts {
                self.observer.alert(variant.into(), self.event.time - since.time);
            }
        }
    }
}

impl<C: Cells, Q> Timed<C, Q> {
    /// Follows the end of a latched variant's wait on `start`. Gives the time of what it
    /// brings about, and the time that its span runs from.
    #[inline(always)]
    pub(super) fn flip(&mut self, latch: LatchPlan, due: Due, start: Mark) -> (u64, u64) {
        if latch.lapses {
            let since = self.cells.get(latch.slot.into()).time;
            self.cells.set_if(true, latch.slot.into(), Mark::ZERO);
            // A tuning can shorten the window so much that it would end before the alert.
            (due.deadline.max(since), since)
        } else {
            self.cells.set_if(true, latch.slot.into(), Mark { time: due.deadline, ..start });
            (due.deadline, start.time)
        }
    }
}
