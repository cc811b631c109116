//! Keeps a key's evidence in step with its state.

use alloc::vec::Vec;
use core::num::NonZeroU64;

use super::{Event, NO_LINK, Upkeep};
use crate::alerts::alert::put_last_in_turn;
use crate::automaton::{Automaton, Observer, RawAlert};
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
}

/// A link to the event, after the head `before`.
#[inline(always)]
fn link<T, N: Clone>(
    key: &mut Upkeep<'_, T, N>,
    event: Option<(NonZeroU64, &N)>,
    time: u64,
    before: u32,
) -> u32 {
    let Some((number, note)) = event else { return NO_LINK };
    key.evidence.add(Event { number, time, note: note.clone() }, before)
}

impl<M: Episodes, N: Clone> Observer for Tracing<'_, M, N> {
    const TRACES: bool = true;

    #[inline(always)]
    fn alert(&mut self, variant: usize, span: u64) {
        let alert = RawAlert::of_event::<M::__Automaton>(self.now, variant, span);
        match M::__Automaton::PLAN.brought(variant) {
            Some(slot) => self.trace(alert, [slot].into_iter()),
            None => self.trace(alert, M::__Automaton::PLAN.parts_of(variant)),
        }
    }

    #[inline(always)]
    fn overdue(&mut self, alert: RawAlert, slot: usize) {
        self.trace(alert, [slot].into_iter());
    }

    #[inline(always)]
    fn reached(&mut self, slot: usize, parent: Option<usize>) {
        let before = parent.map_or(NO_LINK, |parent| self.key.lasting_head(parent));
        let link = link(&mut self.key, self.event, self.now, before);
        self.key.point(slot, link);
    }

    #[inline(always)]
    fn followed(&mut self, slot: usize, node: usize, position: usize) {
        let before = self.key.heads.queued(node, position);
        let link = link(&mut self.key, self.event, self.now, before);
        self.key.point(slot, link);
    }

    #[inline(always)]
    fn copied(&mut self, to: usize, from: usize) {
        let link = self.key.share(from);
        self.key.point(to, link);
    }

    #[inline]
    fn kept(&mut self, slot: usize, variant: usize) {
        self.key.keep::<M::__Automaton>(slot, variant);
    }

    #[inline(always)]
    fn held(&mut self, node: usize, slot: usize) {
        self.key.enqueue(node, None, |key| key.share(slot));
    }

    #[inline(always)]
    fn queued(&mut self, node: usize, place: Option<u32>, parent: Option<usize>) {
        let before = parent.map_or(NO_LINK, |parent| self.key.lasting_head(parent));
        self.key.enqueue(node, place, |key| link(key, self.event, self.now, before));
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
    fn dequeued(&mut self, node: usize, place: Option<u32>) {
        self.key.dequeued(node, place);
    }

    #[inline(always)]
    fn tallied(&mut self, node: usize) {
        self.key.tallied(node);
    }
}
