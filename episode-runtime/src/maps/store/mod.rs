//! The states of the live keys, within a limit, and their one clock.
//!
//! Only the calls that say so do work in proportion to the number of keys.

mod clock;
mod limit;
mod sweep;
mod turns;

use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};
use core::mem::replace;

pub(crate) use self::clock::Clock;
pub(crate) use self::sweep::Schedule;
use self::turns::{Changing, Handle, Ticket, Turns};
use crate::automaton::{Automaton, Due, Optional, State, Unit};
use crate::collections::{Place, Shards};
use crate::maps::evidence::{Evidence, Heads};
use crate::time::{Time, TimeError};

#[derive(Clone)]
pub(crate) struct Entry<K, T, H> {
    pub key: K,
    handle: Handle,
    /// The number of the key's last event.
    pub touched: u64,
    pub state: T,
    /// [`Heads`] in a `Tracer`, and `()` in a `Keyed`.
    pub heads: H,
}

pub(crate) type EntryOf<K, A, H> = Entry<K, <A as Automaton>::KeyState, H>;

/// All that a store knows, its keys aside.
#[derive(Clone, Copy)]
pub(crate) struct Books {
    pub clock: Clock,
    pub schedule: Schedule,
    pub limit: usize,
    pub evicted: u64,
    /// How many events the keys have taken.
    pub events: u64,
}

impl Books {
    pub fn new(limit: usize) -> Self {
        Self { clock: Clock::NEW, schedule: Schedule::default(), limit, evicted: 0, events: 0 }
    }
}

/// Invariants, which hold even after a panic in the user's code:
///
/// - Each entry is under the hash that its handle leads to.
/// - `turns` ranks each entry as it now is, and has no ticket that no entry holds.
/// - There are no more entries than the limit.
pub(crate) struct Store<K, A: Automaton, H, N, S> {
    /// Apart from the entries, whose `Drop` would forbid a note that borrows from something that
    /// is dropped before the map.
    evidence: Evidence<N>,
    entries: Shards<EntryOf<K, A, H>>,
    turns: Turns,
    hasher: S,
    books: Books,
    /// Where a sweep under way goes on.
    sweeping: Option<Place>,
    /// How many keys the last sweep left.
    survivors: usize,
}

impl<K: Clone, A: Automaton, H: Clone, N: Clone, S: Clone> Clone for Store<K, A, H, N, S> {
    fn clone(&self) -> Self {
        let (entries, turns) = (self.entries.clone(), self.turns.clone());
        Self {
            evidence: self.evidence.clone(),
            entries,
            turns,
            hasher: self.hasher.clone(),
            ..*self
        }
    }
}

impl<K, A: Automaton, H: Optional<Heads<A::PerSlot>>, N, S> Store<K, A, H, N, S> {
    pub fn new(books: Books, hasher: S) -> Self {
        Self {
            evidence: Evidence::EMPTY,
            entries: Shards::EMPTY,
            turns: Turns::EMPTY,
            hasher,
            books,
            sweeping: None,
            survivors: 0,
        }
    }

    #[inline(always)]
    pub fn books(&self) -> &Books {
        &self.books
    }

    #[inline(always)]
    pub fn now(&self) -> u64 {
        self.books.clock.now()
    }

