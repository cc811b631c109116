//! The line of a `distinct` tally.

use core::hash::BuildHasher;

use foldhash::SharedSeed;
use foldhash::fast::SeedableRandomState;
use hashbrown::HashTable;

use super::line::{Line, Queued, Tallying};
use crate::Key;
use crate::automaton::Mark;
use crate::collections::{Slab, insert_thriftily};

const NO_PLACE: u32 = u32::MAX;
/// Up to this many values are searched one by one, which spares a quiet key the table.
const MOST_WITHOUT_TABLE: usize = 4;

#[derive(Clone)]
struct Linked {
    start: Mark,
    time: u64,
    value: Key,
    older: u32,
    newer: u32,
}

/// It is linked, so that an event which repeats a value can take over the place of the earlier one.
///
/// Invariants: the links from `oldest` to `newest` visit each event once; no value is there twice;
/// and `by_value` has the place of each event, or is empty while they are few.
#[derive(Clone)]
pub(crate) struct Distinct {
    events: Slab<Linked>,
    by_value: HashTable<u16>,
    oldest: u32,
    newest: u32,
}

/// Values come from outside, so the seed is random. A table holds only a few thousand.
#[inline]
fn hash(value: &[u8]) -> u64 {
    SeedableRandomState::with_seed(0, SharedSeed::global_random()).hash_one(value)
}

impl Distinct {
    pub const EMPTY: Self = Self {
        events: Slab::EMPTY,
        by_value: HashTable::new(),
        oldest: NO_PLACE,
        newest: NO_PLACE,
    };

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn value(&self, place: u32) -> Option<&[u8]> {
        Some(self.events.get(place)?.value.bytes())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn join(&mut self, older: u32, newer: u32) {
        *self.events.get_mut(older).map_or(&mut self.oldest, |event| &mut event.newer) = newer;
        *self.events.get_mut(newer).map_or(&mut self.newest, |event| &mut event.older) = older;
    }

    /// Adds the places that `by_value` lacks, which are the newest.
    #[inline]
    fn fill_table(&mut self) {
        let event = |&place: &u16| self.events.get(place.into());
        let hash_of = |place: &u16| event(place).map_or(0, |own| hash(own.value.bytes()));
        let mut place = self.newest;
        for _ in self.by_value.len()..self.events.len() {
            debug_assert!(u16::try_from(place).is_ok(), "no event, or too many distinct values");
            insert_thriftily(&mut self.by_value, place as u16, hash_of);
            place = self.events.get(place).map_or(NO_PLACE, |event| event.older);
        }
    }
}

impl Line for Distinct {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn len(&self) -> usize {
        self.events.len()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn get(&self, place: u32) -> Option<Queued> {
        self.events.get(place).map(|&Linked { start, time, .. }| Queued { start, time, amount: 1 })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn after(&self, place: Option<u32>) -> Option<(u32, Queued)> {
        let next = place.map_or(Some(self.oldest), |place| Some(self.events.get(place)?.newer))?;
        Some((next, self.get(next)?))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn newest(&self) -> Option<Queued> {
        self.get(self.newest)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pop(&mut self) -> Option<u32> {
        let place = self.oldest;
        let Linked { value, newer, .. } = self.events.remove(place)?;
        if !self.by_value.is_empty()
            && let Ok(entry) =
                self.by_value.find_entry(hash(value.bytes()), |&own| u32::from(own) == place)
        {
            entry.remove();
        }
        self.join(NO_PLACE, newer);
        debug_assert!([0, self.len()].contains(&self.by_value.len()));
        Some(place)
    }
}

impl Tallying for Distinct {
    #[inline]
    fn renew(&mut self, Queued { start, time, .. }: Queued, value: &[u8]) -> Option<u32> {
        let has_it = |place: u32| self.value(place) == Some(value);
        let place = if self.by_value.is_empty() {
            let newer = |&place: &u32| Some(self.events.get(place)?.newer);
            core::iter::successors(Some(self.oldest), newer).find(|&place| has_it(place))?
        } else {
            u32::from(*self.by_value.find(hash(value), |&place| has_it(place.into()))?)
        };
        let event = self.events.get_mut(place)?;
        (event.start, event.time) = (start, time);
        let (older, newer) = (event.older, event.newer);
        self.join(older, newer);
        self.join(self.newest, place);
        self.join(place, NO_PLACE);
        Some(place)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, Queued { start, time, .. }: Queued, value: &[u8], _: u64) -> Option<u32> {
        let (value, older) = (Key::from_bytes(value), self.newest);
        let place = self.events.insert(Linked { start, time, value, older, newer: NO_PLACE });
        self.join(older, place);
        self.newest = place;
        if self.len() > MOST_WITHOUT_TABLE || !self.by_value.is_empty() {
            self.fill_table();
        }
        Some(place)
    }
}

#[test]
fn it_acts_as_a_list_in_which_a_value_stands_once() {
    let (mut random, mut line) = (fastrand::Rng::with_seed(1), Distinct::EMPTY);
    let mut model = alloc::vec::Vec::<(u32, u64, usize)>::new();
    for time in 0..5000 {
        let number = random.usize(1..40);
        let event = Queued { start: Mark::at(time), time, amount: 1 };
        let value = Key::of("x".repeat(number));
        if random.u8(..10) < [1, 7][time as usize / 300 % 2] {
            assert_eq!(line.pop(), (!model.is_empty()).then(|| model.remove(0).0));
        } else {
            let earlier = model.extract_if(.., |own| own.2 == number).next().map(|own| own.0);
            assert_eq!(line.renew(event, value.bytes()), earlier);
            let place = earlier.or_else(|| line.push(event, value.bytes(), 40));
            model.push((place.unwrap(), time, number));
        }
        let events = core::iter::successors(line.after(None), |own| line.after(Some(own.0)));
        assert!(
            events.map(|(place, own)| (place, own.time)).eq(model.iter().map(|own| (own.0, own.1)))
        );
        assert_eq!(line.newest().map(|own| own.time), model.last().map(|own| own.1));
    }
}
