//! A hash table in shards that split as it grows, so that no insertion rehashes many keys.

use alloc::vec::Vec;

use super::shard::Shard;

/// hashbrown uses the lowest bits of a hash and the highest, so shards go by those from here up.
const FIRST_BIT: u32 = 16;
/// The average at which shards begin to split: just short of what would double their tables.
const KEYS_PER_SHARD: usize = 6656;
/// Items that own something take longer to hash and to free.
const OWNERS_PER_SHARD: usize = KEYS_PER_SHARD / 4;

/// Linear hashing: the shards split in turn, each by one more bit of the hash.
#[derive(Clone)]
pub(crate) struct Shards<T> {
    tables: Vec<Shard<T>>,
    /// Has as many bits as it takes to number the tables.
    mask: usize,
    len: usize,
}

impl<T> Shards<T> {
    pub const EMPTY: Self = Self { tables: Vec::new(), mask: 0, len: 0 };

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Shards are numbered from 0, and a new one comes last.
    pub fn shards(&self) -> usize {
        self.tables.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &T> + Clone {
        Exactly(self.tables.iter().flat_map(|shard| &shard.table), self.len)
    }

    #[inline(always)]
    fn shard(&self, hash: u64) -> usize {
        let shard = (hash >> FIRST_BIT) as usize & self.mask;
        if shard < self.tables.len() {
            return shard;
        }
        core::hint::cold_path();
        shard & self.mask >> 1
    }

    #[inline(always)]
    pub fn find(&self, hash: u64, is_it: impl FnMut(&T) -> bool) -> Option<&T> {
        self.tables.get(self.shard(hash))?.table.find(hash, is_it)
    }

    #[inline(always)]
    pub fn find_mut(&mut self, hash: u64, is_it: impl FnMut(&T) -> bool) -> Option<&mut T> {
        // With one table, finding it need not wait for the hash.
        if self.tables.len() == 1 {
            return self.tables[0].table.find_mut(hash, is_it);
        }
        let shard = self.shard(hash);
        let shard = self.tables.get_mut(shard)?;
        shard.fetch(hash);
        shard.table.find_mut(hash, is_it)
    }

    #[inline]
    pub fn insert(&mut self, hash: u64, item: T, owns_more: bool, hash_of: impl Fn(&T) -> u64) {
        let is_owner = owns_more || core::mem::needs_drop::<T>();
        let per_shard = if is_owner { OWNERS_PER_SHARD } else { KEYS_PER_SHARD };
        // Spreads the work, yet leaves few sizes at which some have split and some have not.
        let between_splits = per_shard / 64;
        let last_doubled = self.tables.len().checked_ilog2().map_or(0, |bits| 1 << bits);
        let splits_since = self.tables.len() - last_doubled;
        if self.len >= last_doubled * per_shard + splits_since * between_splits {
            self.split(&hash_of);
        }
        let shard = self.shard(hash);
        self.tables[shard].insert(hash, item, hash_of);
        self.len += 1;
    }

    #[cold]
    fn split(&mut self, hash_of: impl Fn(&T) -> u64) {
        let new = self.tables.len();
        self.mask = (new + 1).next_power_of_two() - 1;
        let parent = new & self.mask >> 1;
        let bit = ((new - parent) as u64) << FIRST_BIT;
        let half = self.tables.get_mut(parent).map(|parent| parent.split_off(bit, hash_of));
        self.tables.push(half.unwrap_or_else(|| hashbrown::HashTable::new().into()));
    }

    #[inline]
    pub fn remove(
        &mut self,
        hash: u64,
        is_it: impl FnMut(&T) -> bool,
        hash_of: impl Fn(&T) -> u64,
    ) -> Option<T> {
        let shard = self.shard(hash);
        let (item, _) = self.tables.get_mut(shard)?.table.find_entry(hash, is_it).ok()?.remove();
        self.len -= 1;
        self.tables[shard].fit(hash_of);
        Some(item)
    }

    /// To be called before freeing much of a shard. An allocation of this size has glibc merge
    /// the small blocks freed so far. Left to pile up, they stall some later call for tens of
    /// milliseconds.
    pub fn merge_freed_blocks(&self) {
        if self.tables.len() > 1 {
            core::hint::black_box(Vec::<u8>::with_capacity(2048));
        }
    }

    pub fn shard_mut(&mut self, shard: usize) -> impl Iterator<Item = &mut T> {
        self.tables[shard].table.iter_mut()
    }

    /// Visits the items of one shard, and drops those that `keep` refuses.
    pub fn retain(
        &mut self,
        shard: usize,
        keep: impl FnMut(&mut T) -> bool,
        hash_of: impl Fn(&T) -> u64,
    ) {
        let before = self.tables[shard].table.len();
        self.tables[shard].table.retain(keep);
        self.len -= before - self.tables[shard].table.len();
        self.tables[shard].fit(hash_of);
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
