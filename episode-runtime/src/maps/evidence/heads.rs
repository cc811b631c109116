//! For each slot of one key, the last link of its evidence.

use alloc::vec::Vec;

use super::stretch::Stretch;
use super::{Event, Evidence, NO_LINK};
use crate::automaton::{Array, Automaton, KeyState, Observer, Optional, PerSlot, State, present};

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

/// Whether the entries of a map have [`Heads`]: `()` for a `Keyed`, and [`Traced`] for a `Tracer`.
pub(crate) trait HeadsKind {
    type Heads<T: PerSlot>: Optional<Heads<T>>;
    const TRACES: bool;
}

impl HeadsKind for () {
    type Heads<T: PerSlot> = ();
    const TRACES: bool = false;
}

pub(crate) enum Traced {}

impl HeadsKind for Traced {
    type Heads<T: PerSlot> = Heads<T>;
    const TRACES: bool = true;
}

impl<T: PerSlot> Heads<T> {
    /// The head of the event that has a place in a node's queue.
    #[inline]
    pub fn queued(&self, node: usize, place: usize) -> u32 {
        self.stretches
            .iter()
            .find(|stretch| stretch.node == node)
            .map_or(NO_LINK, |stretch| stretch.get(place))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stretch(&mut self, node: usize) -> &mut Stretch {
        let place =
            self.stretches.iter().position(|stretch| stretch.node == node).unwrap_or_else(|| {
                self.stretches.reserve_exact(1);
                self.stretches.push(Stretch::new(node));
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn point(&mut self, slot: usize, link: u32) {
        self.evidence.release(self.heads.slots.replace(slot, link));
    }

    /// Hands it to a place in a node's queue, or else to a new one at its end. That is made before the
    /// link, so that a panic in `link` leaves the later events their places.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enqueue(
        &mut self,
        node: usize,
        place: Option<u32>,
        link: impl FnOnce(&mut Self) -> u32,
    ) {
        let place = self.heads.stretch(node).take_place(place, self.evidence);
        let link = link(self);
        self.heads.stretch(node).set(place, link, self.evidence);
    }

    /// Makes the caller one more user of a slot's head.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn share(&mut self, slot: usize) -> u32 {
        let head = self.lasting_head(slot);
        self.evidence.share(head)
    }

    /// The head of a node's occurrence, in a form that others can share.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
                let stretch = self.heads.stretches.iter().find(|stretch| stretch.node == slot);
                head =
                    self.evidence.gather_stretch(stretch.map_or(&[], Stretch::links), &mut steps);
            }
            self.evidence.gather(head, &mut steps);
            chains += 1;
        }
        steps.reverse();
        if chains > 1 {
            steps.sort_unstable_by_key(Event::number);
            steps.dedup_by_key(|event| event.number);
        }
        steps
    }

    /// Points a slot at the variant's latest occurrence.
    pub fn keep<A: Automaton>(&mut self, slot: usize, variant: usize)
    where
        N: Clone,
    {
        let parts = || A::PLAN.parts_of(variant);
        if let (Some(only), 1) = (parts().next(), parts().count()) {
            let link = self.share(only);
            return self.point(slot, link);
        }
        // A slot has one head, so the events of a group's members become one chain.
        self.point(slot, NO_LINK);
        for event in self.steps(parts()) {
            let link = self.evidence.add(event, self.heads.slots.get(slot));
            self.point(slot, link);
        }
    }

    /// Tidies the state, and lets go of whatever it has no more use for.
    pub fn tidy<A: Automaton>(&mut self, state: &mut impl KeyState<A>, now: u64) -> usize {
        let events = state.tidy(now, self);
        let (is_live, mut dead) = (liveness::<A, _>(state, now), Vec::new());
        self.heads.slots.each(|slot, _| dead.extend((!is_live(slot)).then_some(slot)));
        dead.into_iter().for_each(|slot| self.point(slot, NO_LINK));
        self.heads.slots.shrink();
        self.heads
            .stretches
            .extract_if(.., |stretch| stretch.is_empty())
            .for_each(|empty| empty.release(self.evidence));
        events
    }
}

impl<T: PerSlot, N> Observer for Upkeep<'_, T, N> {
    const TRACES: bool = true;
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cleared(&mut self, slot: usize) {
        self.point(slot, NO_LINK);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dequeued(&mut self, node: usize, place: Option<u32>) {
        self.heads.stretch(node).give_up(place, self.evidence);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tallied(&mut self, node: usize) {
        self.point(node, QUEUE);
    }
}

/// Tells whether a slot's event can still be part of an alert.
#[inline]
pub(crate) fn liveness<A: Automaton, T: State<A>>(
    state: &T,
    now: u64,
) -> impl Fn(usize) -> bool + use<A, T> {
    let mut is_live = A::Slots::of(false);
    state.save(now, |saved| is_live.as_mut()[usize::from(saved.slot)] = saved.matters::<A>());
    move |slot| is_live.as_ref()[slot]
}
