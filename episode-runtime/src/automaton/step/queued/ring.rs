//! The queue of a small count on a first step. It lies inside its key's entry, which saves a cache
//! miss on every event.

use super::queue::{EmptyQueue, Queue, Queued, Stored, TallyQueue};
use crate::Key;
use crate::automaton::{NodePlan, Word, Zero};
use crate::key::packed::KeyRef;

/// Invariant: the events are the `len` from `first` on, which wrap around.
#[derive(Clone)]
#[repr(C)]
pub struct Ring<R: Copy, const CAPACITY: usize> {
    first: u8,
    len: u8,
    starts: [Stored<R>; CAPACITY],
}

impl<R: Word, const CAPACITY: usize> Ring<R, CAPACITY> {
    #[inline(always)]
    fn index(&self, position: usize) -> usize {
        debug_assert!(usize::from(self.first) < CAPACITY && position <= CAPACITY);
        let index = usize::from(self.first) + position;
        index.min(index.wrapping_sub(CAPACITY))
    }
}

impl<R: Word, const CAPACITY: usize> EmptyQueue for Ring<R, CAPACITY> {
    const EMPTY: Self = Self { first: 0, len: 0, starts: Zero::ZERO };
}

impl<R: Word, const CAPACITY: usize> Queue for Ring<R, CAPACITY> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len.into()
    }

    #[inline(always)]
    fn get(&self, place: u32) -> Option<Queued> {
        let start =
            self.starts.get((place < self.len.into()).then(|| self.index(place as usize))?)?.mark();
        Some(Queued { start, time: start.time, amount: 1 })
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        (self.first, self.len) = (self.index(1) as u8, self.len.saturating_sub(1));
        None
    }

    fn renumber(&mut self, number: &mut dyn FnMut(u64) -> u64) {
        self.starts.iter_mut().for_each(|start| *start = start.renumbered(number));
    }

    fn restore(&mut self, _: &NodePlan, event: Queued, value: &Key) -> bool {
        self.len() < CAPACITY && self.push(event, value.as_ref(), 0).is_none()
    }

    fn capacity(&self) -> usize {
        CAPACITY
    }
}

impl<R: Word, const CAPACITY: usize> TallyQueue for Ring<R, CAPACITY> {
    const IS_INLINE: bool = true;

    #[inline(always)]
    fn push(&mut self, event: Queued, _: KeyRef<'_>, _: u64) -> Option<u32> {
        debug_assert!(self.len() < CAPACITY, "a full ring was given an event");
        let index = self.index(self.len());
        *self.starts.get_mut(index)? = Stored::new(event.start);
        self.len += 1;
        None
    }
}

#[test]
fn it_acts_as_a_queue_as_it_wraps_around() {
    let (mut random, mut ring) = (fastrand::Rng::with_seed(1), Ring::<u16, 5>::EMPTY);
    let mut model = alloc::collections::VecDeque::new();
    for time in 1..1000 {
        if model.len() < 5 && random.bool() {
            let start = crate::automaton::Mark::at(time);
            ring.push(Queued { start, time, amount: 1 }, Key::of(()).as_ref(), 5);
            model.push_back(time);
        } else if model.pop_front().is_some() {
            ring.pop();
        }
        assert!((0..).map_while(|place| Some(ring.get(place)?.time)).eq(model.iter().copied()));
    }
}
