//! A hash table in shards that split as it grows, so that no insertion rehashes many items.
//!
//! The items are in the table itself. An arena behind a table of ids would give them stable
//! places, but its extra cache miss made a small rule take over half as long again.

use alloc::vec::Vec;

use hashbrown::HashTable;

/// A shard's buckets go by the bits of a hash below this one, and shards by the others.
const FIRST_BIT: u32 = 13;
/// A shard with room for no more than this is not worth shrinking.
const FEW_ITEMS: usize = 14;

/// Linear hashing: the shards split in turn, each by one more bit of the hash.
///
/// Invariants: each item is in the shard that its hash names, and `len` counts them.
/// `hash_of` must give the hash with which an item was inserted.
#[derive(Clone)]
pub(crate) struct Shards<T> {
    tables: Vec<HashTable<T>>,
    /// Has as many bits as it takes to number the tables.
    mask: usize,
    len: usize,
}

/// Where an item is, until the next insertion or [`Shards::shrink`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub shard: usize,
    pub bucket: usize,
}

/// hashbrown also wants seven bits at the top, and they should depend on all of ours.
#[inline(always)]
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The table seldom needs `hash_of`. As a `dyn`, it spares users a copy of the rehashing for each caller.
#[inline(always)]
fn put<T>(table: &mut HashTable<T>, hash: u64, item: T, hash_of: &dyn Fn(&T) -> u64) {
    table.insert_unique(hash, item, hash_of);
}

/// Moves the items to a table with room for `capacity`.
fn refill<T>(table: &mut HashTable<T>, capacity: usize, hash_of: impl Fn(&T) -> u64) {
    for item in core::mem::replace(table, HashTable::with_capacity(capacity)) {
        put(table, hash_of(&item), item, &hash_of);
    }
}

/// Left to itself, a table would double for its tombstones alone.
#[inline]
pub(crate) fn insert_thriftily<T>(table: &mut HashTable<T>, item: T, hash_of: impl Fn(&T) -> u64) {
    if table.len() == table.capacity() {
        refill(table, table.len() + table.len() / 8 + 1, &hash_of);
    }
    put(table, hash_of(&item), item, &hash_of);
}

impl<T> Shards<T> {
    pub const EMPTY: Self = Self { tables: Vec::new(), mask: 0, len: 0 };
    /// The average at which shards begin to split: just short of what would double their
    /// tables. Large items take longer to move.
    const PER_SHARD: usize = if size_of::<T>() > 256 { 1664 } else { 6656 };

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Shards are numbered from 0, and a new one comes last.
    pub fn shards(&self) -> usize {
        self.tables.len()
    }

