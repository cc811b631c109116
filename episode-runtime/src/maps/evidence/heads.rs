//! One key's ways into the evidence.

use alloc::vec::Vec;
use core::mem::replace;

use super::{Event, Evidence, FAN, NO_LINK};
use crate::automaton::{Array, Automaton, Observer, PerSlot, State, present};

/// The head of a tally whose occurrence is its queue, as that stands. The queue is bundled only
/// when something needs to keep it.
pub(crate) const QUEUE: u32 = NO_LINK - 1;
/// Most traces have no more steps than this.
const USUAL_STEPS: usize = 4;

/// Invariant: it is one user of each link and bundle that it names.
#[derive(Clone)]
pub(crate) struct Heads<T> {
    pub slots: T,
    stretches: Vec<Stretch>,
}

present!(impl<T: PerSlot> for Heads<T> = Self { slots: T::NONE, stretches: Vec::new() });

/// The evidence of one tally's queue.
///
/// Invariant: a bundle is `NO_LINK`, or has the present parts of its place in the level below.
#[derive(Clone)]
struct Stretch {
    node: usize,
    /// By place in the queue.
    links: Vec<u32>,
    /// Level by level, from the one above the links.
    bundles: Vec<Vec<u32>>,
}

impl Stretch {
    #[inline(always)]
    fn set<N>(&mut self, mut place: usize, link: u32, evidence: &mut Evidence<N>) {
        self.links.resize(self.links.len().max(place + 1), NO_LINK);
        let old = replace(&mut self.links[place], link);
        for level in &mut self.bundles {
            place /= FAN;
            evidence.release(level.get_mut(place).map_or(NO_LINK, |stale| replace(stale, NO_LINK)));
        }
        evidence.release(old);
    }

    /// A bundle of all the links. Only the parts that have changed since the last are made anew.
    #[cold]
    fn bundled<N>(&mut self, evidence: &mut Evidence<N>) -> u32 {
        let height = 1 + self.links.len().saturating_sub(1).max(1).ilog(FAN) as usize;
        self.bundles.resize(height, Vec::new());
        self.part(height, 0, evidence)
    }

    fn part<N>(&mut self, height: usize, place: usize, evidence: &mut Evidence<N>) -> u32 {
        if place * FAN.pow(height as u32) >= self.links.len() {
            return NO_LINK;
        }
        let Some(level) = height.checked_sub(1) else { return self.links[place] };
        let len = self.bundles[level].len().max(place + 1);
        self.bundles[level].resize(len, NO_LINK);
        if self.bundles[level][place] == NO_LINK {
            let parts = core::array::from_fn(|part| self.part(level, place * FAN + part, evidence));
            self.bundles[level][place] = evidence.bundle(parts);
        }
        self.bundles[level][place]
    }

    fn release<N>(&self, evidence: &mut Evidence<N>) {
        self.bundles.iter().flatten().chain(&self.links).for_each(|&id| evidence.release(id));
    }
}

impl<T: PerSlot> Heads<T> {
    /// By place in a tally's queue, the link of that event.
    pub fn queued(&self, node: usize) -> &[u32] {
        self.stretches.iter().find(|own| own.node == node).map_or(&[], |own| &own.links)
    }

    #[inline(always)]
    fn stretch(&mut self, node: usize) -> &mut Stretch {
        let place = self.stretches.iter().position(|own| own.node == node).unwrap_or_else(|| {
            self.stretches.reserve_exact(1);
            self.stretches.push(Stretch { node, links: Vec::new(), bundles: Vec::new() });
            self.stretches.len() - 1
        });
        &mut self.stretches[place]
    }

    /// Follows the removal of the key.
    pub fn release<N>(&self, evidence: &mut Evidence<N>) {
        self.slots.each(|_, link| evidence.release(link));
        self.stretches.iter().for_each(|stretch| stretch.release(evidence));
    }
}

/// Changes a key's evidence. As an observer, it follows the changes that bring no new event.
pub(crate) struct Upkeep<'a, T, N> {
    pub heads: &'a mut Heads<T>,
    pub evidence: &'a mut Evidence<N>,
}

