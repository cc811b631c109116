//! Taking an event, and meeting the deadlines that the clock has passed.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};
use core::num::NonZeroU64;

use super::Store;
use super::timers::Timer;
use crate::Key;
use crate::automaton::{
    Answers, Due, FirstKeys, KeyState, Keys, Observer, RawAlert, Related, State, Tester, Values,
    each_table,
};
use crate::key::packed::KeyRef;
use crate::maps::evidence::{Event, HeadsKind, Raised, Recorder};

/// The timers may be this many more than twice the entries before any is purged.
const SPARE_TIMERS: usize = 64;

impl<K, A: Keys, H: HeadsKind, N: Clone, S> Store<K, A, H, N, S> {
    /// Follows an event's change to one entry.
    #[inline(always)]
    fn settle(&mut self, newcomer: Option<(usize, u32)>, may_wait: bool) {
        if newcomer.is_some() && self.len() > self.limit {
            self.evict(newcomer);
        }
        // A caller who never moves the clock by itself never lets a timer ring, and so they would pile up.
        if may_wait && self.shared.timers.len() > self.most_timers {
            self.purge_timers();
        }
    }

    #[cold]
    fn purge_timers(&mut self) {
        self.most_timers = 2 * self.len() + SPARE_TIMERS;
        let tables = &self.tables;
        let is_current = |timer: Timer| {
            each_table!(A, |table, field| if table == timer.table() {
                return field!(tables)
                    .entries
                    .place(timer.hash, |entry| entry.has(timer))
                    .is_some();
            });
            false
        };
        if self.shared.timers.len() > self.most_timers {
            self.shared.timers.purge(is_current);
        }
    }

    #[inline(always)]
    pub fn has_overdue(&self) -> bool {
        (const { A::PLAN.waits > 0 }) && self.shared.timers.earliest() < self.clock.now
    }

    /// Meets the first deadline of any key that alerts, if that is due `before`.
    #[inline(never)]
    pub fn next_overdue(&mut self, before: Due) -> Option<(K, Raised<N>)>
    where
        K: Clone,
    {
        let now = self.clock.now;
        while let Some((timer, is_first)) = self.shared.timers.pop(now, before) {
            self.shared.timers.fetch_ahead(|home, hash| {
                each_table!(A, |table, field| if table == home && field!(self.tables).may_wait() {
                    field!(self.tables).entries.shard_to_search(hash);
                });
            });
            let (held, raised) = (self.raised.len(), &mut self.raised);
            let mut key = None;
            each_table!(A, |table, field| if table == timer.table() {
                let limits = (is_first.then_some(before), now);
                key = field!(self.tables).ring(
                    (timer, &mut self.shared),
                    limits,
                    |state, heads, evidence, due| {
                        state.end_wait(
                            due,
                            &mut Recorder::<A, _, _, N>::new((heads, evidence), now, None, raised),
                        );
                        raised.len() > held
                    },
                );
            });
            if let Some(key) = key {
                return Some((key, self.raised.pop()?));
            }
        }
        None
    }
}

impl<K, A: Keys, H: HeadsKind, N: Clone, S: BuildHasher> Store<K, A, H, N, S> {
    /// Takes an event for one key. Its alerts go to `observer` in a `Keyed`, and are kept in a `Tracer`.
    /// This is inlined all the way to the caller: the fewer instructions lie between lookups, the more
    /// of their cache misses overlap.
    #[inline(always)]
    pub fn push<Q, E>(&mut self, key: &Q, event: &E, note: &N, observer: &mut impl Observer)
    where
        A: Tester<E>,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        let answers = Answers::of(event, &mut self.values);
        let (now, hash, number) = (self.clock.now, self.hash(key), self.next_number());
        let lookup = (hash, |stored: &K| stored.borrow() == key, || key.to_owned());
        let is_added = self.tables.0.update(
            (0, &mut self.shared),
            lookup,
            #[inline(always)]
            |state, heads, evidence| {
                state.run_conditions(now, &answers, &event);
                if H::TRACES {
                    self.raised.clear();
                    let mut recorder = Recorder::<A, _, _, N>::new(
                        (heads, evidence),
                        now,
                        Some((number, note)),
                        &mut self.raised,
                    );
                    state.take(now, &answers, &self.values, &mut recorder);
                } else {
                    state.take(now, &answers, &self.values, observer);
                }
            },
        );
        self.settle(is_added.then_some((0, hash)), self.tables.0.may_wait());
    }

    #[inline(always)]
    fn next_number(&self) -> NonZeroU64 {
        NonZeroU64::MIN.saturating_add(self.shared.events)
    }

    /// The alerts that [`push`](Self::push) has kept, the last first.
    #[inline(always)]
    pub fn drain_raised(&mut self) -> Option<alloc::vec::Drain<'_, Raised<N>>> {
        (!self.raised.is_empty()).then(|| {
            put_in_order(&mut self.raised);
            self.raised.drain(..)
        })
    }
}

