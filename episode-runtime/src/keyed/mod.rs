//! Alerts over many interleaved streams.

mod hasher;
mod shortlist;
mod store;

use alloc::borrow::ToOwned;
use core::borrow::Borrow;
use core::fmt;
use core::hash::{BuildHasher, Hash};

pub use hasher::RandomState;
use store::{Entry, Store};

use crate::episodes::Clock;
use crate::state::State;
use crate::{Alerts, Episodes, EventWindow, Reads, TimeError, TimeWindow, time};

const DEFAULT_LIMIT: usize = 1 << 20;

/// One [`Monitor`](crate::Monitor) per key, such as a user or an address.
///
/// Time is one clock for all keys; an event window counts each key's own events.
///
/// A key is stored once an event starts an episode for it. It is *dead* when
/// nothing it started fits the window any more and no cooldown is running. Dead
/// keys are freed as events arrive, in amortised constant time, and freeing
/// them changes no alert. At the [limit](Self::with_limit), with no dead key to
/// free, the key idle longest is dropped and counted in [`evicted`](Self::evicted).
///
/// ```
/// use std::time::Duration;
/// use episode_runtime::{Episodes, Keyed};
///
/// enum Login { Failed, Accepted }
///
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(event = Login, within = "60s")]
/// enum Threat {
///     #[episode([Login::Failed; 3], overlap = false)]
///     BruteForce,
/// }
///
/// let mut users = Keyed::<String, Threat>::new();
/// let mut alerted = Vec::new();
/// for (second, user) in [(0, "root"), (1, "admin"), (2, "root"), (3, "root")] {
///     for _alert in users.push_at(user, Duration::from_secs(second), Login::Failed)? {
///         alerted.push((second, user));
///     }
/// }
/// assert_eq!(alerted, [(3, "root")]);
/// # Ok::<(), episode_runtime::TimeError>(())
/// ```
#[derive(Clone)]
pub struct Keyed<K, M: Episodes, S = RandomState> {
    store: Store<K, M, S>,
    now: Clock<M>,
    sweeps: Sweeps,
}

/// When to free the dead keys of a time window.
#[derive(Clone, Default)]
struct Sweeps {
    last_time: u64,
    last_event: u64,
    /// There is nothing to consider until after this time.
    rest_until: u64,
}

impl<K, M: Episodes> Keyed<K, M> {
    /// An empty map that holds at most 2²⁰ keys.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty map that holds at most `limit` keys. It allocates only as keys arrive.
    #[must_use]
    pub fn with_limit(limit: usize) -> Self {
        Self::with_limit_and_hasher(limit, RandomState::default())
    }
}

impl<K, M: Episodes, S> Keyed<K, M, S> {
    /// [`new`](Keyed::new), with a hasher of your choice.
    pub fn with_hasher(hasher: S) -> Self {
        Self::with_limit_and_hasher(DEFAULT_LIMIT, hasher)
    }

    /// [`with_limit`](Keyed::with_limit), with a hasher of your choice.
    pub fn with_limit_and_hasher(limit: usize, hasher: S) -> Self {
        Self { store: Store::new(limit, hasher), now: M::__State::EPOCH, sweeps: Sweeps::default() }
    }

    /// The number of keys stored. For `within`, it includes dead keys that are not yet freed.
    pub fn len(&self) -> usize {
        self.store.table.len()
    }

    /// Whether no key is stored.
    pub fn is_empty(&self) -> bool {
        self.store.table.is_empty()
    }

    /// How many live keys were dropped to stay within the limit. While it is
    /// zero, every alert has been exact.
    pub fn evicted(&self) -> u64 {
        self.store.evicted
    }
}

