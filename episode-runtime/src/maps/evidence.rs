//! The events of the occurrences under way.
//!
//! Each slot of a key's state has a *head*: a link to the last event of its occurrence, which
//! links to the event before. Chains share their beginnings, so a step costs the same at any depth.

use alloc::vec::Vec;
use core::iter::successors;
use core::num::NonZeroU64;

use super::store::Keeper;
use crate::automaton::{Array, Automaton, Heads, NO_LINK, Observer, State};
use crate::collections::Arena;

/// The head of a tally whose occurrence is its queue, as that stands. A chain is made of the
/// queue only when something needs to keep it, since that takes a link for each event.
pub(crate) const QUEUE: u32 = NO_LINK - 1;
/// Most traces have no more steps than this.
const USUAL_STEPS: usize = 4;

#[derive(Clone)]
pub(crate) struct Event<N> {
    /// Among all that the map's keys took.
    pub number: NonZeroU64,
    pub time: u64,
    pub note: N,
}

#[derive(Clone)]
pub(crate) struct Link<N> {
    pub event: Event<N>,
    /// The step before.
    pub parent: u32,
    users: u32,
}

/// The links of all keys.
///
/// Invariants: a link's `users` counts the heads and the links that point to it, and it is
/// dropped with the last of them. A link's event is later than its parent's. A panic in a
/// note's `Clone` or `Drop` can leave a count too high, but never too low.
#[derive(Clone)]
pub(crate) struct Evidence<N> {
    links: Arena<Link<N>>,
}

impl<N> Evidence<N> {
    /// A link with one user, who is the caller.
    #[inline(always)]
    pub fn add(&mut self, event: Event<N>, parent: u32) -> u32 {
        debug_assert!(self.links.get(parent).is_none_or(|link| link.event.number < event.number));
        let parent = self.share(parent);
        self.links.insert(Link { event, parent, users: 1 })
    }

    /// Makes the caller one more user of a link.
    #[inline(always)]
    pub fn share(&mut self, id: u32) -> u32 {
        if let Some(link) = self.links.get_mut(id) {
            link.users += 1;
        }
        id
    }

    #[inline(always)]
    pub fn release(&mut self, mut id: u32) {
        while let Some(link) = self.links.get_mut(id) {
            link.users -= 1;
            if link.users > 0 {
                return;
            }
            id = self.links.remove(id).map_or(NO_LINK, |link| link.parent);
        }
        debug_assert!(id == NO_LINK || id == QUEUE, "a link was dropped before its last user");
    }

    /// Hands the caller's use of `link` to a slot.
    #[inline(always)]
    pub fn point(&mut self, heads: &mut impl Heads, slot: usize, link: u32) {
        self.release(heads.replace(slot, link));
    }

    /// The links from `id` back to the first step.
    #[inline]
    pub fn chain(&self, id: u32) -> impl Iterator<Item = (u32, &Link<N>)> {
        let link = |id| Some((id, self.links.get(id)?));
        successors(link(id), move |(_, child)| link(child.parent))
    }

    /// The links of a tally's queue, oldest first.
    fn stretch(&self, heads: &impl Heads, node: usize) -> Vec<(u32, &Link<N>)> {
        let links = heads.queued(node).iter().filter_map(|&id| Some((id, self.links.get(id)?)));
        let mut links: Vec<_> = links.collect();
        links.sort_by_key(|(_, link)| link.event.number);
        // Only a damaged snapshot has an event twice.
        links.dedup_by_key(|(_, link)| link.event.number);
        links
    }

    /// The head of a node's occurrence, as a chain that others can share.
    #[inline(always)]
    pub fn chain_of(&mut self, heads: &mut impl Heads, node: usize) -> u32
    where
        N: Clone,
    {
        if heads.get(node) == QUEUE {
            self.chain_queue(heads, node);
        }
        heads.get(node)
    }

    #[cold]
    fn chain_queue(&mut self, heads: &mut impl Heads, node: usize)
    where
        N: Clone,
    {
        let stretch = self.stretch(heads, node);
        let later: Vec<Event<N>> =
            stretch.iter().skip(1).map(|(_, link)| link.event.clone()).collect();
        let mut head = self.share(stretch.first().map_or(NO_LINK, |&(oldest, _)| oldest));
        for event in later {
            let before = head;
            head = self.add(event, before);
            self.release(before);
        }
        self.point(heads, node, head);
    }

