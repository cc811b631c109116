//! The events that one tally has under way.

use core::hash::BuildHasher;

use foldhash::SharedSeed;
use foldhash::fast::SeedableRandomState;
use hashbrown::HashTable;

use crate::Key;
use crate::automaton::Mark;
use crate::collections::{Slab, insert_thriftily};

const NO_PLACE: u32 = u32::MAX;
/// Up to this many values are searched one by one, which spares a quiet key the table.
const MOST_WITHOUT_TABLE: usize = 4;

/// What an event adds to a tally.
#[derive(Clone, Debug)]
pub(crate) enum Share {
    Amount(u64),
    /// One, unless the value is there already.
    Value(Key),
}

#[derive(Clone, Debug)]
pub(crate) struct Queued {
    /// Where the occurrence would start if its stretch began with this event.
    pub start: Mark,
    pub time: u64,
    pub share: Share,
    older: u32,
    newer: u32,
}

/// A list in order of arrival. It is linked, so that an event which repeats a value can
/// take over the place of the earlier one.
///
/// Invariants: the links from `oldest` to `newest` visit each event once; `total` adds up
/// their amounts; no value is there twice; and `by_value` has the place of each event with a
/// value, or is empty while they are few.
#[derive(Clone, Debug)]
pub(crate) struct Queue {
    events: Slab<Queued>,
    by_value: HashTable<u16>,
    oldest: u32,
    newest: u32,
    total: u128,
}

/// Values come from outside, so the seed is random. A table holds only a few thousand.
#[inline]
fn hash(value: &[u8]) -> u64 {
    SeedableRandomState::with_seed(0, SharedSeed::global_random()).hash_one(value)
}

impl Share {
    #[inline(always)]
    pub fn amount(&self) -> u64 {
        if let Self::Amount(amount) = self { *amount } else { 1 }
    }

    #[inline(always)]
    pub fn value(&self) -> Option<&[u8]> {
        if let Self::Value(value) = self { Some(value.bytes()) } else { None }
    }
}

impl Queue {
    pub const EMPTY: Self = Self {
        events: Slab::EMPTY,
        by_value: HashTable::new(),
        oldest: NO_PLACE,
        newest: NO_PLACE,
        total: 0,
    };

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.events.len()
    }

    #[inline(always)]
    pub fn total(&self) -> u128 {
        self.total
    }

    #[inline(always)]
    pub fn oldest(&self) -> Option<&Queued> {
        self.events.get(self.oldest)
    }

    #[inline(always)]
    pub fn newest(&self) -> Option<&Queued> {
        self.events.get(self.newest)
    }

    /// Each event and its place, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &Queued)> + Clone {
        let at = |place| Some((place, self.events.get(place)?));
        core::iter::successors(at(self.oldest), move |(_, event)| at(event.newer))
    }

    #[inline(always)]
    fn join(&mut self, older: u32, newer: u32) {
        *self.events.get_mut(older).map_or(&mut self.oldest, |event| &mut event.newer) = newer;
        *self.events.get_mut(newer).map_or(&mut self.newest, |event| &mut event.older) = older;
    }

    /// If an event has this value, the new one takes its place, which is returned.
    #[inline]
    pub fn renew(&mut self, value: &[u8], start: Mark, time: u64) -> Option<u32> {
        let has_it = |event: &Queued| event.share.value() == Some(value);
        let place = if self.by_value.is_empty() {
            self.iter().find(|(_, event)| has_it(event))?.0
        } else {
            let is_there = |&place: &u16| self.events.get(place.into()).is_some_and(has_it);
            u32::from(*self.by_value.find(hash(value), is_there)?)
        };
        let event = self.events.get_mut(place)?;
        (event.start, event.time) = (start, time);
        let (older, newer) = (event.older, event.newer);
        self.join(older, newer);
        self.join(self.newest, place);
        self.join(place, NO_PLACE);
        Some(place)
    }

    /// Adds an event whose value, if it has one, is new. Returns its place.
    #[inline(always)]
    pub fn push(&mut self, share: Share, start: Mark, time: u64) -> u32 {
        let (has_value, older) = (share.value().is_some(), self.newest);
        self.total += u128::from(share.amount());
        let place = self.events.insert(Queued { start, time, share, older, newer: NO_PLACE });
        self.join(older, place);
        self.newest = place;
        if has_value && (self.len() > MOST_WITHOUT_TABLE || !self.by_value.is_empty()) {
            self.fill_table();
        }
        place
    }

    /// Adds the places that `by_value` lacks, which are the newest.
    #[inline]
    fn fill_table(&mut self) {
        let event = |&place: &u16| self.events.get(place.into());
        let hash_of = |place: &u16| event(place).map_or(0, |own| own.share.value().map_or(0, hash));
        let mut place = self.newest;
        for _ in self.by_value.len()..self.len() {
            debug_assert!(u16::try_from(place).is_ok(), "no event, or too many distinct values");
            insert_thriftily(&mut self.by_value, place as u16, hash_of);
            place = self.events.get(place).map_or(NO_PLACE, |event| event.older);
        }
    }

    /// Drops the oldest event if `leaves` says so, given the total of the others. Returns its place.
    #[inline(always)]
    pub fn pop_if(&mut self, leaves: impl FnOnce(&Queued, u128) -> bool) -> Option<u32> {
        let (place, event) = (self.oldest, self.events.get(self.oldest)?);
        let (rest, newer) = (self.total - u128::from(event.share.amount()), event.newer);
        if !leaves(event, rest) {
            return None;
        }
        if !self.by_value.is_empty()
            && let Some(value) = event.share.value()
            && let Ok(entry) = self.by_value.find_entry(hash(value), |&own| u32::from(own) == place)
        {
            entry.remove();
        }
        self.events.remove(place);
        self.join(NO_PLACE, newer);
        self.total = rest;
        debug_assert_eq!(self.len() == 0, rest == 0);
        debug_assert!([0, self.len()].contains(&self.by_value.len()));
        Some(place)
    }
}

#[test]
fn it_acts_as_a_list_in_which_a_value_stands_once() {
    use alloc::vec::Vec;
    for has_values in [false, true] {
        let (mut random, mut queue) = (fastrand::Rng::with_seed(1), Queue::EMPTY);
        let mut model: Vec<(u32, u64, u64)> = Vec::new();
        for time in 0..5000 {
            let (number, start) = (random.u64(1..40), Mark::at(time));
            let value = Key::of("x".repeat(number as usize));
            if random.u8(..10) < [1, 7][time as usize / 300 % 2] {
                let popped = (!model.is_empty()).then(|| model.remove(0).0);
                assert_eq!(queue.pop_if(|_, _| true), popped);
            } else if has_values {
                let earlier = model.extract_if(.., |own| own.2 == number).next().map(|own| own.0);
                assert_eq!(queue.renew(value.bytes(), start, time), earlier);
                let place = earlier.unwrap_or_else(|| queue.push(Share::Value(value), start, time));
                model.push((place, time, number));
            } else {
                model.push((
                    queue.push(Share::Amount(u64::MAX - number), start, time),
                    time,
                    u64::MAX - number,
                ));
            }
            assert!(
                queue
                    .iter()
                    .map(|(place, own)| (place, own.time))
                    .eq(model.iter().map(|own| (own.0, own.1)))
            );
            assert_eq!(queue.newest().map(|own| own.time), model.last().map(|own| own.1));
            let amounts = model.iter().map(|own| if has_values { 1 } else { u128::from(own.2) });
            assert_eq!(queue.total(), amounts.sum::<u128>());
        }
    }
}
