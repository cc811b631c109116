//! Keeps a key's evidence in step with its state.

use alloc::vec::Vec;
use core::num::NonZeroU64;

use super::Trace;
use super::evidence::{Event, Upkeep};
use crate::automaton::{Automaton, Due, Heads, NO_LINK, Observer, Record};
use crate::episodes::AutomatonOf;
use crate::{Alert, Episodes};

pub(super) type HeadsOf<M> = <AutomatonOf<M> as Automaton>::Heads;

pub(super) struct Witness<'a, M: Episodes, N> {
    pub key: Upkeep<'a, HeadsOf<M>, N>,
    pub now: u64,
    /// The event's number and note. A deadline has neither.
    pub event: Option<(NonZeroU64, &'a N)>,
    /// Most calls have none, and then no vector to make or to drop.
    pub traces: &'a mut Option<Vec<Trace<M, N>>>,
}

impl<M: Episodes, N: Clone> Witness<'_, M, N> {
    #[inline(always)]
    fn trace(&mut self, record: Record, slots: impl Iterator<Item = usize>) {
        let trace = Trace {
            alert: Alert::new(record),
            steps: self.key.evidence.steps(self.key.heads, slots),
        };
        self.traces.get_or_insert_with(|| Vec::with_capacity(1)).push(trace);
    }

    /// A link to the event, after the occurrence at `parent`.
    #[inline(always)]
    fn link(&mut self, parent: Option<usize>) -> u32 {
        let Some((number, note)) = self.event else { return NO_LINK };
        let before =
            parent.map_or(NO_LINK, |parent| self.key.evidence.chain_of(self.key.heads, parent));
        self.key.evidence.add(Event { number, time: self.now, note: note.clone() }, before)
    }
}

impl<M: Episodes, N: Clone> Observer for Witness<'_, M, N> {
    const TRACES: bool = true;

    #[inline(always)]
    fn alert(&mut self, variant: usize, span: u64) {
        let record = Record { time: self.now, span, variant: variant as u16 };
        self.trace(record, M::__Automaton::PLAN.ends_of(variant));
    }

    #[inline(always)]
    fn overdue(&mut self, Due { deadline, variant }: Due, span: u64) {
        let wait = M::__Automaton::PLAN.variants[usize::from(variant)].wait;
        let slot = wait.map(|wait| wait.slot.into());
        self.trace(Record { time: deadline, span, variant }, slot.into_iter());
    }

    #[inline(always)]
    fn reached(&mut self, node: usize, parent: Option<usize>) {
        let link = self.link(parent);
        self.key.evidence.point(self.key.heads, node, link);
    }

    #[inline(always)]
    fn waits(&mut self, slot: usize, node: usize) {
        let Upkeep { heads, evidence } = &mut self.key;
        let chain = evidence.chain_of(*heads, node);
        let link = evidence.share(chain);
        evidence.point(*heads, slot, link);
    }

    #[inline(always)]
    fn queued(&mut self, node: usize, place: u32, parent: Option<usize>) {
        let link = self.link(parent);
        self.key.evidence.release(self.key.heads.replace_queued(node, place, link));
    }

    #[inline(always)]
    fn outlasts_queue(&mut self, node: usize) {
        self.key.evidence.chain_of(self.key.heads, node);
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