    /// The events of the occurrences in `slots`, in order of arrival and each once.
    #[inline]
    pub fn steps(&self, heads: &impl Heads, slots: impl Iterator<Item = usize>) -> Vec<Event<N>>
    where
        N: Clone,
    {
        let (mut steps, mut chains) = (Vec::with_capacity(USUAL_STEPS), 0);
        for slot in slots {
            let mut head = heads.get(slot);
            if head == QUEUE
                && let [oldest, later @ ..] = &self.stretch(heads, slot)[..]
            {
                steps.extend(later.iter().rev().map(|(_, link)| link.event.clone()));
                head = oldest.0;
            }
            steps.extend(self.chain(head).map(|(_, link)| link.event.clone()));
            chains += 1;
        }
        steps.reverse();
        if chains > 1 {
            steps.sort_unstable_by_key(|event| event.number);
            steps.dedup_by_key(|event| event.number);
        }
        steps
    }
}

/// Follows the changes to a key's state that bring no new event.
pub(crate) struct Upkeep<'a, H, N> {
    pub heads: &'a mut H,
    pub evidence: &'a mut Evidence<N>,
}

impl<H: Heads, N> Observer for Upkeep<'_, H, N> {
    #[inline(always)]
    fn cleared(&mut self, slot: usize) {
        self.evidence.point(self.heads, slot, NO_LINK);
    }

    #[inline(always)]
    fn dequeued(&mut self, node: usize, place: u32) {
        self.evidence.release(self.heads.replace_queued(node, place, NO_LINK));
    }

    #[inline(always)]
    fn tallied(&mut self, node: usize) {
        self.evidence.point(self.heads, node, QUEUE);
    }
}

/// Tells whether a slot's event can still be part of an alert.
#[inline]
pub(crate) fn liveness<A: Automaton>(
    state: &A::KeyState,
    now: u64,
) -> impl Fn(usize) -> bool + use<A> {
    let mut is_live = A::Slots::of(false);
    state.save(now, |saved| is_live.as_mut()[usize::from(saved.slot)] = saved.matters::<A>());
    move |slot| is_live.as_ref()[slot]
}

impl<A: Automaton<Heads = H>, H: Heads, N> Keeper<A, H> for Evidence<N> {
    const EMPTY: Self = Self { links: Arena::EMPTY };
    const FRESH: H = H::NONE;

    fn len(&self) -> usize {
        self.links.len()
    }

    fn tidy(&mut self, heads: &mut H, state: &mut A::KeyState, now: u64) {
        state.tidy(now, &mut Upkeep { heads, evidence: self });
        let (is_live, mut dead) = (liveness::<A>(state, now), Vec::new());
        heads.each(|slot, _| dead.extend((!is_live(slot)).then_some(slot)));
        dead.into_iter().for_each(|slot| self.point(heads, slot, NO_LINK));
        heads.shrink();
    }

    fn forget(&mut self, heads: &H) {
        heads.each(|_, link| self.release(link));
        heads.each_queued(|link| self.release(link));
    }
}

#[test]
fn a_link_lives_just_as_long_as_some_head_reaches_it() {
    let (mut random, mut heads) = (fastrand::Rng::with_seed(1), <[u32; 6]>::NONE);
    let mut evidence = Evidence { links: Arena::EMPTY };
    let mut model: [Vec<u64>; 6] = Default::default();
    for note in 1..5000 {
        let (to, from) = (random.usize(..6), random.usize(..6));
        let event = Event { number: NonZeroU64::MIN.saturating_add(note), time: 0, note };
        let (link, notes) = match random.u8(..5) {
            0 => (NO_LINK, Vec::new()),
            1 => (evidence.share(heads[from]), model[from].clone()),
            _ => (evidence.add(event, heads[from]), [&model[from][..], &[note]].concat()),
        };
        evidence.point(&mut heads, to, link);
        model[to] = notes;
        assert!(evidence.steps(&heads, to..to + 1).iter().map(|event| &event.note).eq(&model[to]));
        let reached = alloc::collections::BTreeSet::from_iter(model.iter().flatten());
        assert!(evidence.steps(&heads, 0..6).iter().map(|event| &event.note).eq(reached.clone()));
        assert_eq!(evidence.links.len(), reached.len());
    }
}
