//! Alerts over many interleaved streams.

use alloc::borrow::ToOwned;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

use super::map_methods::map_methods;
use super::routing::all_or;
use super::store::Store;
use super::{RandomState, Routed};
use crate::alerts::alert::{Collector, Outbox};
use crate::automaton::{Due, FirstKeys, Keys, Related, Router, Values};
use crate::episodes::AutomatonOf;
use crate::{Alert, Alerts, Episodes, EventWindow, Key, Reads, Routes, TimeError, TimeWindow};

/// One [`Monitor`](crate::Monitor) per key, such as a user or an address.
///
/// Time is one clock for all keys; an event window counts each key's own events.
///
/// A key is stored once an event starts something for it. It is *dead* when nothing
/// it started fits the window any more, no cooldown is running, its buckets are empty, and nothing
/// waits or is active. Dead keys are freed a few at a time as events arrive, and that changes no alert.
/// At the [limit](Self::with_limit), a dead key is freed if a small sample of keys has one. Otherwise an
/// idle key is dropped, and counted in [`evicted`](Self::evicted). Keys that have had only one event go
/// first. Keys that wait or are active go last, as long as they take at most seven eighths of the limit,
/// and keys with an overdue alert go last of all. An active key that is dropped gives no resolution.
///
/// If a guard panics, the map is as it was, but for its clock. The same holds if a key's `Hash`
/// or `Eq` panics. If a `where` or a `let` does, that key is as it was, but the event's other keys may
/// have taken it, and their alerts are lost. If a key's `Clone` does, the alert or the new key that needed it is lost.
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
    pub(crate) store: Store<K, AutomatonOf<M>, (), (), S>,
    outbox: Outbox<M>,
}

map_methods!(Keyed<K, M>: Episodes);

impl<K, M: Episodes, S> Keyed<K, M, S> {
    pub(crate) fn around(store: Store<K, AutomatonOf<M>, (), (), S>) -> Self {
        Self { store, outbox: crate::automaton::Outbox::EMPTY }
    }
}

impl<K: Hash + Eq, M: Episodes, S: BuildHasher> Keyed<K, M, S> {
    /// Takes one event for `key`. For `window`.
    ///
    /// Alerts that you leave unread in the iterator are lost.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<Q, E>(&mut self, key: &Q, event: impl Borrow<E>) -> Alerts<'_, M>
    where
        M: Reads<E> + EventWindow,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        self.take(key, event.borrow())
    }

    /// Takes one event for `key`, with its time. For `within`. That key's overdue
    /// alerts come first; [`advance_to`](Self::advance_to) gives those of the others.
    ///
    /// Alerts that you leave unread in the iterator are lost, the overdue ones too.
    ///
    /// # Errors
    ///
    /// If `time` is before the clock, is a [leap](Self::with_max_leap), or is a
    /// `Duration` above `u64::MAX` nanoseconds. The map is then as it was.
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
        self.store.tick(time)?;
        Ok(self.take(key, event.borrow()))
    }

    #[inline(always)]
    pub(crate) fn take<Q, E>(&mut self, key: &Q, event: &E) -> Alerts<'_, M>
    where
        M: Reads<E>,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        let mut collector = Collector::new(&mut self.outbox, self.store.clock.now);
        self.store.push(key, event, &(), &mut collector);
        collector.finish()
    }

    /// Moves the clock with no event, and gives the overdue alerts of all keys, by
    /// deadline and then in the order of declaration. For `within`.
    ///
    /// Alerts that you leave unread in the iterator are not lost: they come with the next call.
    /// The cost follows the deadlines that pass, and not the keys. `now` is never taken for a leap.
    ///
    /// ```
    /// # use episode_runtime::{Episodes, Keyed};
    /// enum Shop { Ordered, Paid }
    ///
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(event = Shop, within = 600)]
    /// enum Rule {
    ///     #[episode(Shop::Ordered, !Shop::Paid)]
    ///     Unpaid,
    /// }
    ///
    /// let mut orders = Keyed::<u32, Rule>::new();
    /// orders.push_at(&1, 0, Shop::Ordered)?;
    /// orders.push_at(&2, 10, Shop::Ordered)?;
    /// orders.push_at(&1, 300, Shop::Paid)?;
    /// let unpaid = orders.advance_to(1200)?.map(|(order, alert)| (order, alert.time()));
    /// assert!(unpaid.eq([(2, 610)]));
    /// # Ok::<(), episode_runtime::TimeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `now` is before the clock, or is a `Duration` above `u64::MAX` nanoseconds.
    #[inline]
    pub fn advance_to(
        &mut self,
        now: M::Span,
    ) -> Result<impl Iterator<Item = (K, Alert<M>)> + use<'_, K, M, S>, TimeError>
    where
        M: TimeWindow,
        K: Clone,
    {
        self.store.clock.set(now)?;
        Ok(core::iter::from_fn(|| {
            let (key, raised) =
                self.store.has_overdue().then(|| self.store.next_overdue(Due::LAST))??;
            Some((key, Alert::new(raised.alert)))
        }))
    }
}

