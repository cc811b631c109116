//! The queue of a `distinct` tally.

use alloc::boxed::Box;
use core::hash::BuildHasher;

use foldhash::SharedSeed;
use foldhash::fast::SeedableRandomState;
use hashbrown::HashTable;

use super::queue::{Arrival, EmptyQueue, Queue, Queued, TallyQueue};
use crate::Key;
use crate::automaton::{MOST_DISTINCT, NodePlan, Word};
use crate::collections::{Slab, insert_thriftily};
use crate::key::packed::KeyRef;

const NO_PLACE: u16 = u16::MAX;
/// Up to this many values are searched one by one, which spares most keys the table.
const MOST_WITHOUT_TABLE: usize = 16;

#[derive(Clone)]
struct Linked<R: Copy, const TIMES: usize> {
    value: Key,
    arrival: Arrival<R, TIMES>,
    older: u16,
    newer: u16,
}

/// It is linked, so that an event which repeats a value can take over the place of the earlier one.
///
/// Invariants: the links from `oldest` to `newest` visit each event once; no value is there twice;
/// and `by_value`, once there is one, has the place of each event.
#[derive(Clone)]
pub struct Distinct<R: Copy, const TIMES: usize> {
    events: Slab<Linked<R, TIMES>>,
    by_value: Option<Box<HashTable<u16>>>,
    oldest: u16,
    newest: u16,
}

/// Values come from outside, so the seed is random. A table holds only a few thousand.
#[inline]
fn hash(value: KeyRef<'_>) -> u64 {
    SeedableRandomState::with_seed(0, SharedSeed::global_random()).hash_one(value)
}

impl<R: Word, const TIMES: usize> EmptyQueue for Distinct<R, TIMES> {
    const EMPTY: Self =
        Self { events: Slab::EMPTY, by_value: None, oldest: NO_PLACE, newest: NO_PLACE };
}

impl<R: Word, const TIMES: usize> Distinct<R, TIMES> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn join(&mut self, older: u16, newer: u16) {
        *self.events.get_mut(older.into()).map_or(&mut self.oldest, |event| &mut event.newer) =
            newer;
        *self.events.get_mut(newer.into()).map_or(&mut self.newest, |event| &mut event.older) =
            older;
    }

    /// Adds the places that `by_value` lacks, which are the newest.
    #[inline(never)]
    fn fill_table(&mut self) {
        let (table, events, mut place) =
            (self.by_value.get_or_insert_default(), &self.events, self.newest);
        let hash_of =
            |&place: &u16| events.get(place.into()).map_or(0, |event| hash(event.value.as_ref()));
        for _ in table.len()..events.len() {
            insert_thriftily(table, place, hash_of);
            place = events.get(place.into()).map_or(NO_PLACE, |event| event.older);
        }
    }
}

impl<R: Word, const TIMES: usize> Queue for Distinct<R, TIMES> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn len(&self) -> usize {
        self.events.len()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn get(&self, place: u32) -> Option<Queued> {
        self.events.get(place).map(|event| event.arrival.queued(1))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn after(&self, place: Option<u32>) -> Option<(u32, Queued)> {
        let next = place.map_or(Some(self.oldest), |place| Some(self.events.get(place)?.newer))?;
        Some((next.into(), self.get(next.into())?))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn newest(&self) -> Option<Queued> {
        self.get(self.newest.into())
    }

    #[inline]
    fn pop(&mut self) -> Option<u32> {
        let place = self.oldest;
        let Linked { value, newer, .. } = self.events.remove(place.into())?;
        if let Some(table) = &mut self.by_value
            && let Ok(entry) = table.find_entry(hash(value.as_ref()), |&other| other == place)
        {
            entry.remove();
        }
        self.join(NO_PLACE, newer);
        debug_assert!(self.by_value.as_ref().is_none_or(|table| table.len() == self.len()));
        Some(place.into())
    }

    fn renumber(&mut self, number: &mut dyn FnMut(u64) -> u64) {
        let mut place = self.oldest;
        while let Some(event) = self.events.get_mut(place.into()) {
            event.arrival.renumber(number);
            place = event.newer;
        }
    }

    fn restore(&mut self, _: &NodePlan, event: Queued, value: &Key) -> bool {
        let is_new = self.len() < MOST_DISTINCT && self.renew(event, value.as_ref()).is_none();
        is_new && self.push(event, value.as_ref(), 0).is_some()
    }

    fn value(&self, _: &NodePlan, place: u32) -> Key {
        self.events.get(place).map_or_else(|| Key::of(()), |event| event.value.clone())
    }
}

impl<R: Word, const TIMES: usize> TallyQueue for Distinct<R, TIMES> {
    #[inline]
    fn renew(&mut self, event: Queued, value: KeyRef<'_>) -> Option<u32> {
        let has_it = |linked: &Linked<R, TIMES>| value.is(&linked.value);
        let place = match &self.by_value {
            None => self.events.position(has_it)? as u16,
            Some(table) => *table
                .find(hash(value), |&place| self.events.get(place.into()).is_some_and(has_it))?,
        };
        let linked = self.events.get_mut(place.into())?;
        linked.arrival = Arrival::new(event);
        let (older, newer) = (linked.older, linked.newer);
        self.join(older, newer);
        self.join(self.newest, place);
        self.join(place, NO_PLACE);
        Some(place.into())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, event: Queued, value: KeyRef<'_>, _: u64) -> Option<u32> {
        let (value, arrival, older) = (value.to_key(), Arrival::new(event), self.newest);
        let place = self.events.insert(Linked { value, arrival, older, newer: NO_PLACE });
        debug_assert!(place < NO_PLACE.into(), "too many distinct values");
        *self.events.get_mut(older.into()).map_or(&mut self.oldest, |event| &mut event.newer) =
            place as u16;
        self.newest = place as u16;
        if self.len() > MOST_WITHOUT_TABLE || self.by_value.is_some() {
            self.fill_table();
        }
        Some(place)
    }
}

#[test]
fn it_acts_as_a_list_in_which_a_value_stands_once() {
    let (mut random, mut queue) = (fastrand::Rng::with_seed(1), Distinct::<u32, 0>::EMPTY);
    let mut model = alloc::vec::Vec::<(u32, u64, usize)>::new();
    for time in 0..5000 {
        let number = random.usize(1..40);
        let event = Queued { start: crate::automaton::Mark::at(time), time, amount: 1 };
        let value = Key::of("x".repeat(number));
        if random.u8(..10) < [1, 7][time as usize / 300 % 2] {
            assert_eq!(queue.pop(), (!model.is_empty()).then(|| model.remove(0).0));
        } else {
            let earlier = model.extract_if(.., |item| item.2 == number).next().map(|item| item.0);
            assert_eq!(queue.renew(event, value.as_ref()), earlier);
            let place = earlier.or_else(|| queue.push(event, value.as_ref(), 40));
            model.push((place.unwrap(), time, number));
        }
        let events =
            core::iter::successors(queue.after(None), |&(place, _)| queue.after(Some(place)));
        assert!(
            events
                .map(|(place, event)| (place, event.time))
                .eq(model.iter().map(|item| (item.0, item.1)))
        );
        assert_eq!(queue.newest().map(|event| event.time), model.last().map(|item| item.1));
    }
}