    pub fn buckets(&self, shard: usize) -> usize {
        self.tables.get(shard).map_or(0, HashTable::num_buckets)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &T> + Clone {
        Exactly(self.tables.iter().flatten(), self.len)
    }

    pub fn shard_mut(&mut self, shard: usize) -> impl Iterator<Item = &mut T> {
        self.tables[shard].iter_mut()
    }

    #[inline(always)]
    fn shard(&self, hash: u32) -> usize {
        let shard = (hash >> FIRST_BIT) as usize & self.mask;
        if shard < self.tables.len() {
            return shard;
        }
        core::hint::cold_path();
        shard & self.mask >> 1
    }

    #[inline(always)]
    pub fn place(&self, hash: u32, is_it: impl FnMut(&T) -> bool) -> Option<Place> {
        let shard = self.shard(hash);
        Some(Place {
            shard,
            bucket: self.tables.get(shard)?.find_bucket_index(widened(hash), is_it)?,
        })
    }

    #[inline(always)]
    pub fn find_mut(&mut self, hash: u32, is_it: impl FnMut(&T) -> bool) -> Option<&mut T> {
        // With one table, finding it need not wait for the hash.
        if self.tables.len() == 1 {
            return self.tables[0].find_mut(widened(hash), is_it);
        }
        let shard = self.shard(hash);
        self.tables.get_mut(shard)?.find_mut(widened(hash), is_it)
    }

    #[inline(always)]
    pub fn get(&self, place: Place) -> Option<&T> {
        self.tables.get(place.shard)?.get_bucket(place.bucket)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, place: Place) -> Option<&mut T> {
        self.tables.get_mut(place.shard)?.get_bucket_mut(place.bucket)
    }

    #[inline]
    pub fn insert(&mut self, item: T, hash_of: impl Fn(&T) -> u32) {
        // Spreads the work, yet leaves few sizes at which some have split and some have not.
        let between_splits = Self::PER_SHARD / 64;
        let last_doubled = self.tables.len().checked_ilog2().map_or(0, |bits| 1 << bits);
        let splits_since = self.tables.len() - last_doubled;
        if self.len >= last_doubled * Self::PER_SHARD + splits_since * between_splits {
            self.split(&hash_of);
        }
        let shard = self.shard(hash_of(&item));
        insert_thriftily(&mut self.tables[shard], item, |item| widened(hash_of(item)));
        self.len += 1;
    }

    #[cold]
    fn split(&mut self, hash_of: impl Fn(&T) -> u32) {
        let new = self.tables.len();
        self.mask = (new + 1).next_power_of_two() - 1;
        let parent = new & self.mask >> 1;
        self.tables.push(HashTable::new());
        let items = core::mem::take(&mut self.tables[parent]);
        for half in [parent, new] {
            self.tables[half] = HashTable::with_capacity(items.len() / 2);
        }
        for item in items {
            let hash = hash_of(&item);
            let shard = self.shard(hash);
            debug_assert!(shard == parent || shard == new, "an item was in the wrong shard");
            put(&mut self.tables[shard], widened(hash), item, &|item| widened(hash_of(item)));
        }
    }

    /// The other items keep their places.
    #[inline]
    pub fn remove(&mut self, place: Place) -> Option<T> {
        let (item, _) =
            self.tables.get_mut(place.shard)?.get_bucket_entry(place.bucket).ok()?.remove();
        self.len -= 1;
        Some(item)
    }

    /// Gives back the memory of a shard that is mostly empty.
    #[inline]
    pub fn shrink(&mut self, shard: usize, hash_of: impl Fn(&T) -> u32) {
        let table = &mut self.tables[shard];
        if table.num_buckets() > table.len().max(FEW_ITEMS) * 8 {
            refill(table, table.len() * 2, |item| widened(hash_of(item)));
        }
    }

    pub fn is_consistent(&self, hash_of: impl Fn(&T) -> u32) -> bool {
        let is_found =
            |item: &T| self.place(hash_of(item), |own| core::ptr::eq(own, item)).is_some();
        self.iter().filter(|item| is_found(item)).count() == self.len
    }
}

/// An iterator, and how many items it has left.
#[derive(Clone)]
struct Exactly<I>(I, usize);

impl<I: Iterator> Iterator for Exactly<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        self.1 = self.1.saturating_sub(1);
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.1, Some(self.1))
    }
}

impl<I: Iterator> ExactSizeIterator for Exactly<I> {}

#[test]
fn items_are_found_as_shards_split_and_shrink() {
    let (mut random, mut shards) = (fastrand::Rng::with_seed(1), Shards::<usize>::EMPTY);
    // Each hash is that of two items.
    let hashes: Vec<u32> = (0..25_000).map(|_| random.u32(..)).collect();
    let (hash_of, mut model) = (|item: &usize| hashes[item / 2], [false; 50_000]);
    for round in 0..450_000 {
        let (item, should_have) = (random.usize(..50_000), round < 150_000 && random.u8(..8) > 0);
        let place = shards.place(hash_of(&item), |&own| own == item);
        assert_eq!(place.is_some(), core::mem::replace(&mut model[item], should_have));
        match (place, should_have) {
            (None, true) => shards.insert(item, hash_of),
            (Some(place), false) => {
                assert_eq!(shards.remove(place), Some(item));
                shards.shrink(place.shard, hash_of);
            }
            _ => {}
        }
    }
    assert_eq!(shards.len(), model.iter().filter(|&&has| has).count());
    assert!(shards.is_consistent(hash_of) && shards.shards() == 8);
    assert!((0..8).all(|shard| shards.buckets(shard) < 512));
}