impl<T: PerSlot, N> Upkeep<'_, T, N> {
    /// Hands the caller's use of `link` to a slot.
    #[inline(always)]
    pub fn point(&mut self, slot: usize, link: u32) {
        self.evidence.release(self.heads.slots.replace(slot, link));
    }

    /// Hands it to a place in a tally's queue.
    #[inline(always)]
    pub fn enqueue(&mut self, node: usize, place: u32, link: u32) {
        self.heads.stretch(node).set(place as usize, link, self.evidence);
    }

    /// The head of a node's occurrence, in a form that others can share.
    #[inline(always)]
    pub fn lasting_head(&mut self, node: usize) -> u32 {
        if self.heads.slots.get(node) == QUEUE {
            let bundle = self.heads.stretch(node).bundled(self.evidence);
            self.heads.slots.replace(node, self.evidence.share(bundle));
        }
        self.heads.slots.get(node)
    }

    /// The events of the occurrences in `slots`, in order of arrival and each once.
    #[inline]
    pub fn steps(&self, slots: impl Iterator<Item = usize>) -> Vec<Event<N>>
    where
        N: Clone,
    {
        let (mut steps, mut chains) = (Vec::with_capacity(USUAL_STEPS), 0);
        for slot in slots {
            let mut head = self.heads.slots.get(slot);
            if head == QUEUE {
                head = self.evidence.gather_stretch(self.heads.queued(slot), &mut steps);
            }
            self.evidence.gather(head, &mut steps);
            chains += 1;
        }
        steps.reverse();
        if chains > 1 {
            steps.sort_unstable_by_key(|event| event.number);
            steps.dedup_by_key(|event| event.number);
        }
        steps
    }

    /// Tidies the state, and lets go of whatever it has no more use for.
    pub fn tidy<A: Automaton>(&mut self, state: &mut A::KeyState, now: u64) {
        state.tidy(now, self);
        let (is_live, mut dead) = (liveness::<A>(state, now), Vec::new());
        self.heads.slots.each(|slot, _| dead.extend((!is_live(slot)).then_some(slot)));
        dead.into_iter().for_each(|slot| self.point(slot, NO_LINK));
        self.heads.slots.shrink();
        let is_empty = |stretch: &mut Stretch| stretch.links.iter().all(|&link| link == NO_LINK);
        self.heads
            .stretches
            .extract_if(.., is_empty)
            .for_each(|empty| empty.release(self.evidence));
    }
}

impl<T: PerSlot, N> Observer for Upkeep<'_, T, N> {
    #[inline(always)]
    fn cleared(&mut self, slot: usize) {
        self.point(slot, NO_LINK);
    }

    #[inline(always)]
    fn dequeued(&mut self, node: usize, place: u32) {
        self.enqueue(node, place, NO_LINK);
    }

    #[inline(always)]
    fn tallied(&mut self, node: usize) {
        self.point(node, QUEUE);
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

#[test]
fn a_bundle_keeps_the_stretch_as_it_was() {
    let (mut random, mut evidence) = (fastrand::Rng::with_seed(1), Evidence::EMPTY);
    let mut stretch = Stretch { node: 0, links: Vec::new(), bundles: Vec::new() };
    let (mut model, mut kept) = (alloc::collections::BTreeMap::new(), Vec::new());
    for note in 1..2000 {
        let place = random.usize(..=note as usize / 20);
        let event =
            Event { number: core::num::NonZeroU64::MIN.saturating_add(note), time: 0, note };
        stretch.set(place, evidence.add(event, NO_LINK), &mut evidence);
        model.insert(place, note);
        if random.u8(..4) == 0 {
            let (bundle, mut notes) =
                (stretch.bundled(&mut evidence), Vec::from_iter(model.values().copied()));
            notes.sort_unstable();
            kept.push((evidence.share(bundle), notes));
        }
    }
    stretch.release(&mut evidence);
    for (bundle, notes) in kept {
        let mut events = Vec::new();
        evidence.gather(bundle, &mut events);
        assert!(events.iter().rev().map(|event| event.note).eq(notes));
        evidence.release(bundle);
    }
    assert_eq!(evidence.len(), 0);
}