impl<A: Keys<Values = Values>, H: HeadsKind, N: Clone, S: BuildHasher> Store<Key, A, H, N, S> {
    /// Takes an event under each of its keys, which `read` finds. Returns whether there may be alerts.
    /// Given a key and its hash, `is_ours` says whether this store takes it. Sigma's detections have none.
    #[inline(always)]
    pub fn route(
        &mut self,
        is_ours: impl Fn(Option<KeyRef<'_>>, u32) -> bool,
        event: impl Related<A>,
        read: impl FnOnce(&mut FirstKeys<A>, &mut Values),
        note: impl FnOnce() -> N,
    ) -> bool {
        let (mut first, now, note) =
            (FirstKeys::none(), self.clock.now, core::cell::LazyCell::new(note));
        self.raised.clear();
        self.values.clear();
        read(&mut first, &mut self.values);
        if first.has_more() {
            self.values.sort();
        }
        if const { A::PLAN.has_detections() } && is_ours(None, 0) {
            self.raise_detections(|| N::clone(&note));
        }
        let mut next = 0;
        each_table!(A, |table, field| {
            let first = &mut field!(first);
            while let Some(key) = first.take(table, &mut self.values, &mut next) {
                let key = self.values.resolve(key);
                let hash = self.hash(&key);
                if !is_ours(Some(key), hash) {
                    continue;
                }
                let note = if H::TRACES { Some((self.next_number(), &*note)) } else { None };
                let (answers, event) = (first.answers.clone(), &event);
                let (values, raised) = (&self.values, &mut self.raised);
                let lookup = (
                    hash,
                    #[inline(always)]
                    move |stored: &Key| key.is(stored),
                    move || key.to_key(),
                );
                let is_added = field!(self.tables).update(
                    (table, &mut self.shared),
                    lookup,
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    move |state, heads, evidence| {
                        state.run_conditions(now, &answers, event);
                        let recorder =
                            Recorder::<A, _, _, N>::new((heads, evidence), now, note, raised);
                        state.take(now, &answers, values, &mut recorder.under(key));
                    },
                );
                self.settle(is_added.then_some((table, hash)), field!(self.tables).may_wait());
            }
        });
        if self.raised.len() > 1 {
            put_in_order(&mut self.raised);
        }
        !self.raised.is_empty() || self.has_overdue()
    }

    /// Those of Sigma's rules that need no state, and so belong to no key in particular.
    #[inline]
    fn raise_detections(&mut self, note: impl Fn() -> N) {
        for &variant in &self.values.alerts {
            let (time, number) = (self.clock.now, NonZeroU64::MIN);
            let steps = Vec::from_iter(H::TRACES.then(|| Event { number, time, note: note() }));
            let alert = RawAlert { time, span: 0, variant, is_resolved: false };
            self.raised.push(Raised { alert, key: Key::EMPTY, steps });
        }
    }

    /// The next alert of the event that was routed last, or an overdue one that comes before it.
    #[inline]
    pub fn next_routed(&mut self) -> Option<Raised<N>> {
        let before = self.raised.last().map_or(Due::LAST, |raised| raised.alert.due());
        let overdue = self.has_overdue().then(|| self.next_overdue(before)).flatten();
        overdue.map(|(key, raised)| Raised { key, ..raised }).or_else(|| self.raised.pop())
    }
}

/// By deadline and then by variant, the last first.
#[inline(never)]
fn put_in_order<N>(alerts: &mut [Raised<N>]) {
    alerts.sort_by_key(|raised| raised.alert.due());
    alerts.reverse();
}
