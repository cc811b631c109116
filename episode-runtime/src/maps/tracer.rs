//! Alerts that show their events.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

use super::evidence::Traced;
use super::map_methods::map_methods;
use super::routing::all_or;
use super::store::Store;
use super::{RandomState, Routed, Trace, Traces};
use crate::automaton::{Due, FirstKeys, Keys, Related, Router, Values};
use crate::episodes::AutomatonOf;
use crate::{Episodes, Key, Reads, Routes, TimeError, TimeWindow};

/// A [`Keyed`](crate::Keyed) whose alerts say which events made them. For `within`.
///
/// `N` is your *note* on an event: a line number, an `Arc<str>`, or the event itself.
/// It is cloned for each step that the event fills, and kept only while an occurrence
/// refers to it. So the rules bound the memory per key, however many events a window
/// holds, unless they have a `sum`, a `where` or an `after`. For one stream, let `K` be `()`.
///
/// If a note's `Clone` or `Drop` panics, the alerts of that call may be lost, and its key may
/// have taken only part of the event, so that a later trace lacks a step. Some notes may
/// stay until the map is empty. Other keys are unharmed, and no wait fires early.
///
/// ```
/// use episode_runtime::{Episodes, Tracer};
///
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(event = &str, within = 60)]
/// enum Threat {
///     #[episode("failed", "accepted")]
///     Guessed,
/// }
///
/// let mut users = Tracer::<String, Threat, usize>::new();
/// let mut lines = Vec::new();
/// for (line, event) in ["failed", "failed", "closed", "accepted"].into_iter().enumerate() {
///     for trace in users.push_at("root", 100 + line as u64, event, line + 1)? {
///         lines.extend(trace.steps().map(|(time, &line)| (time, line)));
///     }
/// }
/// assert_eq!(lines, [(101, 2), (103, 4)]);
/// # Ok::<(), episode_runtime::TimeError>(())
/// ```
#[derive(Clone)]
pub struct Tracer<K, M: Episodes, N, S = RandomState> {
    pub(crate) store: Store<K, AutomatonOf<M>, Traced, N, S>,
}

map_methods!(Tracer<K, M, N>: TimeWindow);

impl<K, M: Episodes, N, S> Tracer<K, M, N, S> {
    pub(crate) fn around(store: Store<K, AutomatonOf<M>, Traced, N, S>) -> Self {
        Self { store }
    }
}

impl<K: Hash + Eq, M: TimeWindow, N: Clone, S: BuildHasher> Tracer<K, M, N, S> {
    /// Does what [`Keyed::push_at`](crate::Keyed::push_at) does, with a note on the event.
    ///
    /// Traces that you leave unread in the iterator are lost.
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
        note: N,
    ) -> Result<Traces<M, N>, TimeError>
    where
        M: Reads<E>,
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        self.store.tick(time)?;
        self.store.push(key, event.borrow(), &note, &mut ());
        let traces =
            self.store.drain_raised().map(|raised| raised.rev().map(|raised| Trace::new(raised).1));
        Ok(Traces(traces.map(|traces| Vec::from_iter(traces).into_iter())))
    }

    /// Does what [`Keyed::advance_to`](crate::Keyed::advance_to) does. Each trace
    /// shows the occurrence that began the wait.
    ///
    /// Traces that you leave unread in the iterator are not lost: they come with the next call.
    ///
    /// # Errors
    ///
    /// If `now` is before the clock, or is a `Duration` above `u64::MAX` nanoseconds.
    pub fn advance_to(
        &mut self,
        now: M::Span,
    ) -> Result<impl Iterator<Item = (K, Trace<M, N>)> + use<'_, K, M, N, S>, TimeError>
    where
        K: Clone,
    {
        self.store.clock.set(now)?;
        Ok(core::iter::from_fn(|| {
            let (key, raised) =
                self.store.has_overdue().then(|| self.store.next_overdue(Due::LAST))??;
            Some((key, Trace::new(raised).1))
        }))
    }
}

impl<M: TimeWindow, N: Clone, S: BuildHasher> Tracer<Key, M, N, S> {
    /// Does what [`Keyed::route_at`](crate::Keyed::route_at) does, with a note on the event.
    /// The note is made at most once, and only if the event matches a step.
    ///
    /// Read the iterator to its end. If you drop it early, the traces of this event's keys are
    /// lost. The overdue traces of other keys come with the next call.
    ///
    /// # Errors
    ///
    /// Those of [`push_at`](Self::push_at).
    #[inline]
    pub fn route_at<E>(
        &mut self,
        time: M::Span,
        event: impl Borrow<E>,
        note: impl FnOnce() -> N,
    ) -> Result<Routed<'_, Self, Trace<M, N>>, TimeError>
    where
        M: Routes<E>,
    {
        let event = event.borrow();
        self.route(
            None,
            time,
            event,
            #[inline(always)]
            |first, values| Router::__route(event, first, values),
            note,
        )
    }

    /// Does what [`Keyed::route_key_at`](crate::Keyed::route_key_at) does, with a note on the
    /// event. The note is made only if the event matches a step under `key`.
    ///
    /// Read the iterator to its end. If you drop it early, the traces of `key` are lost. The
    /// overdue traces of other keys come with the next call.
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
        note: impl FnOnce() -> N,
    ) -> Result<Routed<'_, Self, Trace<M, N>>, TimeError>
    where
        M: Routes<E>,
    {
        let event = event.borrow();
        self.route(
            Some(key),
            time,
            event,
            #[inline(always)]
            |first, values| Router::__route(event, first, values),
            note,
        )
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
        note: impl FnOnce() -> N,
    ) -> Result<Routed<'_, Self, Trace<M, N>>, TimeError>
    where
        M: Episodes<__Automaton: Keys<Values = Values>>,
    {
        self.route(None, time, (), |first, values| evaluation.read(first, values), note)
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
        note: impl FnOnce() -> N,
    ) -> Result<Routed<'_, Self, Trace<M, N>>, TimeError>
    where
        M: Episodes<__Automaton: Keys<Values = Values>>,
    {
        self.route(Some(key), time, (), |first, values| evaluation.read(first, values), note)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn route(
        &mut self,
        only: Option<&Key>,
        time: M::Span,
        event: impl Related<M::__Automaton>,
        read: impl FnOnce(&mut FirstKeys<M::__Automaton>, &mut Values),
        note: impl FnOnce() -> N,
    ) -> Result<Routed<'_, Self, Trace<M, N>>, TimeError>
    where
        M: Episodes<__Automaton: Keys<Values = Values>>,
    {
        self.store.tick(time)?;
        let may_alert = self.store.route(all_or(only), event, read, note);
        Ok(Routed {
            map: may_alert.then_some(self),
            next: |map| map.store.next_routed().map(Trace::new),
        })
    }
}