impl<K: Hash + Eq, M: Episodes, S: BuildHasher> Keyed<K, M, S> {
    /// Takes one event for `key`. For `window`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<Q, E>(&mut self, key: &Q, event: impl Borrow<E>) -> Alerts<'_, M>
    where
        M: Reads<E> + EventWindow,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        // No clock will move to sweep this key, so it goes as soon as it is dead.
        let keep = |state: &M::__State| state.live_until(&M::__PLAN).is_some();
        self.advance(key, event.borrow(), keep)
    }

    /// Takes one event for `key`, with its time. For `within`.
    ///
    /// # Errors
    ///
    /// If `time` is before the previous time of any key, or is a `Duration`
    /// above `u64::MAX` nanoseconds. The map is then as it was.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push_at<Q, E>(
        &mut self,
        key: &Q,
        time: M::Span,
        event: impl Borrow<E>,
    ) -> Result<Alerts<'_, M>, TimeError>
    where
        M: Reads<E> + TimeWindow,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        self.now = time::after(self.now, time)?;
        if self.now > self.sweeps.rest_until {
            self.consider_sweep();
        }
        Ok(self.advance(key, event.borrow(), |_| true))
    }

    /// Moves the clock to `now` and frees every dead key. For `within`.
    ///
    /// Events do this too, so it is needed only to give memory back while none
    /// arrive. It takes time in proportion to the number of keys.
    ///
    /// # Errors
    ///
    /// Those of [`push_at`](Self::push_at).
    pub fn expire(&mut self, now: M::Span) -> Result<(), TimeError>
    where
        M: TimeWindow,
    {
        self.now = time::after(self.now, now)?;
        self.store.sweep(self.now);
        Ok(())
    }

    /// Forgets `key`, cooldowns included. Returns whether it was stored.
    pub fn remove<Q>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.store.remove(self.store.hasher.hash_one(key), key)
    }

    /// Inlined all the way to the caller: the fewer instructions lie between
    /// lookups, the more of their cache misses overlap.
    #[inline(always)]
    fn advance<Q, E>(
        &mut self,
        key: &Q,
        event: &E,
        keep: impl Fn(&M::__State) -> bool,
    ) -> Alerts<'_, M>
    where
        M: Reads<E>,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        // Before the lookup, so that branches on the event resolve sooner.
        let symbol = M::__read(event);
        self.store.events += 1;
        let (now, touched) = (self.now, self.store.events as u32);
        let hash = self.store.hasher.hash_one(key);
        let Some(entry) = self.store.table.find_mut(hash, |entry| entry.key.borrow() == key) else {
            let mut state = M::__FRESH;
            let alerts = Alerts::advance(&mut state, now, symbol);
            if state.live_until(&M::__PLAN).is_some() {
                self.store.insert(hash, Entry { key: key.to_owned(), state, touched }, now);
            }
            return alerts;
        };
        entry.touched = touched;
        let alerts = Alerts::advance(&mut entry.state, now, symbol);
        if !keep(&entry.state) {
            self.store.remove(hash, key);
        } else if self.store.dying.covers(Some(now)) {
            core::hint::cold_path();
            // A barred event can even bring a key's death forward.
            self.store.dying.update(entry.state.live_until(&M::__PLAN), hash, self.store.limit / 4);
        }
        alerts
    }

    /// Sweeps at most once per window, and only when events have paid for it:
    /// either enough of them came since the last sweep, or so much time has
    /// passed that every key which survives this one had an event meanwhile.
    #[cold]
    fn consider_sweep(&mut self)
    where
        M: TimeWindow,
    {
        let plan = &M::__PLAN;
        let lifetime =
            plan.gates.iter().fold(plan.window, |longest, gate| gate.cooldown.max(longest));
        if self.store.events - self.sweeps.last_event >= self.len() as u64 / 4
            || self.now - self.sweeps.last_time > lifetime
        {
            self.store.sweep(self.now);
            (self.sweeps.last_time, self.sweeps.last_event) = (self.now, self.store.events);
        }
        self.sweeps.rest_until = self.now.saturating_add(plan.window);
    }
}

impl<K, M: Episodes, S: Default> Default for Keyed<K, M, S> {
    fn default() -> Self {
        Self::with_hasher(S::default())
    }
}

impl<K, M: Episodes, S> fmt::Debug for Keyed<K, M, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Keyed");
        fields
            .field("len", &self.len())
            .field("limit", &self.store.limit)
            .field("evicted", &self.evicted());
        fields.finish_non_exhaustive()
    }
}