    #[inline(always)]
    pub fn clock_mut(&mut self) -> &mut Clock {
        &mut self.books.clock
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = &EntryOf<K, A, H>> + Clone {
        self.entries.iter()
    }

    #[cfg(feature = "serde")]
    pub fn evidence(&self) -> &Evidence<N> {
        &self.evidence
    }

    /// For the heads of keys that are about to be [restored](Self::restore).
    #[cfg(feature = "serde")]
    pub fn evidence_mut(&mut self) -> &mut Evidence<N> {
        &mut self.evidence
    }

    pub fn wake_at(&self) -> Option<u64> {
        self.turns.earliest_deadline().checked_add(1)
    }

    /// Takes time in proportion to the number of keys.
    pub fn clear(&mut self) {
        let clock = Clock::NEW.with_max_leap(self.books.clock.max_leap());
        self.books = Books { clock, ..Books::new(self.books.limit) };
        self.forget_keys();
    }

    fn forget_keys(&mut self) {
        (self.turns, self.sweeping, self.survivors) = (Turns::EMPTY, None, 0);
        drop((
            replace(&mut self.entries, Shards::EMPTY),
            replace(&mut self.evidence, Evidence::EMPTY),
        ));
    }

    #[inline]
    fn place_of(&self, ticket: Ticket) -> Option<Place> {
        let handle = Handle::from(ticket);
        self.entries.place(self.turns.hash(handle), |entry| entry.handle == handle)
    }

    #[inline]
    fn forget(&mut self, heads: &H) {
        heads.get().into_iter().for_each(|heads| heads.release(&mut self.evidence));
    }

    /// The caller drops the entry, once the store is whole again. Others keep their places.
    #[inline]
    fn unlink(&mut self, place: Place) -> Option<EntryOf<K, A, H>> {
        let entry = self.entries.remove(place)?;
        self.turns.withdraw::<A>(entry.handle);
        self.relax();
        self.forget(&entry.heads);
        Some(entry)
    }

    /// The same, but others may move.
    fn take_out(&mut self, place: Place) -> Option<EntryOf<K, A, H>> {
        let entry = self.unlink(place)?;
        self.entries.shrink(place.shard, |entry| self.turns.hash(entry.handle));
        Some(entry)
    }

    /// Adds an entry whose key is not there yet.
    #[inline(never)]
    fn insert(&mut self, mut entry: EntryOf<K, A, H>) {
        if self.make_room() {
            self.turns.rank::<A, _, _>(&mut entry);
            self.entries.insert(entry, |entry| self.turns.hash(entry.handle));
        } else {
            self.forget(&entry.heads);
        }
    }

    /// Ends the first overdue wait of any key, if it comes `before` that turn. `end` makes its alert.
    #[inline]
    pub fn end_overdue<R>(
        &mut self,
        before: Due,
        end: impl FnOnce(&mut A::KeyState, &mut H, &mut Evidence<N>, Due) -> Option<R>,
    ) -> Option<(K, R)>
    where
        K: Clone,
    {
        if const { A::PLAN.waits == 0 } {
            return None;
        }
        let due = self.turns.overdue(self.now()).filter(|&due| due < before)?;
        let ticket = self.turns.first_due()?;
        let (now, place) = (self.now(), self.place_of(ticket)?);
        let entry = self.entries.get_mut(place)?;
        let alert = {
            let changing = Changing::<K, A, H> { entry, turns: &mut self.turns };
            end(&mut changing.entry.state, &mut changing.entry.heads, &mut self.evidence, due)
        };
        debug_assert!(alert.is_some(), "a muted wait was ranked");
        let key = if is_dead::<A>(&entry.state, now) {
            self.take_out(place)?.key
        } else {
            entry.key.clone()
        };
        Some((key, alert?))
    }

    fn is_consistent(&self) -> bool {
        self.entries.len() <= self.books.limit
            && self.entries.is_consistent(|entry| self.turns.hash(entry.handle))
            && self.turns.agree_with::<A, _, _>(self.entries.iter())
    }
}

#[inline(always)]
fn is_dead<A: Automaton>(state: &A::KeyState, now: u64) -> bool {
    state.live_until() < Some(now)
}

impl<K, A: Automaton, H: Optional<Heads<A::PerSlot>>, N, S: BuildHasher> Store<K, A, H, N, S> {
    /// Moves the clock for an event.
    #[inline(always)]
    pub fn tick<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        self.books.clock.tick(time)?;
        if self.now() >= self.books.schedule.next_look && self.is_sweep_due() {
            self.sweep_some();
        }
        Ok(())
    }

    /// The handle of a key that has no ticket.
    #[inline(always)]
    fn handle(&self, key: &(impl Hash + ?Sized)) -> Handle {
        Handle::from_hash(self.hasher.hash_one(key))
    }

    #[inline]
    fn place<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<Place>
    where
        K: Borrow<Q>,
    {
        self.entries.place(self.turns.hash(self.handle(key)), |entry| entry.key.borrow() == key)
    }

    #[inline]
    pub fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&A::KeyState>
    where
        K: Borrow<Q>,
    {
        Some(&self.entries.get(self.place(key)?)?.state)
    }

    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.place(key).and_then(|place| self.take_out(place)).is_some()
    }

    /// Lets one event change the state of `key`, which is stored only if it then lives.
    /// `borrow` and `to_owned` do what their namesakes do, for keys that lack those traits.
    #[inline(always)]
    pub fn update<Q: Hash + Eq + ?Sized>(
        &mut self,
        key: &Q,
        (borrow, to_owned): (impl Fn(&K) -> &Q, impl FnOnce(&Q) -> K),
        take: impl FnOnce(&mut A::KeyState, &mut H, &mut Evidence<N>),
    ) {
        let (handle, touched) = (self.handle(key), self.books.events + 1);
        let (hash, is_it) =
            (self.turns.hash(handle), |entry: &EntryOf<K, A, H>| borrow(&entry.key) == key);
        let found = self.entries.find_mut(hash, is_it);
        self.books.events = touched;
        let Some(entry) = found else {
            let (mut state, mut heads) = (A::KeyState::FRESH, H::EMPTY);
            take(&mut state, &mut heads, &mut self.evidence);
            // Whatever fills the heads also makes the state live, so a dead one has nothing to forget.
            if state.live_until().is_some() {
                self.insert(Entry { key: to_owned(key), handle, touched, state, heads });
            }
            return;
        };
        entry.touched = touched;
        {
            let changing = Changing::<K, A, H> { entry, turns: &mut self.turns };
            take(&mut changing.entry.state, &mut changing.entry.heads, &mut self.evidence);
        }
        // No clock will move to sweep such a key, so it goes as soon as it is dead.
        if const { matches!(A::PLAN.unit, Unit::Events) } && is_dead::<A>(&entry.state, 0) {
            self.entries.place(hash, is_it).and_then(|place| self.take_out(place));
        }
    }

    /// Adds a saved key. Returns false if it is there already, or one too many.
    #[cfg(feature = "serde")]
    #[inline]
    pub fn restore(&mut self, key: K, touched: u64, state: A::KeyState, heads: H) -> bool
    where
        K: Hash + Eq,
    {
        let is_new = self.place(&key).is_none() && self.entries.len() < self.books.limit;
        if is_new {
            self.insert(Entry { handle: self.handle(&key), key, touched, state, heads });
        }
        is_new
    }
}
