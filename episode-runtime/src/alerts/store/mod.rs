//! The states of the live keys, within a limit, and their one clock.
//!
//! No call does work in proportion to the number of keys, but for `sweep_all`.

mod keeper;
mod limit;
mod queues;
mod ranking;
mod shard;
mod shards;
mod slab;
mod sweep;

use alloc::borrow::ToOwned;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

pub(crate) use self::keeper::Keeper;
use self::queues::{NO_TICKET, Queues};
use self::shards::Shards;
pub(crate) use self::sweep::Sweep;
use crate::automaton::{Automaton, Due, State, Unit};
use crate::time::{self, Time, TimeError};

pub(crate) type Entries<K, A, X> = Shards<Entry<K, A, X>>;

pub(crate) struct Entry<K, A: Automaton, X> {
    pub key: K,
    ticket: u32,
    /// The number of the key's last event.
    pub touched: u64,
    pub state: A::KeyState,
    pub extra: X,
}

impl<K: Clone, A: Automaton, X: Clone> Clone for Entry<K, A, X> {
    fn clone(&self) -> Self {
        Self {
            key: self.key.clone(),
            state: self.state.clone(),
            extra: self.extra.clone(),
            ..*self
        }
    }
}

impl<K, A: Automaton, X> Entry<K, A, X> {
    #[inline(always)]
    fn is_dead(&self, now: u64) -> bool {
        self.state.live_until() < Some(now)
    }
}

pub(crate) struct Store<K, A: Automaton, X, P, S> {
    pub entries: Entries<K, A, X>,
    pub keeper: P,
    hasher: S,
    queues: Queues,
    /// How many shards have been ranked for eviction since the map became crowded.
    ranked_shards: usize,
    pub sweep: Sweep,
    pub limit: usize,
    pub evicted: u64,
    /// The number of events so far.
    pub events: u64,
    pub now: u64,
    /// Whether `now` was ever given.
    pub has_time: bool,
    pub max_leap: u64,
    /// A time before this is not the first, is no leap, and starts no sweep.
    calm_until: u64,
}

impl<K: Clone, A: Automaton, X: Clone, P: Clone, S: Clone> Clone for Store<K, A, X, P, S> {
    fn clone(&self) -> Self {
        let (entries, hasher) = (self.entries.clone(), self.hasher.clone());
        Self { entries, keeper: self.keeper.clone(), hasher, queues: self.queues.clone(), ..*self }
    }
}

impl<K, A: Automaton, X, P: Keeper<A, X>, S> Store<K, A, X, P, S> {
    pub fn new(limit: usize, hasher: S) -> Self {
        Self {
            entries: Shards::EMPTY,
            keeper: P::EMPTY,
            hasher,
            queues: Queues::EMPTY,
            ranked_shards: 0,
            sweep: Sweep::default(),
            limit,
            evicted: 0,
            events: 0,
            now: 0,
            has_time: false,
            max_leap: u64::MAX,
            calm_until: 0,
        }
    }

    pub fn clear(&mut self) {
        (self.entries, self.queues, self.sweep) = (Shards::EMPTY, Queues::EMPTY, Sweep::default());
        (self.evicted, self.events, self.now, self.has_time) = (0, 0, 0, false);
        (self.keeper, self.calm_until) = (P::EMPTY, 0);
    }

    pub fn set_max_leap(&mut self, ticks: u64) {
        (self.max_leap, self.calm_until) = (ticks, 0);
    }

    #[inline]
    pub fn set_clock<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        (self.now, self.has_time) = (time::after(self.now, time)?, true);
        Ok(())
    }

    pub fn wake_at(&self) -> Option<u64> {
        self.queues.earliest_deadline().checked_add(1)
    }
}

