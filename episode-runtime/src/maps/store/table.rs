//! The entries of one distinct `by`.

use core::marker::PhantomData;

use super::sweep::Sweep;
use super::timers::{NO_TIMER, Overdue, Timer, Timers};
use crate::__private::outline;
use crate::automaton::{Automaton, Due, KeyState, Optional, Unit};
use crate::collections::{Hashed, Place, Shards};
use crate::maps::evidence::{Evidence, Heads};

/// What the limit on keys and `wake_at` need to know of an entry.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Class(pub(super) u8);

impl Class {
    /// It has had only one event.
    pub const SINGLE: u8 = 1;
    /// It waits or is active, so dropping it would lose an alert or a resolution.
    pub const AWAITED: u8 = 2;
    /// It has a deadline that a caller must wake for.
    pub const WAKES: u8 = 4;

    /// Given how many entries there are of each class, how many have just the `wanted` ones of some flags.
    #[inline]
    pub(super) fn count(counts: &[usize; 8], flags: u8, wanted: u8) -> usize {
        (0..)
            .zip(counts)
            .map(|(class, &count)| if class & flags == wanted { count } else { 0 })
            .sum()
    }

    #[inline(always)]
    fn of<A: Automaton, T: KeyState<A>>(state: &T) -> Self {
        let due = if T::MAY_WAIT { state.next_due() } else { None };
        let is_awaited = T::MAY_WAIT && state.is_awaited();
        let wakes = due.is_some_and(|due| due.deadline < u64::MAX);
        Self((u8::from(is_awaited) * Self::AWAITED) | (u8::from(wakes) * Self::WAKES))
    }
}

/// The number of a key's last event, above three bits of class.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct Stamp(u64);

/// In this order, so that a lookup fetches the start of the state with the key.
#[derive(Clone)]
#[repr(C)]
pub(crate) struct Entry<K, T, H> {
    pub key: K,
    /// With this at hand, the user's `Hash` runs only to look a key up.
    pub hash: u32,
    timer: u32,
    stamp: Stamp,
    pub state: T,
    /// [`Heads`] in a `Tracer`, and `()` in a `Keyed`.
    pub heads: H,
}

impl<K, T, H> Hashed for Entry<K, T, H> {
    #[inline(always)]
    fn hash(&self) -> u32 {
        self.hash
    }
}

impl<K, T, H> Entry<K, T, H> {
    #[inline(always)]
    pub fn last_event(&self) -> u64 {
        self.stamp.0 >> 3
    }

    #[inline(always)]
    pub fn class(&self) -> Class {
        Class(self.stamp.0 as u8 & 7)
    }

    pub(super) fn has(&self, timer: Timer) -> bool {
        self.timer == timer.id && self.hash == timer.hash
    }
}

/// What the tables of a store share.
#[derive(Clone)]
pub(crate) struct Shared<N> {
    /// Apart from the entries, whose `Drop` would forbid a note that borrows from something that
    /// is dropped before the map.
    pub evidence: Evidence<N>,
    pub timers: Timers,
    /// How many entries there are of each class.
    pub(super) counts: [usize; 8],
    /// How many events the entries have taken.
    pub events: u64,
}

impl<N> Shared<N> {
    pub const EMPTY: Self =
        Self { evidence: Evidence::EMPTY, timers: Timers::EMPTY, counts: [0; 8], events: 0 };
}

/// An entry whose state is being changed.
struct Changing<'a, A: Automaton, K, T: KeyState<A>, H, N> {
    entry: &'a mut Entry<K, T, H>,
    shared: &'a mut Shared<N>,
    table: usize,
    /// The time of the entry's timer.
    timer: u64,
    /// The stamp that it is to have, with no class but `SINGLE`.
    stamp: u64,
    automaton: PhantomData<A>,
}

impl<A: Automaton, K, T: KeyState<A>, H, N> Changing<'_, A, K, T, H, N> {
    /// Brings the entry's class and timer up to date.
    #[inline(always)]
    fn finish(mut self) {
        self.update();
        core::mem::forget(self);
    }

    #[inline(always)]
    fn update(&mut self) {
        let (before, entry, shared) = (self.entry.class(), &mut *self.entry, &mut *self.shared);
        entry.stamp.0 = self.stamp | u64::from(Class::of(&entry.state).0);
        if entry.class() != before {
            shared.counts[usize::from(before.0)] -= 1;
            shared.counts[usize::from(entry.class().0)] += 1;
        }
        if T::MAY_WAIT && entry.state.earliest_deadline() != self.timer {
            entry.timer =
                shared.timers.set(entry.state.earliest_deadline(), self.table, entry.hash);
        }
    }
}

/// Only a note's `Clone` or `Drop`, or a `while`, can panic in the middle of a change.
impl<A: Automaton, K, T: KeyState<A>, H, N> Drop for Changing<'_, A, K, T, H, N> {
    #[inline(always)]
    fn drop(&mut self) {
        if size_of::<H>() > 0 || !A::MEASURES.is_empty() {
            self.update();
        }
    }
}

/// Invariants, which hold even after a panic in the user's code: each entry is under its hash, is counted in
/// its class, and has a timer for the earliest deadline in its state.
pub(crate) struct Table<A, K, T, H> {
    pub entries: Shards<Entry<K, T, H>>,
    pub(super) sweep: Sweep,
    /// Where the next sample for an eviction begins.
    pub(super) hand: Place,
    automaton: PhantomData<fn() -> A>,
}

impl<A, K: Clone, T: Clone, H: Clone> Clone for Table<A, K, T, H> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), ..*self }
    }
}

