//! The states of the live keys, within a limit.

use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

use super::shortlist::Shortlist;
use crate::Episodes;
use crate::episodes::Clock;
use crate::state::State;

#[derive(Clone)]
pub(super) struct Entry<K, M: Episodes> {
    pub key: K,
    pub state: M::__State,
    /// The number of the key's last event, cut short to keep entries small.
    pub touched: u32,
}

impl<K, M: Episodes> Entry<K, M> {
    /// The key is dead once this is below `Some(now)`.
    #[inline(always)]
    fn live_until(&self) -> Option<Clock<M>> {
        self.state.live_until(&M::__PLAN)
    }
}

#[derive(Clone)]
pub(super) struct Store<K, M: Episodes, S> {
    pub table: HashTable<Entry<K, M>>,
    pub hasher: S,
    pub limit: usize,
    pub evicted: u64,
    /// The keys that die first.
    pub dying: Shortlist<Option<Clock<M>>>,
    /// The keys that have been idle longest.
    idle: Shortlist<u64>,
    /// The number of events so far.
    pub events: u64,
}

impl<K, M: Episodes, S> Store<K, M, S> {
    pub fn new(limit: usize, hasher: S) -> Self {
        Self {
            table: HashTable::new(),
            hasher,
            limit,
            evicted: 0,
            dying: Shortlist::new(),
            idle: Shortlist::new(),
            events: 0,
        }
    }
}

impl<K: Hash + Eq, M: Episodes, S: BuildHasher> Store<K, M, S> {
    pub fn remove<Q: Eq + ?Sized>(&mut self, hash: u64, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.table
            .find_entry(hash, |entry| entry.key.borrow() == key)
            .map(|entry| entry.remove())
            .is_ok()
    }

    /// Adds a key that is not there yet.
    pub fn insert(&mut self, hash: u64, entry: Entry<K, M>, now: Clock<M>) {
        if self.table.len() >= self.limit && !self.free_dead(now) {
            self.evicted = self.evicted.saturating_add(1);
            if self.limit == 0 {
                return;
            }
            self.evict_idle();
        }
        self.dying.update(entry.live_until(), hash, self.limit / 4);
        self.table.insert_unique(hash, entry, |entry| self.hasher.hash_one(&entry.key));
    }

    /// Frees every dead key, and the memory of a table that is mostly empty.
    pub fn sweep(&mut self, now: Clock<M>) {
        self.table.retain(|entry| entry.live_until() >= Some(now));
        // This also keeps the next sweep's cost in proportion to the keys.
        let roomy = (self.table.len() * 2).max(16);
        if self.table.num_buckets() > roomy * 4 {
            self.table.shrink_to(roomy, |entry| self.hasher.hash_one(&entry.key));
            (self.dying, self.idle) = (Shortlist::new(), Shortlist::new());
        }
    }

    /// Frees a dead key if there is any.
    fn free_dead(&mut self, now: Clock<M>) -> bool {
        if self.free_listed_dead(now) {
            return true;
        }
        if !self.dying.covers(Some(now)) {
            self.dying = self.shortlist(Entry::live_until);
        }
        self.free_listed_dead(now)
    }

    fn free_listed_dead(&mut self, now: Clock<M>) -> bool {
        while let Some((_, hash)) = self.dying.pop_if(|until| until < Some(now)) {
            if self.remove_hashed(hash, |entry| entry.live_until() < Some(now)) {
                return true;
            }
        }
        false
    }

    fn evict_idle(&mut self) {
        // Two lists at most: a fresh one starts with a key that is still as listed.
        for _ in 0..2 {
            while let Some((touched, hash)) = self.idle.pop_if(|_| true) {
                if self.remove_hashed(hash, |entry| entry.touched == touched as u32) {
                    return;
                }
            }
            // A key idle for over 2³² events passes for a less idle one.
            let idle_for = |entry: &Entry<K, M>| (self.events as u32).wrapping_sub(entry.touched);
            self.idle = self.shortlist(|entry| self.events - u64::from(idle_for(entry)));
        }
    }

    fn shortlist<R: Copy + Ord + Default>(&self, rank: impl Fn(&Entry<K, M>) -> R) -> Shortlist<R> {
        Shortlist::draw_up(self.table.iter().map(|entry| (rank(entry), &entry.key)), |key| {
            self.hasher.hash_one(key)
        })
    }

    fn remove_hashed(&mut self, hash: u64, wanted: impl Fn(&Entry<K, M>) -> bool) -> bool {
        let found = self
            .table
            .find_entry(hash, |entry| wanted(entry) && self.hasher.hash_one(&entry.key) == hash);
        found.map(|entry| entry.remove()).is_ok()
    }
}
