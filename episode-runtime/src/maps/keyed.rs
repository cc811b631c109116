//! Alerts over many interleaved streams.

use alloc::borrow::ToOwned;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

use super::RandomState;
use super::map_methods::map_methods;
use super::store::{Books, Store};
use crate::alerts::alert::{Collector, Outbox};
use crate::automaton::{Answers, Due, Observer, Record, State, Zero};
use crate::episodes::AutomatonOf;
use crate::{Alert, Alerts, Episodes, EventWindow, Reads, TimeError, TimeWindow};

/// One [`Monitor`](crate::Monitor) per key, such as a user or an address.
///
/// Time is one clock for all keys; an event window counts each key's own events.
///
/// A key is stored once an event starts something for it. It is *dead* when nothing
/// it started fits the window any more, no cooldown is running and nothing waits.
/// Dead keys are freed a few at a time as events arrive, and that changes no alert.
/// At the [limit](Self::with_limit), with no dead key to free, the key idle longest
/// is dropped and counted in [`evicted`](Self::evicted). Keys that wait go last, as long as
/// they take at most seven eighths of the limit. Keys with an overdue alert go last of all.
///
/// If a guard panics, the map is as it was, but for its clock. So it is if a key's `Hash`
/// or `Eq` panics. If a key's `Clone` does, the alert or the new key that needed it is lost.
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
        Self { store, outbox: Zero::ZERO }
    }
}

impl<K: Hash + Eq, M: Episodes, S: BuildHasher> Keyed<K, M, S> {
    /// ExtendsWith one event for `key`. For `window`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<Q, E>(&mut self, key: &Q, event: impl Borrow<E>) -> Alerts<'_, M>
    where
        M: Reads<E> + EventWindow,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        self.take(key, event.borrow())
    }

    /// ExtendsWith one event for `key`, with its time. For `within`. That key's overdue
    /// alerts come first; [`advance_to`](Self::advance_to) gives those of the others.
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

    /// Inlined all the way to the caller: the fewer instructions lie between
    /// lookups, the more of their cache misses overlap.
    #[inline(always)]
    fn take<Q, E>(&mut self, key: &Q, event: &E) -> Alerts<'_, M>
    where
        M: Reads<E>,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        let (now, answers) = (self.store.now(), Answers::of(event));
        let mut collector = Collector::new(&mut self.outbox, now);
        self.store.update(
            key,
            (K::borrow, Q::to_owned),
            #[inline(always)]
            |state, (), ()| state.take(now, &answers, &mut collector),
        );
        collector.finish()
    }

    /// Moves the clock with no event, and gives the overdue alerts of all keys, by
    /// deadline and then in the order of declaration. For `within`.
    ///
    /// Alerts that are not taken from the iterator stay for the next call. The cost
    /// follows the alerts, not the keys. `now` is never taken for a leap.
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
    pub fn advance_to(
        &mut self,
        now: M::Span,
    ) -> Result<impl Iterator<Item = (K, Alert<M>)> + use<'_, K, M, S>, TimeError>
    where
        M: TimeWindow,
        K: Clone,
    {
        self.store.clock_mut().set(now)?;
        Ok(core::iter::from_fn(|| {
            self.store.end_overdue(|state, (), (), due| {
                let mut overdue = Overdue(None);
                state.end_wait(due, &mut overdue);
                overdue.0.map(Alert::new)
            })
        }))
    }
}

struct Overdue(Option<Record>);

impl Observer for Overdue {
    #[inline(always)]
    fn overdue(&mut self, Due { deadline, variant }: Due, span: u64) {
        self.0 = Some(Record { time: deadline, span, variant });
    }
}
