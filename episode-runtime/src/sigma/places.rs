//! The places of records that have been seen before.
//!
//! Records of one kind have the same keys in the same order. So the next key is first compared with the
//! one that came next last time, which takes a fraction of the time that naming it does.

use alloc::string::String;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::names::{Namer, Naming};
use super::tables::Tables;

/// Beyond either, all are forgotten before the next record.
const MOST_PLACES: usize = 8192;
const MOST_TEXT: usize = 1 << 20;

/// A value, a list or an object in a record.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) struct Place(usize);

impl Place {
    pub const TOP: Self = Self(0);
}

#[derive(Clone)]
struct Known {
    outer: Place,
    /// Ranges of `text`.
    key: Range<usize>,
    names: [Range<usize>; 2],
    naming: Naming,
    /// The place that was entered after this one, last time.
    next: usize,
}

/// Invariant: `known` begins with the top, and `by_key` has the number of each of the others.
#[derive(Clone)]
pub(super) struct Places {
    namer: Namer,
    known: Vec<Known>,
    text: String,
    by_key: HashTable<usize>,
    hasher: RandomState,
    last: usize,
}

impl Places {
    pub fn new(tables: &'static Tables) -> Self {
        // It is in no object, so no key leads to it.
        let top = Known {
            outer: Place(usize::MAX),
            key: 0..0,
            names: [0..0, 0..0],
            naming: Naming::TOP,
            next: 0,
        };
        Self {
            namer: Namer::new(tables),
            known: alloc::vec![top],
            text: String::new(),
            by_key: HashTable::new(),
            hasher: RandomState::default(),
            last: 0,
        }
    }

    /// No earlier `Place` may be used after this.
    pub fn begin_record(&mut self) {
        debug_assert_eq!(self.by_key.len() + 1, self.known.len());
        if self.known.len() > MOST_PLACES || self.text.len() > MOST_TEXT {
            self.known.truncate(1);
            self.known[0].next = 0;
            self.text.clear();
            self.by_key.clear();
        }
        self.last = 0;
    }

    #[inline]
    pub fn naming(&self, place: Place) -> Naming {
        self.known[place.0].naming
    }

    /// The place under `key` in the object at `outer`.
    #[inline]
    pub fn enter(&mut self, outer: Place, key: &str) -> Place {
        let mut next = self.known[self.last].next;
        if !self.is_at(next, outer, key) {
            next = self.find(outer, key);
            self.known[self.last].next = next;
        }
        self.last = next;
        Place(next)
    }

    #[inline]
    fn is_at(&self, number: usize, outer: Place, key: &str) -> bool {
        let own = &self.known[number];
        own.outer == outer && self.text.as_bytes()[own.key.clone()] == *key.as_bytes()
    }

    fn find(&mut self, outer: Place, key: &str) -> usize {
        let hash = self.hasher.hash_one((outer, key));
        if let Some(&number) = self.by_key.find(hash, |&number| self.is_at(number, outer, key)) {
            return number;
        }
        let Self { namer, known, text, by_key, hasher, .. } = self;
        let Known { names, naming, .. } = known[outer.0].clone();
        let (naming, names) = namer.enter(naming, names.map(|name| &text[name]), key);
        let mut keep = |own: &str| {
            text.push_str(own);
            text.len() - own.len()..text.len()
        };
        known.push(Known { outer, key: keep(key), names: names.map(keep), naming, next: 0 });
        let hash_of = |&number: &usize| {
            hasher.hash_one((known[number].outer, &text[known[number].key.clone()]))
        };
        *by_key.insert_unique(hash, known.len() - 1, hash_of).get()
    }
}
