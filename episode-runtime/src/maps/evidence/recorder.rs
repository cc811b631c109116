//! Gathers a key's alerts, and in a `Tracer` keeps its evidence in step with its state.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::num::NonZeroU64;

use super::{Event, Evidence, Heads, NO_LINK, Upkeep};
use crate::Key;
use crate::automaton::{Automaton, Observer, Optional, PerSlot, RawAlert};
use crate::key::packed::KeyRef;

/// An alert on its way out of a map. Only `route_at` fills in its key, and only a `Tracer` its steps.
pub(crate) struct Raised<N> {
    pub alert: RawAlert,
    pub key: Key,
    pub steps: Vec<Event<N>>,
}

pub(crate) struct Recorder<'a, A, T, H, N> {
    heads: &'a mut H,
    evidence: &'a mut Evidence<N>,
    now: u64,
    /// The event's number and note. A deadline has neither.
    event: Option<(NonZeroU64, &'a N)>,
    key: KeyRef<'a>,
    raised: &'a mut Vec<Raised<N>>,
    types: PhantomData<(A, T)>,
}

impl<'a, A: Automaton, T: PerSlot, H: Optional<Heads<T>>, N: Clone> Recorder<'a, A, T, H, N> {
    #[inline(always)]
    pub fn new(
        (heads, evidence): (&'a mut H, &'a mut Evidence<N>),
        now: u64,
        event: Option<(NonZeroU64, &'a N)>,
        raised: &'a mut Vec<Raised<N>>,
    ) -> Self {
        Self { heads, evidence, now, event, key: KeyRef::EMPTY, raised, types: PhantomData }
    }

    /// Sets the key that the next alerts will name.
    #[inline(always)]
    pub fn under(self, key: KeyRef<'a>) -> Self {
        Self { key, ..self }
    }

    /// Changes the key's evidence, if it has any.
    #[inline(always)]
    fn trace(&mut self, change: impl FnOnce(&mut Upkeep<'_, T, N>, Linker<'_, N>)) {
        if let Some(heads) = self.heads.get_mut() {
            change(&mut Upkeep { heads, evidence: self.evidence }, Linker(self.event, self.now));
        }
    }

    #[inline(always)]
    fn raise(&mut self, alert: RawAlert, slots: impl Iterator<Item = usize>) {
        let mut steps = Vec::new();
        if !alert.is_resolved {
            self.trace(|key, _| steps = key.steps(slots));
        }
        let raised = Raised { alert, key: self.key.to_key(), steps };
        self.raised.push(raised);
    }
}

/// The event that is being taken, and its time.
struct Linker<'a, N>(Option<(NonZeroU64, &'a N)>, u64);

impl<N: Clone> Linker<'_, N> {
    /// A link to the event, after the head `before`.
    #[inline(always)]
    fn link<T>(self, key: &mut Upkeep<'_, T, N>, before: u32) -> u32 {
        let Self(Some((number, note)), time) = self else { return NO_LINK };
        key.evidence.add(Event { number, time, note: note.clone() }, before)
    }
}

impl<A: Automaton, T: PerSlot, H: Optional<Heads<T>>, N: Clone> Observer
    for Recorder<'_, A, T, H, N>
{
    const TRACES: bool = size_of::<H>() > 0;

    #[inline(always)]
    fn alert(&mut self, variant: usize, span: u64) {
        let alert = RawAlert::of_event::<A>(self.now, variant, span);
        match A::PLAN.brought(variant) {
            Some(slot) => self.raise(alert, [slot].into_iter()),
            None => self.raise(alert, A::PLAN.parts_of(variant)),
        }
    }

    #[inline(always)]
    fn overdue(&mut self, alert: RawAlert, slot: usize) {
        self.raise(alert, [slot].into_iter());
    }

    #[inline(always)]
    fn reached(&mut self, slot: usize, parent: Option<usize>) {
        self.trace(|key, event| {
            let before = parent.map_or(NO_LINK, |parent| key.lasting_head(parent));
            let link = event.link(key, before);
            key.point(slot, link);
        });
    }

    #[inline(always)]
    fn followed(&mut self, slot: usize, node: usize, position: usize) {
        self.trace(|key, event| {
            let before = key.heads.queued(node, position);
            let link = event.link(key, before);
            key.point(slot, link);
        });
    }

    #[inline(always)]
    fn copied(&mut self, to: usize, from: usize) {
        self.trace(|key, _| {
            let link = key.share(from);
            key.point(to, link);
        });
    }

    #[inline]
    fn kept(&mut self, slot: usize, variant: usize) {
        self.trace(|key, _| key.keep::<A>(slot, variant));
    }

    #[inline(always)]
    fn held(&mut self, node: usize, slot: usize) {
        self.trace(|key, _| key.enqueue(node, None, |key| key.share(slot)));
    }

    #[inline(always)]
    fn queued(&mut self, node: usize, place: Option<u32>, parent: Option<usize>) {
        self.trace(|key, event| {
            let before = parent.map_or(NO_LINK, |parent| key.lasting_head(parent));
            key.enqueue(node, place, |key| event.link(key, before));
        });
    }

    #[inline(always)]
    fn outlasts_queue(&mut self, node: usize) {
        self.trace(|key, _| _ = key.lasting_head(node));
    }

    #[inline(always)]
    fn cleared(&mut self, slot: usize) {
        self.trace(|key, _| key.cleared(slot));
    }

    #[inline(always)]
    fn dequeued(&mut self, node: usize, place: Option<u32>) {
        self.trace(|key, _| key.dequeued(node, place));
    }

    #[inline(always)]
    fn tallied(&mut self, node: usize) {
        self.trace(|key, _| key.tallied(node));
    }
}
