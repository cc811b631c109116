//! The methods that `Keyed` and `Tracer` share word for word.

/// `$map` has a `store`, and is made `around` one. The bound stands on each constructor,
/// where rustc shows the trait's own message.
macro_rules! map_methods {
    ($map:ident<K, M $(, $note:ident)?>: $bound:ident) => {
        impl<K, M: Episodes $(, $note)?> $map<K, M $(, $note)?> {
            /// An empty map that holds at most 2²⁰ keys.
            #[must_use]
            pub fn new() -> Self
            where
                M: $bound,
            {
                Self::default()
            }

            /// An empty map that holds at most `limit` keys, however large they are.
            /// It allocates only as keys arrive.
            #[must_use]
            pub fn with_limit(limit: usize) -> Self
            where
                M: $bound,
            {
                Self::with_limit_and_hasher(limit, RandomState::default())
            }
        }

        impl<K, M: Episodes $(, $note)?, S> $map<K, M $(, $note)?, S> {
            /// An empty map that holds at most 2²⁰ keys, with a hasher of your choice.
            pub fn with_hasher(hasher: S) -> Self
            where
                M: $bound,
            {
                Self::with_limit_and_hasher(crate::time::reorder::DEFAULT_LIMIT, hasher)
            }

            /// An empty map that holds at most `limit` keys, with a hasher of your choice.
            pub fn with_limit_and_hasher(limit: usize, hasher: S) -> Self
            where
                M: $bound,
            {
                Self::around(Store::new(limit, hasher))
            }

            /// Keeps one wrong date from switching the alerts off: [`push_at`](Self::push_at) and
            /// [`route_at`](Self::route_at) refuse a time more than `leap` past the clock. For `within`.
            ///
            /// The first time is exempt. To confirm a real lull, call
            /// [`advance_to`](Self::advance_to). A restored map keeps its clock, so a long outage
            /// is such a lull.
            #[must_use]
            pub fn with_max_leap(mut self, leap: M::Span) -> Self
            where
                M: TimeWindow,
            {
                self.store.set_max_leap(crate::time::Ticks::to_ticks(leap).unwrap_or(u64::MAX));
                self
            }

            /// Changes the most keys that the map holds, as a restored map keeps the limit
            /// that it was saved with. Any keys beyond it go at once, as they would at the limit,
            /// and that takes time in proportion to the number of keys.
            pub fn set_limit(&mut self, limit: usize) {
                self.store.set_limit(limit);
            }

            /// The number of keys stored. A key counts once for each distinct `by` under which it has
            /// state, as it does for the limit. For `within`, dead keys count until they are freed.
            pub fn len(&self) -> usize {
                self.store.len()
            }

            /// Whether no key is stored.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// The keys that are stored, each once, in no particular order.
            pub fn keys(&self) -> impl Iterator<Item = &K> + Clone
            where
                K: Eq,
            {
                self.store.keys().map(|(_, key, _)| key)
            }

            /// Each variant with `latch = true` that is active, with its key, in no particular order.
            /// Like [`holds`](Self::holds), it answers for the map's clock. It looks at every key.
            pub fn active(&self) -> impl Iterator<Item = (&K, M)> + Clone {
                self.store.entries().flat_map(move |(location, key, _)| {
                    let holds = move |variant: &M| self.store.holds_at(location, variant.__index());
                    crate::episodes::latched::<M>().filter(holds).map(move |variant| (key, variant))
                })
            }

            /// How many live keys were dropped to stay within the limit. While it is
            /// zero, every alert has been exact.
            pub fn evicted(&self) -> u64 {
                self.store.evicted
            }

            /// The latest time accepted, or zero before any. For `within`.
            pub fn now(&self) -> M::Span
            where
                M: TimeWindow,
            {
                crate::time::Ticks::from_ticks(self.store.clock.now)
            }

            /// When to call [`advance_to`](Self::advance_to) next. It is never late, and may
            /// be early. `None` if nothing will alert or resolve at a deadline that the clock can pass.
            pub fn wake_at(&self) -> Option<M::Span>
            where
                M: TimeWindow,
            {
                self.store.wake_at().map(crate::time::Ticks::from_ticks)
            }

            /// Forgets every key, the clock and the count of evictions. The limits and
            /// the hasher stay. It takes time in proportion to the number of keys.
            pub fn clear(&mut self) {
                self.store.clear();
            }
        }

        impl<K, M, $($note,)? S> $map<K, M $(, $note)?, S>
        where
            K: Hash + Eq,
            M: $bound,
            S: BuildHasher,
        {
            /// Whether `key` is among the [`keys`](Self::keys).
            pub fn contains_key<Q>(&self, key: &Q) -> bool
            where
                K: Borrow<Q>,
                Q: Hash + Eq + ?Sized,
            {
                self.store.contains(key)
            }

            /// What [`Monitor::holds`](crate::Monitor::holds) would say for `key`.
            ///
            /// It answers for the map's clock, which stands at the latest event of any key. Long
            /// after that event, call [`advance_to`](Self::advance_to) with the present time first.
            pub fn holds<Q>(&self, key: &Q, variant: M) -> bool
            where
                K: Borrow<Q>,
                Q: Hash + Eq + ?Sized,
            {
                self.store.holds(key, variant.__index())
            }

            /// How far `variant` has come for `key`. A key that is not stored has come nowhere.
            /// Like [`holds`](Self::holds), it answers for the map's clock.
            pub fn progress<Q>(&self, key: &Q, variant: M) -> crate::Progress
            where
                K: Borrow<Q>,
                Q: Hash + Eq + ?Sized,
            {
                self.store.progress(key, variant.__index())
            }

            /// Forgets `key`, with its cooldowns and waits. Returns whether it was stored.
            ///
            /// A variant that is active for it gives no resolution: ask [`holds`](Self::holds) first.
            pub fn remove<Q>(&mut self, key: &Q) -> bool
            where
                K: Borrow<Q>,
                Q: Hash + Eq + ?Sized,
            {
                self.store.remove(key)
            }

            /// Moves the clock to `now` and frees every dead key. For `within`. A key
            /// that is active, or has an overdue alert, is not dead.
            ///
            /// Events free dead keys too, so this is needed only to give memory back while
            /// none arrive. It takes time in proportion to the number of keys.
            ///
            /// # Errors
            ///
            /// Those of [`advance_to`](Self::advance_to).
            pub fn expire(&mut self, now: M::Span) -> Result<(), TimeError>
            where
                M: TimeWindow,
            {
                self.store.clock.set(now)?;
                self.store.sweep_all();
                Ok(())
            }
        }

        impl<K, M: $bound $(, $note)?, S: Default> Default for $map<K, M $(, $note)?, S> {
            fn default() -> Self {
                Self::with_hasher(S::default())
            }
        }

        impl<K, M: $bound $(, $note)?, S> core::fmt::Debug for $map<K, M $(, $note)?, S> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($map))
                    .field("len", &self.len())
                    .field("limit", &self.store.limit)
                    .field("evicted", &self.evicted())
                    .finish_non_exhaustive()
            }
        }
    };
}

pub(super) use map_methods;