impl<A: Automaton, K, T: KeyState<A>, H: Optional<Heads<T::PerSlot>>> Table<A, K, T, H> {
    pub const EMPTY: Self = Self {
        entries: Shards::EMPTY,
        sweep: Sweep::NEW,
        hand: Place { shard: 0, bucket: 0 },
        automaton: PhantomData,
    };

    #[inline(always)]
    pub fn may_wait(&self) -> bool {
        const { A::PLAN.waits > 0 && T::MAY_WAIT }
    }

    /// Lets one event change the state of a key, which is stored only if that starts something.
    /// Returns whether it added an entry.
    #[inline(always)]
    pub fn update<N>(
        &mut self,
        (table, shared): (usize, &mut Shared<N>),
        (hash, is_key, to_key): (u32, impl Fn(&K) -> bool, impl FnOnce() -> K),
        take: impl FnOnce(&mut T, &mut H, &mut Evidence<N>),
    ) -> bool {
        let found = self.entries.find_mut(
            hash,
            #[inline(always)]
            |entry| is_key(&entry.key),
        );
        shared.events += 1;
        let Some(entry) = found else {
            return outline(move || {
                let (mut state, mut heads) = (T::FRESH, H::EMPTY);
                take(&mut state, &mut heads, &mut shared.evidence);
                // Whatever fills the heads also fills the state, so a blank one has no notes to let go of.
                let is_added = !state.is_blank();
                if is_added {
                    self.insert(
                        (table, shared),
                        Entry { heads, ..self.new_entry(to_key(), hash, state) },
                        None,
                    );
                }
                is_added
            });
        };
        let (timer, stamp) = (entry.state.earliest_deadline(), shared.events << 3);
        let changing = Changing { entry, shared, table, timer, stamp, automaton: PhantomData };
        take(&mut changing.entry.state, &mut changing.entry.heads, &mut changing.shared.evidence);
        changing.finish();
        // No clock will move to sweep such a key, so it goes as soon as it is dead.
        if const { matches!(A::PLAN.unit, Unit::Events) } && !entry.state.is_live(0) {
            let place = self.entries.place(hash, |entry| is_key(&entry.key));
            place.and_then(|place| self.take_out(place, shared));
        }
        false
    }

    #[inline(always)]
    pub fn new_entry(&self, key: K, hash: u32, state: T) -> Entry<K, T, H> {
        Entry { key, hash, timer: NO_TIMER, stamp: Stamp(0), state, heads: H::EMPTY }
    }

    /// Adds an entry whose key is not there yet. Without a `last_event`, it has just had its first.
    #[inline(never)]
    pub fn insert<N>(
        &mut self,
        (table, shared): (usize, &mut Shared<N>),
        mut entry: Entry<K, T, H>,
        last_event: Option<u64>,
    ) {
        entry.state.refresh_deadline();
        shared.counts[0] += 1;
        let stamp =
            last_event.map_or(shared.events << 3 | u64::from(Class::SINGLE), |last| last << 3);
        Changing {
            entry: &mut entry,
            shared,
            table,
            timer: u64::MAX,
            stamp,
            automaton: PhantomData,
        }
        .finish();
        self.entries.insert(entry);
    }

    /// The caller drops the entry, once the store is whole again. Others keep their places.
    #[inline]
    pub(super) fn unlink<N>(
        &mut self,
        place: Place,
        shared: &mut Shared<N>,
    ) -> Option<Entry<K, T, H>> {
        let entry = self.entries.remove(place)?;
        shared.counts[usize::from(entry.class().0)] -= 1;
        entry.heads.get().into_iter().for_each(|heads| heads.release(&mut shared.evidence));
        Some(entry)
    }

    /// Removes an entry and returns it. Other entries may move.
    pub fn take_out<N>(&mut self, place: Place, shared: &mut Shared<N>) -> Option<Entry<K, T, H>> {
        let entry = self.unlink(place, shared)?;
        self.entries.shrink(place.shard);
        Some(entry)
    }

    /// Answers a timer. If its deadline still stands and is due `before` that, `end` meets it and says
    /// whether it alerts. Returns the key of such an alert.
    #[inline]
    pub(super) fn ring<N>(
        &mut self,
        (timer, shared): (Timer, &mut Shared<N>),
        (before, now): (Option<Due>, u64),
        end: impl FnOnce(&mut T, &mut H, &mut Evidence<N>, Due) -> bool,
    ) -> Option<K>
    where
        K: Clone,
    {
        let place = self.entries.place(timer.hash, |entry| entry.has(timer))?;
        let entry = self.entries.get_mut(place)?;
        let due = entry.state.refresh_deadline().filter(|due| due.deadline <= timer.time);
        if let Some(due) = due.filter(|&due| Some(due) >= before) {
            shared.timers.hold(Overdue { due, last_event: entry.last_event(), timer });
            return None;
        }
        let (table, stamp) =
            (timer.table(), entry.stamp.0 & !u64::from(Class::AWAITED | Class::WAKES));
        entry.timer = NO_TIMER;
        let changing =
            Changing { entry, shared, table, timer: u64::MAX, stamp, automaton: PhantomData };
        let Entry { state, heads, .. } = changing.entry;
        let alerts = due.is_some_and(|due| {
            let alerts = end(state, heads, &mut changing.shared.evidence, due);
            state.refresh_deadline();
            alerts
        });
        changing.finish();
        match alerts {
            false => None,
            true if entry.state.is_live(now) => Some(entry.key.clone()),
            true => Some(self.take_out(place, shared)?.key),
        }
    }
}
