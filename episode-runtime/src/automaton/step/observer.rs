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
    /// A deadline has passed. An alert's occurrence is the one in `slot`.
    fn overdue(&mut self, _: RawAlert, _slot: usize) {}
    /// The event carries an occurrence from `parent` on to `slot`.
    fn reached(&mut self, _slot: usize, _parent: Option<usize>) {}
    /// The same for the occurrence at a position in a node's queue.
    fn followed(&mut self, _slot: usize, _node: usize, _position: usize) {}
    fn copied(&mut self, _to: usize, _from: usize) {}
    /// The variant's latest occurrence is kept in `slot`, for a `for` or for its groups.
    fn kept(&mut self, _slot: usize, _variant: usize) {}
    fn cleared(&mut self, _slot: usize) {}
    /// The occurrence in `slot` joins the end of a node's queue.
    fn held(&mut self, _node: usize, _slot: usize) {}
    /// The event joins a tally's queue, after the occurrence at `parent`. With no place, it joins the end.
    fn queued(&mut self, _node: usize, _place: Option<u32>, _parent: Option<usize>) {}
    /// An event has left a queue. With no place given, it was the oldest.
    fn dequeued(&mut self, _node: usize, _place: Option<u32>) {}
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

impl RawAlert {
    /// An event resolves a latch that ends in an absence, and raises the alert of any other.
    #[inline(always)]
    pub(crate) fn of_event<A: Automaton>(time: u64, variant: usize, span: u64) -> Self {
        let is_resolved = A::PLAN.latch(variant).is_some_and(|latch| !latch.lapses);
        Self { time, span, variant: variant as u16, is_resolved }
    }

    /// Alerts come in this order: an event's own have its time, and overdue ones an earlier one.
    #[inline(always)]
    pub(crate) fn due(self) -> Due {
        Due { deadline: self.time, variant: self.variant }
    }
}

/// Room for the alerts of one call.
pub trait Outbox: Clone + Send + Sync + AsRef<[RawAlert]> + AsMut<[RawAlert]> + 'static {
    const EMPTY: Self;

    #[inline(always)]
    fn make_room(&mut self, _alerts: usize) {}
}

impl<const N: usize> Outbox for [RawAlert; N] {
    const EMPTY: Self = Zero::ZERO;
}

impl Zero for RawAlert {
    const ZERO: Self = Self { time: 0, span: 0, variant: 0, is_resolved: false };
}
