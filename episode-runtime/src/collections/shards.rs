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

/// An item that keeps its hash.
pub(crate) trait Hashed {
    fn hash(&self) -> u32;
}

/// Linear hashing: the shards split in turn, each by one more bit of the hash.
///
/// Invariants: each item is in the shard that its hash names, and `len` counts them.
#[derive(Clone)]
pub(crate) struct Shards<T> {
    pub tables: Vec<HashTable<T>>,
    /// Has as many bits as it takes to number the tables.
    mask: usize,
    len: usize,
}

/// Where an item is, until the next insertion or [`Shards::shrink`].
#[derive(Clone, Copy, Default, PartialEq)]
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

impl<T: Hashed> Shards<T> {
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

    #[inline(always)]
    pub fn buckets(&self, shard: usize) -> usize {
        self.tables.get(shard).map_or(0, HashTable::num_buckets)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.tables.iter().flatten()
    }

    /// The first item at or after `place`, which moves on to it.
    #[inline]
    pub fn seek(&self, place: &mut Place) -> Option<&T> {
        loop {
            let table = self.tables.get(place.shard)?;
            match table.get_bucket(place.bucket) {
                None if place.bucket >= table.num_buckets() => {
                    *place = Place { shard: place.shard + 1, bucket: 0 }
                }
                None => place.bucket += 1,
                item => return item,
            }
        }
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

    /// The shard in which to search for a hash. This begins to fetch the item.
    #[inline(always)]
    pub fn shard_to_search(&self, hash: u32) -> usize {
        if self.tables.len() <= 1 {
            return 0;
        }
        // The item is in or near its first bucket, and a search would wait for a control byte
        // before it looked there. This read lets the two cache misses overlap.
        let (shard, first) = (self.shard(hash), widened(hash) as usize);
        let first = self.get(Place { shard, bucket: first & self.buckets(shard).wrapping_sub(1) });
        core::hint::black_box(first.map_or(0, T::hash));
        shard
    }

    #[inline(always)]
    pub fn place(&self, hash: u32, is_it: impl FnMut(&T) -> bool) -> Option<Place> {
        let shard = self.shard_to_search(hash);
        let bucket = self.tables.get(shard)?.find_bucket_index(widened(hash), is_it)?;
        Some(Place { shard, bucket })
    }

    #[inline(always)]
    pub fn find_mut(&mut self, hash: u32, is_it: impl FnMut(&T) -> bool) -> Option<&mut T> {
        let shard = self.shard_to_search(hash);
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
    pub fn insert(&mut self, item: T) {
        // Spreads the work, yet leaves few sizes at which some have split and some have not.
        let between_splits = Self::PER_SHARD / 64;
        let last_doubled = self.tables.len().checked_ilog2().map_or(0, |bits| 1 << bits);
        let splits_since = self.tables.len() - last_doubled;
        if self.len >= last_doubled * Self::PER_SHARD + splits_since * between_splits {
            self.split();
        }
        let shard = self.shard(item.hash());
        insert_thriftily(&mut self.tables[shard], item, |item| widened(item.hash()));
        self.len += 1;
    }

    #[cold]
    fn split(&mut self) {
        let new = self.tables.len();
        self.mask = (new + 1).next_power_of_two() - 1;
        let parent = new & self.mask >> 1;
        self.tables.push(HashTable::new());
        let items = core::mem::take(&mut self.tables[parent]);
        for half in [parent, new] {
            self.tables[half] = HashTable::with_capacity(items.len() / 2);
        }
        for item in items {
            let hash = item.hash();
            let shard = self.shard(hash);
            debug_assert!(shard == parent || shard == new, "an item was in the wrong shard");
            put(&mut self.tables[shard], widened(hash), item, &|item| widened(item.hash()));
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
    pub fn shrink(&mut self, shard: usize) {
        let table = &mut self.tables[shard];
        if table.num_buckets() > table.len().max(FEW_ITEMS) * 8 {
            refill(table, table.len() * 2, |item| widened(item.hash()));
        }
    }

    pub fn is_consistent(&self) -> bool {
        let is_found =
            |item: &T| self.place(item.hash(), |found| core::ptr::eq(found, item)).is_some();
        self.iter().filter(|item| is_found(item)).count() == self.len
    }
}

#[cfg(test)]
impl Hashed for (u32, usize) {
    fn hash(&self) -> u32 {
        self.0
    }
}

#[test]
fn items_are_found_as_shards_split_and_shrink() {
    let (mut random, mut shards) = (fastrand::Rng::with_seed(1), Shards::EMPTY);
    // Each hash is that of two items.
    let hashes: Vec<u32> = (0..25_000).map(|_| random.u32(..)).collect();
    let mut model = [false; 50_000];
    for round in 0..450_000 {
        let (number, should_have) = (random.usize(..50_000), round < 150_000 && random.u8(..8) > 0);
        let item = (hashes[number / 2], number);
        let place = shards.place(item.hash(), |&found| found == item);
        assert_eq!(place.is_some(), core::mem::replace(&mut model[number], should_have));
        match (place, should_have) {
            (None, true) => shards.insert(item),
            (Some(place), false) => {
                assert_eq!(shards.remove(place), Some(item));
                shards.shrink(place.shard);
            }
            _ => {}
        }
    }
    assert_eq!(shards.len(), model.iter().filter(|&&has| has).count());
    assert!(shards.is_consistent() && shards.shards() == 8);
    assert!((0..8).all(|shard| shards.buckets(shard) < 512));
}
