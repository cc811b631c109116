//! Alerts that show their events.

use alloc::borrow::ToOwned;
use alloc::vec::{self, Vec};
use core::borrow::Borrow;
use core::fmt;
use core::hash::{BuildHasher, Hash};
use core::iter::FusedIterator;
use core::num::NonZeroU64;

use super::RandomState;
use super::evidence::{Event, Evidence};
use super::map_methods::map_methods;
use super::store::{Books, Store};
use crate::automaton::{Answers, Automaton, Due, Heads, NO_LINK, Observer, Record, State};
use crate::episodes::AutomatonOf;
use crate::time::Ticks;
use crate::{Alert, Episodes, Reads, TimeError, TimeWindow};

type HeadsOf<M> = <AutomatonOf<M> as Automaton>::Heads;

/// A [`Keyed`](crate::Keyed) whose alerts say which events made them. For `within`.
///
/// `N` is your *note* on an event: a line number, an `Arc<str>`, or the event itself.
/// It is cloned for each step that the event fills, and kept only while an occurrence
/// refers to it. So the patterns bound the memory per key, however many events a window
/// holds. For one stream, let `K` be `()`.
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
    pub(crate) store: Store<K, AutomatonOf<M>, HeadsOf<M>, Evidence<N>, S>,
}

map_methods!(Tracer<K, M, N>: TimeWindow);

impl<K, M: Episodes, N, S> Tracer<K, M, N, S> {
    pub(crate) fn around(store: Store<K, AutomatonOf<M>, HeadsOf<M>, Evidence<N>, S>) -> Self {
        Self { store }
    }
}

impl<K: Hash + Eq, M: TimeWindow, N: Clone, S: BuildHasher> Tracer<K, M, N, S> {
    /// Does what [`Keyed::push_at`](crate::Keyed::push_at) does, with a note on the event.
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
        let answers = Answers::of(event.borrow());
        let (now, mut traces) = (self.store.now(), None);
        let event = Some((NonZeroU64::MIN.saturating_add(self.store.books().events), &note));
        self.store.update(
            key,
            (K::borrow, Q::to_owned),
            #[inline(always)]
            |state, heads, evidence| {
                state.take(
                    now,
                    &answers,
                    &mut Witness { heads, evidence, now, event, traces: &mut traces },
                );
            },
        );
        Ok(Traces(traces.map(Vec::into_iter)))
    }

    /// Does what [`Keyed::advance_to`](crate::Keyed::advance_to) does. Each trace
    /// shows the occurrence that began the wait.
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
        self.store.clock_mut().set(now)?;
        let (now, mut traces) = (self.store.now(), None);
        Ok(core::iter::from_fn(move || {
            self.store.end_overdue(|state, heads, evidence, due| {
                state.end_wait(
                    due,
                    &mut Witness { heads, evidence, now, event: None, traces: &mut traces },
                );
                traces.as_mut()?.pop()
            })
        }))
    }
}

/// Keeps a key's evidence in step with its state.
struct Witness<'a, M: Episodes, N> {
    heads: &'a mut HeadsOf<M>,
    evidence: &'a mut Evidence<N>,
    now: u64,
    /// The event's number and note. A deadline has neither.
    event: Option<(NonZeroU64, &'a N)>,
    /// Most calls have none, and then no vector to make or to drop.
    traces: &'a mut Option<Vec<Trace<M, N>>>,
}

impl<M: Episodes, N: Clone> Witness<'_, M, N> {
    #[inline(always)]
    fn trace(&mut self, record: Record, slots: impl Iterator<Item = usize>) {
        let trace =
            Trace { alert: Alert::new(record), steps: self.evidence.steps(self.heads, slots) };
        self.traces.get_or_insert_with(|| Vec::with_capacity(1)).push(trace);
    }
}

impl<M: Episodes, N: Clone> Observer for Witness<'_, M, N> {
    const TRACES: bool = true;

    #[inline(always)]
    fn alert(&mut self, variant: usize, span: u64) {
        let record = Record { time: self.now, span, variant: variant as u16 };
        self.trace(record, M::__Automaton::PLAN.ends_of(variant));
    }

    #[inline(always)]
    fn overdue(&mut self, Due { deadline, variant }: Due, span: u64) {
        let wait = M::__Automaton::PLAN.variants[usize::from(variant)].wait;
        let slot = wait.map(|wait| wait.slot.into());
        self.trace(Record { time: deadline, span, variant }, slot.into_iter());
    }

    #[inline(always)]
    fn reached(&mut self, node: usize, parent: Option<usize>) {
        if let Some((number, note)) = self.event {
            let before = parent.map_or(NO_LINK, |parent| self.heads.get(parent));
            let link =
                self.evidence.add(Event { number, time: self.now, note: note.clone() }, before);
            self.evidence.point(self.heads, node, link);
        }
    }

    #[inline(always)]
    fn waits(&mut self, slot: usize, node: usize) {
        let link = self.evidence.share(self.heads.get(node));
        self.evidence.point(self.heads, slot, link);
    }

    #[inline(always)]
    fn cleared(&mut self, slot: usize) {
        self.evidence.point(self.heads, slot, NO_LINK);
    }
}

/// An [`Alert`], and the events that made it.
#[derive(Clone)]
pub struct Trace<M: Episodes, N> {
    alert: Alert<M>,
    steps: Vec<Event<N>>,
}

impl<M: Episodes, N> Trace<M, N> {
    /// What a [`Keyed`](crate::Keyed) would have given.
    #[must_use]
    pub fn alert(&self) -> Alert<M> {
        self.alert
    }

    /// The time and the note of each positive step, in order of arrival.
    ///
    /// Where several events could serve, these are the latest for the last step, then
    /// the latest for the step before, and so on. A group gives the events of each
    /// member's latest occurrence, each once.
    pub fn steps(
        &self,
    ) -> impl ExactSizeIterator<Item = (M::Span, &N)> + DoubleEndedIterator + Clone {
        self.steps.iter().map(|event| (M::Span::from_ticks(event.time), &event.note))
    }
}

impl<M: Episodes, N: fmt::Debug> fmt::Debug for Trace<M, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace")
            .field("episode", &self.alert.episode().episode_name())
            .field("span", &self.alert.span())
            .field("steps", &fmt::from_fn(|f| f.debug_list().entries(self.steps()).finish()))
            .finish()
    }
}

/// The [`Trace`]s of one call, in the order of [`Alerts`](crate::Alerts).
#[derive(Clone)]
pub struct Traces<M: Episodes, N>(Option<vec::IntoIter<Trace<M, N>>>);

impl<M: Episodes, N> Iterator for Traces<M, N> {
    type Item = Trace<M, N>;

    #[inline]
    fn next(&mut self) -> Option<Trace<M, N>> {
        self.0.as_mut()?.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.as_ref().map_or((0, Some(0)), Iterator::size_hint)
    }
}

impl<M: Episodes, N> ExactSizeIterator for Traces<M, N> {}
impl<M: Episodes, N> FusedIterator for Traces<M, N> {}

impl<M: Episodes, N: fmt::Debug> fmt::Debug for Traces<M, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().flat_map(vec::IntoIter::as_slice)).finish()
    }
}