impl<K: Hash + Eq, A: Automaton, X, P: Keeper<A, X>, S: BuildHasher> Store<K, A, X, P, S> {
    /// Moves the clock for an event.
    #[inline(always)]
    pub fn tick<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        let now = time::after(self.now, time)?;
        if now >= self.calm_until {
            self.tick_with_care::<T>(now)?
        } else {
            self.now = now
        }
        Ok(())
    }

    #[cold]
    fn tick_with_care<T: Time>(&mut self, now: u64) -> Result<(), TimeError> {
        if now - self.now > self.max_leap && self.has_time {
            return Err(time::leap::<T>(now, self.now, self.max_leap));
        }
        (self.now, self.has_time) = (now, true);
        if now >= self.sweep.next_look {
            self.sweep_some();
        }
        self.calm_until = self.sweep.next_look.min(now.saturating_add(self.max_leap));
        Ok(())
    }

    #[inline]
    pub fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&A::KeyState>
    where
        K: Borrow<Q>,
    {
        let entry = self.entries.find(self.hasher.hash_one(key), |entry| entry.key.borrow() == key);
        entry.map(|entry| &entry.state)
    }

    /// Lets one event change the state of `key`, which is stored only if it then lives.
    #[inline(always)]
    pub fn update<Q>(&mut self, key: &Q, change: impl FnOnce(&mut A::KeyState, &mut X, &mut P))
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        if self.keeper.has_chores() {
            self.keeper.do_chore(&mut self.entries, self.now);
        }
        self.events += 1;
        let (hash, touched) = (self.hasher.hash_one(key), self.events);
        let Some(entry) = self.entries.find_mut(hash, |entry| entry.key.borrow() == key) else {
            let (mut state, mut extra) = (A::KeyState::FRESH, P::FRESH);
            change(&mut state, &mut extra, &mut self.keeper);
            // Whatever fills an extra also makes the state live, so a dead one has nothing to forget.
            if state.live_until().is_some() {
                self.insert(
                    hash,
                    Entry { key: key.to_owned(), ticket: NO_TICKET, touched, state, extra },
                );
            }
            return;
        };
        change(&mut entry.state, &mut entry.extra, &mut self.keeper);
        // Set last, so that ranking the entry need not read it back.
        entry.touched = touched;
        // No clock will move to sweep such a key, so it goes as soon as it is dead.
        if const { matches!(A::PLAN.unit, Unit::Events) } && entry.is_dead(0) {
            self.take_out(hash, |entry| entry.key.borrow() == key);
        } else {
            self.queues.rank(entry, hash);
        }
    }

    /// Adds an entry whose key is not there yet.
    #[inline(never)]
    fn insert(&mut self, hash: u64, mut entry: Entry<K, A, X>) {
        if self.make_room() {
            self.queues.rank(&mut entry, hash);
            let hash_of = |entry: &Entry<K, A, X>| self.hasher.hash_one(&entry.key);
            self.entries.insert(hash, entry, P::HAS_MORE_TO_DROP, hash_of);
        } else {
            self.keeper.forget(&entry.extra);
        }
    }

    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.take_out(self.hasher.hash_one(key), |entry| entry.key.borrow() == key).is_some()
    }

    fn take_out(&mut self, hash: u64, is_it: impl FnMut(&Entry<K, A, X>) -> bool) -> Option<K> {
        let entry = self.entries.remove(hash, is_it, |entry| self.hasher.hash_one(&entry.key))?;
        self.keeper.forget(&entry.extra);
        self.queues.release(entry.ticket, &mut self.entries);
        self.relax();
        Some(entry.key)
    }

    /// Ends overdue waits in order, until `end` makes an alert of one.
    #[inline]
    pub fn next_overdue<R>(
        &mut self,
        mut end: impl FnMut(&mut A::KeyState, &mut X, &mut P, Due) -> Option<R>,
    ) -> Option<(K, R)>
    where
        K: Clone,
    {
        loop {
            let (hash, ticket) = self.queues.overdue(self.now)?;
            let entry = self.entries.find_mut(hash, |entry| entry.ticket == ticket)?;
            let due = entry.state.next_due()?;
            let alert = end(&mut entry.state, &mut entry.extra, &mut self.keeper, due);
            let key = if entry.is_dead(self.now) {
                self.take_out(hash, |entry| entry.ticket == ticket)
            } else {
                self.queues.rank(entry, hash);
                alert.as_ref().map(|_| entry.key.clone())
            };
            if let Some(overdue) = key.zip(alert) {
                return Some(overdue);
            }
        }
    }

    /// Adds a saved key. Returns false if it is there already, or one too many.
    #[cfg(feature = "serde")]
    #[inline]
    pub fn restore(&mut self, key: K, touched: u64, state: A::KeyState, extra: X) -> bool {
        let hash = self.hasher.hash_one(&key);
        let is_new = self.entries.len() < self.limit
            && self.entries.find(hash, |entry| entry.key == key).is_none();
        if is_new {
            self.insert(hash, Entry { key, ticket: NO_TICKET, touched, state, extra });
        }
        is_new
    }
}
