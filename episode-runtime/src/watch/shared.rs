//! What the handles, the timer and the inbox share: a clock, and the keys in shards with a lock each.

use core::cell::Cell;
use core::hash::Hash;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Instant, SystemTime};
use std::{vec, vec::Vec};

use super::inbox::Mailbox;
use super::timer::Alarm;
use crate::automaton::{Due, FirstKeys, Router, Values, bits};
use crate::maps::routing::each_key;
use crate::maps::store::Store;
use crate::maps::store::lookup::hash_with;
use crate::takes::KeyedAlerts;
use crate::{Alert, Key, KeyValue, Keyed, RandomState, Reads, Routes, TimeWindow};

/// A set of shards is a `u32`.
const MOST_SHARD_BITS: u32 = 5;
/// A key is evicted from the shard of the one that displaces it, so each must have enough to choose from.
const LEAST_KEYS_PER_SHARD: usize = 1024;

std::thread_local! {
    /// Kept from event to event for their memory.
    static VALUES: Cell<Values> = const { Cell::new(Values::NEW) };
}

/// On cache lines of its own, so that writing it slows no thread that reads its neighbours.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Apart<T>(pub T);

/// Invariants: shards are locked in rising order, and the mailbox after them. A key's alerts are posted while
/// its shard is locked. `len` counts the entries of all shards, as of when each was last unlocked.
pub(crate) struct Shared<M: TimeWindow> {
    pub(super) shards: Vec<Apart<Mutex<Keyed<Key, M>>>>,
    hasher: RandomState,
    started: (u64, Instant),
    limit: usize,
    len: Apart<AtomicUsize>,
    pub(super) mailbox: Mailbox<M>,
    pub(super) alarm: Alarm,
}

/// By the top bits of the hash, since the shard's own tables go by the others.
#[inline(always)]
fn shard_of(hash: u32, shards: usize) -> usize {
    (hash >> (32 - MOST_SHARD_BITS)) as usize & (shards - 1)
}

#[inline(always)]
fn of_event<M: TimeWindow>(
    now: M::Span,
    all: impl Iterator<Item = Alert<M>>,
) -> impl Iterator<Item = M> {
    all.filter(move |alert| alert.time() == now && !alert.is_resolved())
        .map(|alert| alert.episode())
}

/// A shard whose clock has been set. Even after a panic, it leaves the whole watch in order.
pub(super) struct Locked<'a, M: TimeWindow> {
    pub map: MutexGuard<'a, Keyed<Key, M>>,
    shared: &'a Shared<M>,
    len: usize,
}

impl<M: TimeWindow> Drop for Locked<'_, M> {
    #[inline(always)]
    fn drop(&mut self) {
        let (shared, store) = (self.shared, &mut self.map.store);
        if store.len() != self.len {
            shared.len.0.fetch_add(store.len().wrapping_sub(self.len), Relaxed);
            let take_one = |len: usize| (len > shared.limit).then(|| len - 1);
            while store.len() > 0 && shared.len.0.fetch_update(Relaxed, Relaxed, take_one).is_ok() {
                store.evict(None);
            }
        }
        if !store.raised.is_empty() {
            // Only a call that has come to its end has put the last first.
            if std::thread::panicking() {
                store.raised.reverse();
            }
            let raised = store.raised.drain(..).rev();
            shared.mailbox.post(raised.map(|raised| (raised.key, Alert::new(raised.alert))));
        }
        shared.alarm.set(store.shared.timers.earliest());
    }
}

impl<M: TimeWindow> Shared<M> {
    pub(super) fn resume(keyed: Keyed<impl KeyValue + Clone, M, impl Sized>) -> Self {
        let (mut saved, mailbox, hasher) = (keyed.store, Mailbox::new(), RandomState::default());
        let overdue = core::iter::from_fn(|| saved.next_overdue(Due::LAST));
        mailbox.post(overdue.map(|(key, raised)| (Key::of(key), Alert::new(raised.alert))));

        let wall = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let now = saved.clock.now.max(wall.try_into().unwrap_or(u64::MAX));
        // A map that was saved above its limit stays whole.
        let (limit, outage) = (saved.limit.max(saved.len()), Some([saved.clock.now, now]));
        let shards = 1 << (limit / LEAST_KEYS_PER_SHARD).max(1).ilog2().min(MOST_SHARD_BITS);
        let mut stores = vec![Store::new(usize::MAX, hasher.clone()); shards];
        Store::deal(vec![saved], &mut stores, (Key::of, |hash| shard_of(hash, shards)), outage);
        let len = Apart(AtomicUsize::new(stores.iter().map(Store::len).sum()));
        let shards = stores.into_iter().map(Keyed::around).map(Mutex::new).map(Apart).collect();
        let (started, alarm) = ((now, Instant::now()), Alarm::default());
        Self { shards, hasher, started, limit, len, mailbox, alarm }
    }

