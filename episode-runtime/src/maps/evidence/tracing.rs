//! Keeps a key's evidence in step with its state.

use alloc::vec::Vec;
use core::num::NonZeroU64;

use super::{Event, NO_LINK, Upkeep};
use crate::alerts::alert::put_last_in_turn;
use crate::automaton::{Automaton, Due, Observer, RawAlert};
use crate::episodes::AutomatonOf;
use crate::{Alert, Episodes, Trace};

pub(crate) struct Tracing<'a, M: Episodes, N> {
    pub key: Upkeep<'a, <AutomatonOf<M> as Automaton>::PerSlot, N>,
    pub now: u64,
    /// The event's number and note. A deadline has neither.
    pub event: Option<(NonZeroU64, &'a N)>,
    /// Most calls have none, and then no vector to make or to drop.
    pub traces: &'a mut Option<Vec<Trace<M, N>>>,
}

impl<M: Episodes, N: Clone> Tracing<'_, M, N> {
    #[inline(always)]
    fn trace(&mut self, alert: RawAlert, slots: impl Iterator<Item = usize>) {
        let steps = if alert.is_resolved { Vec::new() } else { self.key.steps(slots) };
        let traces = self.traces.get_or_insert_with(|| Vec::with_capacity(1));
        traces.push(Trace { alert: Alert::new(alert), steps });
        if const { M::__Automaton::PLAN.has_latches } {
            put_last_in_turn(traces, |trace| trace.alert.turn());
        }
    }

    /// A link to the event, after the occurrence at `parent`.
    #[inline(always)]
    fn link(&mut self, parent: Option<usize>) -> u32 {
        let Some((number, note)) = self.event else { return NO_LINK };
        let before = parent.map_or(NO_LINK, |parent| self.key.lasting_head(parent));
        self.key.evidence.add(Event { number, time: self.now, note: note.clone() }, before)
    }
}

impl<M: Episodes, N: Clone> Observer for Tracing<'_, M, N> {
    const TRACES: bool = true;

    #[inline(always)]
    fn alert(&mut self, variant: usize, span: u64) {
        let alert = RawAlert::of_event::<M::__Automaton>(self.now, variant, span);
        self.trace(alert, M::__Automaton::PLAN.ends_of(variant));
    }

    #[inline(always)]
    fn overdue(&mut self, due: Due, span: u64) {
        let wait = M::__Automaton::PLAN.variants[usize::from(due.variant)].wait;
        let slot = wait.map(|wait| wait.slot.into());
        self.trace(RawAlert::of_wait::<M::__Automaton>(due, span), slot.into_iter());
    }

    #[inline(always)]
    fn reached(&mut self, node: usize, parent: Option<usize>) {
        let link = self.link(parent);
        self.key.point(node, link);
    }

    #[inline(always)]
    fn waits(&mut self, slot: usize, node: usize) {
        let head = self.key.lasting_head(node);
        let link = self.key.evidence.share(head);
        self.key.point(slot, link);
    }

    #[inline(always)]
    fn queued(&mut self, node: usize, place: u32, parent: Option<usize>) {
        let link = self.link(parent);
        self.key.enqueue(node, place, link);
    }

    #[inline(always)]
    fn outlasts_queue(&mut self, node: usize) {
        self.key.lasting_head(node);
    }

    #[inline(always)]
    fn cleared(&mut self, slot: usize) {
        self.key.cleared(slot);
    }

    #[inline(always)]
    fn dequeued(&mut self, node: usize, place: u32) {
        self.key.dequeued(node, place);
    }

    #[inline(always)]
    fn tallied(&mut self, node: usize) {
        self.key.tallied(node);
    }
}
