//! The places of records that have been seen before.
//!
//! Naming a place is slow, and a log has few. So each is named once, and then found by its key. A
//! small cache stands before the table, and most keys need no more than two words compared there.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::names::{Namer, Naming};
use super::tables::Tables;

/// Real records go about ten deep.
pub(super) const MOST_DEPTH: usize = 100;
/// Beyond either, all are forgotten before the next record.
const MOST_PLACES: usize = 8192;
const MOST_TEXT: usize = 1 << 20;
const CACHED_BITS: u32 = 12;

/// A value, a list or an object in a record.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) struct Place(u32);

impl Place {
    pub const TOP: Self = Self(0);
}

/// It tells places apart if their keys have at most 16 bytes.
#[derive(Clone, Copy, PartialEq)]
struct Sign {
    ends: [u64; 2],
    len: u32,
    outer: Place,
}

/// Ranges of `text`.
#[derive(Clone)]
struct Spelling {
    key: Range<usize>,
    names: [Range<usize>; 3],
}

/// Invariants: `known` and `spellings` are by place and begin with the top, and `by_key` has each
/// of the others. The cache may have any number.
#[derive(Clone)]
pub(super) struct Places {
    namer: Namer,
    known: Vec<(Sign, Naming)>,
    spellings: Vec<Spelling>,
    text: String,
    by_key: HashTable<Place>,
    hasher: RandomState,
    cache: Box<[u16; 1 << CACHED_BITS]>,
}

impl Sign {
    #[inline(always)]
    fn new(outer: Place, key: &[u8]) -> Self {
        let ends = match (
            key.first_chunk().zip(key.last_chunk()),
            key.first_chunk().zip(key.last_chunk()),
        ) {
            (Some((&first, &last)), _) => [u64::from_le_bytes(first), u64::from_le_bytes(last)],
            (_, Some((&first, &last))) => {
                [u32::from_le_bytes(first).into(), u32::from_le_bytes(last).into()]
            }
            _ => [key.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), 0],
        };
        Self { ends, len: key.len().try_into().unwrap_or(u32::MAX), outer }
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let all =
            self.ends[0] ^ self.ends[1].rotate_left(25) ^ u64::from(self.outer.0 ^ self.len << 16);
        (all.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CACHED_BITS)) as usize
    }
}

impl Places {
    pub fn new(tables: &'static Tables) -> Self {
        Self {
            namer: Namer::new(tables),
            // It is in no object, so no key leads to it.
            known: alloc::vec![(Sign::new(Place(u32::MAX), b""), Naming::TOP)],
            spellings: alloc::vec![Spelling { key: 0..0, names: [0..0, 0..0, 0..0] }],
            text: String::new(),
            by_key: HashTable::new(),
            hasher: RandomState::default(),
            cache: Box::new([0; _]),
        }
    }

    /// No earlier `Place` may be used after this.
    pub fn begin_record(&mut self) {
        debug_assert!(
            self.by_key.len() + 1 == self.known.len() && self.known.len() == self.spellings.len()
        );
        if self.known.len() > MOST_PLACES || self.text.len() > MOST_TEXT {
            self.known.truncate(1);
            self.spellings.truncate(1);
            self.text.clear();
            self.by_key.clear();
        }
    }

    #[inline(always)]
    pub fn naming(&self, place: Place) -> Naming {
        self.known[place.0 as usize].1
    }

    /// The place under `key` in the object at `outer`.
    #[inline(always)]
    pub fn enter(&mut self, outer: Place, key: &[u8]) -> Place {
        let sign = Sign::new(outer, key);
        let cached = Place(self.cache[sign.slot()].into());
        let has_sign = self.known.get(cached.0 as usize).is_some_and(|&(known, _)| known == sign);
        if has_sign && (key.len() <= 16 || self.key(cached) == key) {
            cached
        } else {
            self.find(outer, key)
        }
    }

    #[inline(always)]
    fn key(&self, place: Place) -> &[u8] {
        &self.text.as_bytes()[self.spellings[place.0 as usize].key.clone()]
    }

    #[inline(never)]
    fn find(&mut self, outer: Place, key: &[u8]) -> Place {
        let (sign, hash) = (Sign::new(outer, key), self.hasher.hash_one((outer, key)));
        let is_it =
            |&place: &Place| self.known[place.0 as usize].0 == sign && self.key(place) == key;
        let place =
            self.by_key.find(hash, is_it).copied().unwrap_or_else(|| self.add(sign, hash, key));
        self.cache[sign.slot()] = place.0 as u16;
        place
    }

    fn add(&mut self, sign: Sign, hash: u64, key: &[u8]) -> Place {
        let Self { namer, known, spellings, text, by_key, hasher, .. } = self;
        let (key, outer) = (&*String::from_utf8_lossy(key), sign.outer.0 as usize);
        let names = spellings[outer].names.clone().map(|name| &text[name]);
        let (naming, names) = namer.enter(known[outer].1, names, key);
        let mut keep = |spelling: &str| {
            text.push_str(spelling);
            text.len() - spelling.len()..text.len()
        };
        spellings.push(Spelling { key: keep(key), names: names.map(keep) });
        known.push((sign, naming));
        let hash_of = |place: &Place| {
            let key = &text.as_bytes()[spellings[place.0 as usize].key.clone()];
            hasher.hash_one((known[place.0 as usize].0.outer, key))
        };
        *by_key.insert_unique(hash, Place(known.len() as u32 - 1), hash_of).get()
    }
}