    #[inline(always)]
    pub(super) fn now(&self) -> u64 {
        self.started.0.saturating_add(self.started.1.elapsed().as_nanos() as u64)
    }

    pub(super) fn len(&self) -> usize {
        self.len.0.load(Relaxed)
    }

    #[inline(always)]
    fn shard(&self, key: &impl Hash) -> usize {
        shard_of(hash_with(&self.hasher, key), self.shards.len())
    }

    /// Another thread may have moved the shard's clock since `now` was read.
    #[inline(always)]
    pub(super) fn lock(&self, shard: usize, now: u64) -> Locked<'_, M> {
        let map = self.shards[shard].0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut locked = Locked { len: map.len(), map, shared: self };
        let store = &mut locked.map.store;
        // As ticks, a time that does not go back is never refused.
        _ = store.tick(now.max(store.clock.now));
        locked
    }

    pub(super) fn with_key<R>(&self, key: &Key, ask: impl FnOnce(&mut Keyed<Key, M>) -> R) -> R {
        ask(&mut self.lock(self.shard(key), self.now()).map)
    }

    pub(super) fn each_map(&self, mut visit: impl FnMut(&Keyed<Key, M>)) {
        (0..self.shards.len()).for_each(|shard| visit(&self.lock(shard, self.now()).map));
    }

    #[inline]
    pub(crate) fn push<E>(&self, key: &Key, event: &E) -> Vec<M>
    where
        M: Reads<E>,
    {
        let (mut locked, mut raised) = (self.lock(self.shard(key), self.now()), Vec::new());
        let (now, alerts) = (locked.map.now(), locked.map.take(key, event));
        if alerts.len() > 0 {
            raised.extend(of_event(now, alerts.clone()));
            self.mailbox.post(alerts.map(|alert| (key.clone(), alert)));
        }
        raised
    }

    #[inline]
    pub(crate) fn route<E>(&self, event: &E) -> Vec<M>
    where
        M: Routes<E>,
    {
        let mut values = VALUES.try_with(|kept| kept.replace(Values::NEW)).unwrap_or(Values::NEW);
        let (mut keys, mut raised) = (FirstKeys::none(), Vec::new());
        values.clear();
        Router::__route(event, &mut keys, &mut values);
        let mut shards = u32::from(!values.alerts.is_empty());
        each_key(&keys, &values, |key| shards |= 1 << self.shard(&key));
        // All are held until the last has taken the event, so that no checkpoint sees a part of it.
        let (now, mut held) = (if shards == 0 { 0 } else { self.now() }, (None, Vec::new()));
        for shard in bits(shards) {
            let mut locked = self.lock(shard, now);
            let (now, store) = (locked.map.now(), &mut locked.map.store);
            let lend = |first: &mut FirstKeys<_>, lent: &mut Values| {
                first.copy_from(&keys);
                core::mem::swap(lent, &mut values);
            };
            store.route(|_, hash| shard_of(hash, self.shards.len()) == shard, event, lend, || ());
            core::mem::swap(&mut store.values, &mut values);
            raised.extend(of_event::<M>(now, store.raised.iter().map(|new| Alert::new(new.alert))));
            held.1.extend(held.0.replace(locked));
        }
        drop(held);
        _ = VALUES.try_with(|kept| kept.set(values));
        if raised.len() > 1 {
            raised.sort_by_key(|variant| variant.__index());
        }
        raised
    }

    pub(super) fn checkpoint(&self) -> (Keyed<Key, M>, KeyedAlerts<M>) {
        let locked =
            Vec::from_iter((0..self.shards.len()).map(|shard| self.lock(shard, self.now())));
        let (now, unread) = (self.now(), self.mailbox.take_all());
        let copies = locked.iter().map(|locked| locked.map.store.clone()).collect();
        drop(locked);
        let mut whole = [Store::new(self.limit, RandomState::default())];
        Store::deal(copies, &mut whole, (|key| key, |_| 0), None);
        let [mut whole] = whole;
        _ = whole.clock.set(now);
        (Keyed::around(whole), unread)
    }
}
