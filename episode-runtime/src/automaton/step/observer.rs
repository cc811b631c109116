//! What a state tells its owner.

use crate::automaton::{Automaton, Due, Zero};

/// Hears what an event or a deadline brings about.
pub trait Observer {
    /// Whether it follows occurrences from step to step.
    const TRACES: bool = false;

    /// The event raises an alert, or a resolution.
    fn alert(&mut self, _variant: usize, _span: u64) {}
    /// The same, for observers that can do without a branch.
    #[inline(always)]
    fn alert_if(&mut self, condition: bool, variant: usize, span: u64) {
        if condition {
            self.alert(variant, span);
        }
    }
    /// A wait has run out.
    fn overdue(&mut self, _: Due, _span: u64) {}
    /// The event carries an occurrence from `parent` on to `node`.
    fn reached(&mut self, _node: usize, _parent: Option<usize>) {}
    /// The occurrence at `node` begins the wait in `slot`.
    fn waits(&mut self, _slot: usize, _node: usize) {}
    fn cleared(&mut self, _slot: usize) {}
    /// The event takes a place in a tally's queue, after the occurrence at `parent`.
    fn queued(&mut self, _node: usize, _place: u32, _parent: Option<usize>) {}
    fn dequeued(&mut self, _node: usize, _place: u32) {}
    /// The tally's occurrence is now its queue, as that stands.
    fn tallied(&mut self, _node: usize) {}
    /// The queue is about to lose events of that occurrence, which still fits.
    fn outlasts_queue(&mut self, _node: usize) {}
}

impl Observer for () {}

/// An alert in ticks. Packed, so that an empty array of them pads nothing.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed)]
pub struct RawAlert {
    pub time: u64,
    pub span: u64,
    pub variant: u16,
    pub is_resolved: bool,
}

/// A latch's kind says which of its two alerts is the resolution.
impl RawAlert {
    #[inline(always)]
    pub(crate) fn of_event<A: Automaton>(time: u64, variant: usize, span: u64) -> Self {
        let is_resolved = A::PLAN.latch(variant).is_some_and(|latch| !latch.lapses);
        Self { time, span, variant: variant as u16, is_resolved }
    }

    #[inline(always)]
    pub(crate) fn of_wait<A: Automaton>(Due { deadline, variant }: Due, span: u64) -> Self {
        let is_resolved = A::PLAN.latch(variant.into()).is_some_and(|latch| latch.lapses);
        Self { time: deadline, span, variant, is_resolved }
    }

    /// Alerts come in this order: an event's own have its time, and overdue ones an earlier one.
    #[inline(always)]
    pub(crate) fn turn(self) -> Due {
        Due { deadline: self.time, variant: self.variant }
    }
}

impl Zero for RawAlert {
    const ZERO: Self = Self { time: 0, span: 0, variant: 0, is_resolved: false };
}