impl<M: Episodes, S: BuildHasher> Keyed<Key, M, S> {
    /// Takes one event with its time, under each key that its rules name with `by`.
    ///
    /// It gives the overdue alerts of all keys, by deadline, and then the event's own, in the
    /// order of declaration.
    ///
    /// Read the iterator to its end. If you drop it early, the alerts of this event's keys are
    /// lost. The overdue alerts of other keys come with the next call.
    ///
    /// ```
    /// # use episode_runtime::{Episodes, Key, Keyed};
    /// struct Start { id: u32, parent: u32, program: &'static str }
    ///
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(event = Start, within = 60)]
    /// enum Threat {
    ///     #[episode(Start { id: process, program: "word", .. }, Start { parent: process, .. }, by = process)]
    ///     WordStartsAChild,
    /// }
    ///
    /// let mut threats = Keyed::<Key, Threat>::new();
    /// assert_eq!(threats.route_at(0, Start { id: 7, parent: 1, program: "word" })?.count(), 0);
    /// let keys = threats.route_at(5, Start { id: 8, parent: 7, program: "sh" })?.map(|(key, _)| key);
    /// assert!(keys.eq([Key::of(7)]));
    /// # Ok::<(), episode_runtime::TimeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`push_at`](Self::push_at).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn route_at<E>(
        &mut self,
        time: M::Span,
        event: impl Borrow<E>,
    ) -> Result<Routed<'_, Self, Alert<M>>, TimeError>
    where
        M: Routes<E>,
    {
        // A call takes a tenth of the time of one rule. For many, a copy at each call only slows the build.
        if const { M::EPISODES.len() <= 2 } {
            self.route_event(None, time, event.borrow())
        } else {
            self.route_by_call(time, event.borrow())
        }
    }

    /// Unlike a closure in `outline`, a method tells the compiler that the map and the event do not overlap.
    #[inline(never)]
    fn route_by_call<E>(
        &mut self,
        time: M::Span,
        event: &E,
    ) -> Result<Routed<'_, Self, Alert<M>>, TimeError>
    where
        M: Routes<E>,
    {
        self.route_event(None, time, event)
    }

    #[inline(always)]
    fn route_event<E>(
        &mut self,
        only: Option<&Key>,
        time: M::Span,
        event: &E,
    ) -> Result<Routed<'_, Self, Alert<M>>, TimeError>
    where
        M: Routes<E>,
    {
        self.route(
            only,
            time,
            event,
            #[inline(always)]
            |first, values| Router::__route(event, first, values),
        )
    }

    /// Does what [`route_at`](Self::route_at) does, but the event counts for `key` alone.
    ///
    /// This spreads rules over several maps. Give each key to one map, as by
    /// [`Key::partition`], and give that map each event for which [`Routes::keys_of`] names the
    /// key, in order of time. If no map evicts a key, and you advance all their clocks to the
    /// end, they give exactly the alerts of one map with `route_at`, except for the detections of
    /// Sigma rules. Those belong to no key, so take them from `Sigma::matches`.
    ///
    /// Read the iterator to its end. If you drop it early, the alerts of `key` are lost. The
    /// overdue alerts of other keys come with the next call.
    ///
    /// # Errors
    ///
    /// Those of [`push_at`](Self::push_at).
    #[inline]
    pub fn route_key_at<E>(
        &mut self,
        key: &Key,
        time: M::Span,
        event: impl Borrow<E>,
    ) -> Result<Routed<'_, Self, Alert<M>>, TimeError>
    where
        M: Routes<E>,
    {
        self.route_event(Some(key), time, event.borrow())
    }

    /// Does what [`route_at`](Self::route_at) does, for a record that has been evaluated.
    ///
    /// # Errors
    ///
    /// Those of [`push_at`](Self::push_at).
    #[cfg(feature = "sigma")]
    pub fn apply_at(
        &mut self,
        time: M::Span,
        evaluation: &crate::Evaluation<M>,
    ) -> Result<Routed<'_, Self, Alert<M>>, TimeError>
    where
        M: Episodes<__Automaton: Keys<Values = Values>>,
    {
        self.route(None, time, (), |first, values| evaluation.read(first, values))
    }

    /// Does what [`route_key_at`](Self::route_key_at) does, for a record that has been evaluated.
    ///
    /// # Errors
    ///
    /// Those of [`push_at`](Self::push_at).
    #[cfg(feature = "sigma")]
    pub fn apply_key_at(
        &mut self,
        key: &Key,
        time: M::Span,
        evaluation: &crate::Evaluation<M>,
    ) -> Result<Routed<'_, Self, Alert<M>>, TimeError>
    where
        M: Episodes<__Automaton: Keys<Values = Values>>,
    {
        self.route(Some(key), time, (), |first, values| evaluation.read(first, values))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn route(
        &mut self,
        only: Option<&Key>,
        time: M::Span,
        event: impl Related<M::__Automaton>,
        read: impl FnOnce(&mut FirstKeys<M::__Automaton>, &mut Values),
    ) -> Result<Routed<'_, Self, Alert<M>>, TimeError>
    where
        M: Episodes<__Automaton: Keys<Values = Values>>,
    {
        self.store.tick(time)?;
        let may_alert = self.store.route(all_or(only), event, read, || ());
        let next = |map: &mut Self| {
            map.store.next_routed().map(|raised| (raised.key, Alert::new(raised.alert)))
        };
        Ok(Routed { map: may_alert.then_some(self), next })
    }
}
