//! What the clock brings about with no event: waits run out, and latches change.

use super::firing::is_admitted;
use super::latch::{Change, Latch};
use super::waits::{deadline, run_out};
use crate::automaton::{Automaton, Cells, Observer, Queues, Timed};

/// A variant's next deadline, in the order in which deadlines are met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Due {
    pub deadline: u64,
    pub variant: u16,
}

#[cfg(feature = "alloc")]
impl Due {
    /// After every deadline.
    pub const LAST: Self = Self { deadline: u64::MAX, variant: u16::MAX };
}

impl<C: Cells, Q> Timed<C, Q> {
    /// A variant's next deadline, and whether that will alert. One that will not, as in a cooldown,
    /// is *muted*: it holds its variant's place until it passes, but nobody need wake for it.
    #[inline(always)]
    pub(crate) fn next_deadline<A: Automaton>(&self, variant: usize) -> Option<(u64, bool)> {
        let plan = &A::PLAN.variants[variant];
        if let Some(latch) = Latch::of::<A>(&self.cells, variant) {
            return latch
                .next()
                .map(|(time, change)| (time, plan.alerts && change != Change::Quiet));
        }
        let start = Some(self.cells.get(plan.wait?.slot.into())).filter(|start| start.is_set())?;
        let deadline = deadline::<A>(&self.cells, variant, start);
        Some((deadline, is_admitted::<A>(&self.cells, variant, start, deadline)))
    }

    #[inline(always)]
    pub(crate) fn each_waiting<A: Automaton>(&self, visit: impl FnMut(usize)) {
        if const { A::PLAN.waits > 0 && C::MAY_WAIT } {
            self.cells.each_waiting::<A>(visit);
        }
    }

    #[inline(always)]
    pub(crate) fn first_wait<A: Automaton>(&self, even_if_muted: bool) -> Option<Due>
    where
        Q: Queues<A>,
    {
        let mut first: Option<Due> = None;
        #[cfg(feature = "alloc")]
        if const { !A::MEASURES.is_empty() } {
            first = super::queued::judging::first_due::<A>(self);
        }
        self.each_waiting::<A>(
            #[inline(always)]
            |variant| {
                if let Some((deadline, alerts)) = self.next_deadline::<A>(variant)
                    && (alerts || even_if_muted)
                {
                    let due = Due { deadline, variant: variant as u16 };
                    first = Some(first.map_or(due, |first| first.min(due)));
                }
            },
        );
        first
    }

    /// Whether an alert is still to be given out, or a variant waits or is active at `now`.
    #[inline(always)]
    pub(super) fn has_live_wait<A: Automaton>(&self, now: u64) -> bool {
        let mut is_live = false;
        self.each_waiting::<A>(
            #[inline(always)]
            |variant| {
                is_live |= self
                    .next_deadline::<A>(variant)
                    .is_some_and(|(time, alerts)| alerts || time >= now)
                    || Latch::of::<A>(&self.cells, variant).is_some_and(|latch| latch.is_live(now));
            },
        );
        is_live
    }

    /// Meets the deadline that `first_wait` gave.
    #[inline(always)]
    pub(crate) fn end_wait<A: Automaton>(&mut self, due: Due, observer: &mut impl Observer)
    where
        Q: Queues<A>,
    {
        #[cfg(feature = "alloc")]
        if const { !A::MEASURES.is_empty() }
            && super::queued::judging::judge_if_due::<A>(self, due, observer)
        {
            return;
        }
        let variant = due.variant.into();
        match Latch::of::<A>(&self.cells, variant) {
            Some(latch) => latch.change::<A>(&mut self.cells, variant, observer),
            None => run_out::<A>(&mut self.cells, variant, observer),
        }
    }

    /// Meets every deadline that is before `now`, in order.
    #[inline(always)]
    pub(super) fn end_waits<A: Automaton>(&mut self, now: u64, observer: &mut impl Observer)
    where
        Q: Queues<A>,
    {
        while let Some(due) = self.refresh_deadline::<A>().filter(|due| due.deadline < now) {
            self.end_wait::<A>(due, observer);
        }
    }

    /// Finds the first deadline, muted or not, and notes it in the cells.
    #[inline(always)]
    pub(crate) fn refresh_deadline<A: Automaton>(&mut self) -> Option<Due>
    where
        Q: Queues<A>,
    {
        let first = self.first_wait::<A>(true);
        self.cells.set_earliest_deadline(first.map_or(u64::MAX, |due| due.deadline));
        first
    }
}
