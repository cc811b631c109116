//! The links of all keys, each kept for as long as something points to it.

use alloc::vec::Vec;
use core::num::NonZeroU64;

use crate::collections::Arena;

pub(crate) const NO_LINK: u32 = crate::automaton::VACANT;
/// How many parts a bundle has.
pub(crate) const FAN: usize = 4;
/// Tells the id of a bundle from that of a link.
const IS_BUNDLE: u32 = 1 << 31;

#[derive(Clone)]
pub(crate) struct Event<N> {
    /// Among all that the map's keys took.
    pub number: NonZeroU64,
    pub time: u64,
    pub note: N,
}

impl<N> Event<N> {
    pub fn number(&self) -> NonZeroU64 {
        self.number
    }
}

#[derive(Clone)]
pub(crate) struct Link<N> {
    pub event: Event<N>,
    /// The step before: a link, or a bundle if that step is a tally.
    pub parent: u32,
    users: u32,
}

/// A tally's stretch is a tree of these, with its links as leaves in any order. The next
/// stretch differs in a few links, and shares the rest of the tree.
#[derive(Clone)]
struct Bundle {
    parts: [u32; FAN],
    users: u32,
}

/// Invariants: `users` counts whatever points to a link or a bundle, which is dropped with the
/// last of them. A link's event is later than all that its parent leads to. A panic in a note's
/// `Clone` or `Drop` can leave a count too high, but never too low.
#[derive(Clone)]
pub(crate) struct Evidence<N> {
    links: Arena<Link<N>>,
    bundles: Arena<Bundle>,
}

impl<N> Evidence<N> {
    pub const EMPTY: Self = Self { links: Arena::EMPTY, bundles: Arena::EMPTY };

    pub fn len(&self) -> usize {
        self.links.len() + self.bundles.len()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn link(&self, id: u32) -> Option<&Link<N>> {
        self.links.get(id)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn parts(&self, id: u32) -> Option<[u32; FAN]> {
        Some(self.bundles.get(id ^ IS_BUNDLE)?.parts)
    }

    /// A link with one user, who is the caller.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add(&mut self, event: Event<N>, parent: u32) -> u32 {
        debug_assert!(self.link(parent).is_none_or(|link| link.event.number < event.number));
        let parent = self.share(parent);
        self.links.insert(Link { event, parent, users: 1 })
    }

    /// A bundle with one user, who is the caller.
    pub fn bundle(&mut self, parts: [u32; FAN]) -> u32 {
        let parts = parts.map(|part| self.share(part));
        self.bundles.insert(Bundle { parts, users: 1 }) | IS_BUNDLE
    }

    /// Makes the caller one more user of a link or a bundle.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn share(&mut self, id: u32) -> u32 {
        if let Some(link) = self.links.get_mut(id) {
            link.users += 1;
        } else if let Some(bundle) = self.bundles.get_mut(id ^ IS_BUNDLE) {
            bundle.users += 1;
        }
        id
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn release(&mut self, id: u32) {
        if let Some(bundle) = self.release_chain(id) {
            self.release_bundle(bundle);
        }
    }

    /// Returns the bundle at which it stopped, if any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn release_chain(&mut self, mut id: u32) -> Option<u32> {
        while let Some(link) = self.links.get_mut(id) {
            link.users -= 1;
            if link.users > 0 {
                return None;
            }
            id = self.links.remove(id)?.parent;
        }
        debug_assert!(id >= IS_BUNDLE, "a link was dropped before its last user");
        self.parts(id).map(|_| id)
    }

    /// Without recursion, since a snapshot decides how deep bundles go.
    #[cold]
    fn release_bundle(&mut self, first: u32) {
        let (mut next, mut later) = (Some(first), Vec::new());
        while let Some(id) = next.take().or_else(|| later.pop()).map(|id| id ^ IS_BUNDLE) {
            let Some(bundle) = self.bundles.get_mut(id) else { continue };
            bundle.users -= 1;
            if bundle.users == 0 {
                let parts = self.bundles.remove(id).into_iter().flat_map(|bundle| bundle.parts);
                later.extend(parts.filter_map(|part| self.release_chain(part)));
            }
        }
    }

    /// Adds the events of the occurrence that ends at `id`, latest first.
    #[inline]
    pub fn gather(&self, mut id: u32, events: &mut Vec<Event<N>>)
    where
        N: Clone,
    {
        loop {
            id = if let Some(link) = self.link(id) {
                events.push(link.event.clone());
                link.parent
            } else if let Some(parts) = self.parts(id) {
                self.gather_stretch(&parts, events)
            } else {
                return;
            };
        }
    }

    /// The same for the stretch that is made of `parts`. Returns the step before it.
    pub fn gather_stretch(&self, parts: &[u32], events: &mut Vec<Event<N>>) -> u32
    where
        N: Clone,
    {
        let (mut unread, mut links) = (parts.to_vec(), Vec::new());
        while let Some(id) = unread.pop() {
            links.extend(self.link(id));
            unread.extend(self.parts(id).into_iter().flatten());
        }
        links.sort_by_key(|link| core::cmp::Reverse(link.event.number));
        // Only a damaged snapshot has an event twice.
        links.dedup_by_key(|link| link.event.number);
        events.extend(links.iter().map(|link| link.event.clone()));
        links.last().map_or(NO_LINK, |oldest| oldest.parent)
    }
}

#[test]
fn a_link_lives_just_as_long_as_some_head_reaches_it() {
    let (mut random, mut heads) = (fastrand::Rng::with_seed(1), [NO_LINK; 6]);
    let (mut evidence, mut model) = (Evidence::EMPTY, <[Vec<u64>; 6]>::default());
    for note in 1..5000 {
        let (to, from) = (random.usize(..6), random.usize(..6));
        let event = Event { number: NonZeroU64::MIN.saturating_add(note), time: 0, note };
        let (link, notes) = match random.u8(..6) {
            0 => (NO_LINK, Vec::new()),
            1 => (evidence.share(heads[from]), model[from].clone()),
            2 => (evidence.bundle([NO_LINK, heads[from], NO_LINK, NO_LINK]), model[from].clone()),
            _ => (evidence.add(event, heads[from]), [&[note], &model[from][..]].concat()),
        };
        evidence.release(core::mem::replace(&mut heads[to], link));
        model[to] = notes;
        let mut events = Vec::new();
        evidence.gather(link, &mut events);
        assert!(events.iter().map(|event| &event.note).eq(&model[to]));
        let reached = alloc::collections::BTreeSet::from_iter(model.iter().flatten());
        assert_eq!(evidence.links.len(), reached.len());
    }
    heads.into_iter().for_each(|head| evidence.release(head));
    assert_eq!(evidence.len(), 0);
}
