//! The events of the occurrences under way.
//!
//! Each slot of a key's state points to the last event of its occurrence, which points
//! to the event before. Chains share their beginnings, so a step costs the same at any
//! depth. The links of all keys go to one log, so a step takes no cache miss either.

mod collector;
mod log;

use alloc::vec::Vec;
use core::iter::successors;
use core::mem::needs_drop;
use core::num::NonZeroU64;

use self::collector::Collector;
use self::log::{Link, Log};
pub(crate) use self::log::{LinkId, NO_LINK};
use super::store::{Entries, Keeper};
use crate::automaton::{Array, Automaton, Heads, State};
use crate::scan::prefetch;

const USUAL_STEPS: usize = 4;

#[derive(Clone)]
pub(crate) struct Evidence<N> {
    log: Log<N>,
    collector: Collector,
}

impl<N> Evidence<N> {
    /// A link that nothing points to yet.
    #[inline(always)]
    pub fn add(&mut self, time: u64, parent: LinkId, event: (NonZeroU64, N)) -> LinkId {
        self.hold(parent);
        self.log.push(Link { time, parent, users: 0, event: Some(event) })
    }

    #[inline(always)]
    pub fn point(&mut self, heads: &mut impl Heads, slot: usize, link: LinkId) {
        self.hold(link);
        self.release(heads.replace(slot, link));
    }

    #[inline(always)]
    pub fn hold(&mut self, id: LinkId) {
        if let Some(link) = self.counted(id) {
            link.users += 1;
        }
    }

    #[inline(always)]
    pub fn release(&mut self, mut id: LinkId) {
        while let Some(link) = self.counted(id) {
            link.users -= 1;
            if link.users > 0 {
                break;
            }
            (id, link.event) = (link.parent, None);
        }
    }

    #[inline(always)]
    fn counted(&mut self, id: LinkId) -> Option<&mut Link<N>> {
        if needs_drop::<N>() { self.log.get_mut(id) } else { None }
    }

    #[inline(always)]
    pub fn get(&self, id: LinkId) -> Option<&Link<N>> {
        self.log.get(id)
    }

    /// The events of the occurrences in `slots`, in order of arrival and each once.
    #[inline]
    pub fn steps<A: Automaton>(
        &self,
        heads: &A::Heads,
        slots: impl Iterator<Item = usize>,
    ) -> Vec<(NonZeroU64, u64, N)>
    where
        N: Clone,
    {
        let (mut steps, mut chains) = (Vec::with_capacity(USUAL_STEPS), 0);
        for slot in slots {
            self.fetch_ahead::<A>(heads, slot);
            for link in successors(self.get(heads.get(slot)), |child| self.get(child.parent)) {
                steps.extend(link.event.clone().map(|(number, note)| (number, link.time, note)));
            }
            chains += 1;
        }
        steps.reverse();
        if chains > 1 {
            steps.sort_unstable_by_key(|&(number, ..)| number);
            steps.dedup_by_key(|&mut (number, ..)| number);
        }
        steps
    }

    /// A chain often runs through the heads of the nodes before its own. Asking for those
    /// first overlaps cache misses that would come one after the other.
    #[inline(always)]
    fn fetch_ahead<A: Automaton>(&self, heads: &A::Heads, slot: usize) {
        if slot < A::PLAN.nodes.len() {
            let path = A::PLAN.path(slot).take(USUAL_STEPS);
            for link in path.filter_map(|node| self.get(heads.get(node))) {
                prefetch(core::ptr::from_ref(&link.parent).cast());
            }
        }
    }
}

/// Tells whether a slot's event can still be part of an alert.
#[inline]
pub(crate) fn liveness<A: Automaton>(state: &A::KeyState, now: u64) -> impl Fn(usize) -> bool {
    let mut is_live = A::Slots::of(false);
    state.save(now, |saved| is_live.as_mut()[usize::from(saved.slot)] = saved.matters::<A>());
    move |slot| is_live.as_ref()[slot]
}

impl<A: Automaton<Heads = H>, H: Heads, N> Keeper<A, H> for Evidence<N> {
    const EMPTY: Self = Self { log: Log::EMPTY, collector: Collector::NEW };
    const FRESH: H = H::NONE;
    const HAS_MORE_TO_DROP: bool = needs_drop::<N>();

    fn tidy(&mut self, heads: &mut H, state: &A::KeyState, now: u64) {
        let is_live = liveness::<A>(state, now);
        heads.update(|slot, link| {
            if is_live(slot) {
                return link;
            }
            self.release(link);
            NO_LINK
        });
    }

    #[inline(always)]
    fn forget(&mut self, heads: &H) {
        self.collector.next_look = 0;
        if needs_drop::<N>() {
            heads.each(|_, link| self.release(link));
        }
    }

    #[inline(always)]
    fn has_chores(&self) -> bool {
        self.log.young_len >= self.collector.next_look
    }

    fn do_chore<K>(&mut self, entries: &mut Entries<K, A, H>, now: u64) {
        self.collect(entries, now);
    }
}
