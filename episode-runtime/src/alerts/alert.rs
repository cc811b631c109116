//! What one call sets off.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::iter::FusedIterator;
use core::ops::Range;

use crate::automaton::{Automaton, BitSet, KeptTime, Observer, Outbox as _, RawAlert, Zero};
use crate::episodes::AutomatonOf;
use crate::time::Ticks;
use crate::{Episodes, TimeWindow};

/// The current time as `M` keeps it: `u64`, or `()` for an event window.
pub(crate) type Now<M> = <AutomatonOf<M> as Automaton>::Now;
pub(crate) type ValuesOf<M> = <AutomatonOf<M> as Automaton>::Values;
pub(crate) type Outbox<M> = <AutomatonOf<M> as Automaton>::Outbox;

/// A minimal occurrence that fits its window, a wait that has run out, or the resolution of a
/// variant with `latch`.
#[derive(Clone, Copy)]
pub struct Alert<M: Episodes> {
    episode: M,
    span: M::Span,
    time: Now<M>,
    is_resolved: bool,
}

impl<M: Episodes> Alert<M> {
    #[inline(always)]
    pub(crate) fn new(RawAlert { time, span, variant, is_resolved }: RawAlert) -> Self {
        // The `min` changes nothing, but spares a bounds check.
        let episode = M::EPISODES[usize::from(variant).min(M::EPISODES.len() - 1)];
        Self {
            episode,
            span: M::Span::from_ticks(span),
            time: KeptTime::from_ticks(time),
            is_resolved,
        }
    }

    fn fields(&self) -> (M, M::Span, u64, bool) {
        (self.episode, self.span, self.time.ticks(), self.is_resolved)
    }

    /// Adds the fields that follow the episode. An event window has no times and no resolutions.
    pub(crate) fn show<'f, 'a, 'b>(
        &self,
        fields: &'f mut fmt::DebugStruct<'a, 'b>,
    ) -> &'f mut fmt::DebugStruct<'a, 'b> {
        if size_of::<Now<M>>() == 0 {
            return fields.field("span", &self.span);
        }
        let time = M::Span::from_ticks(self.time.ticks());
        fields
            .field("time", &time)
            .field("span", &self.span)
            .field("is_resolved", &self.is_resolved)
    }

    /// The variant that occurred.
    #[must_use]
    pub fn episode(&self) -> M {
        self.episode
    }

    /// Its last event, or its deadline, minus its first event: positions for
    /// `window`, times for `within`. For a resolution, how long the variant was active.
    #[must_use]
    pub fn span(&self) -> M::Span {
        self.span
    }

    /// The time of its last event, or its deadline. For `within`.
    #[must_use]
    pub fn time(&self) -> M::Span
    where
        M: TimeWindow,
    {
        M::Span::from_ticks(self.time.ticks())
    }

    /// Whether it says that a variant with `latch = true` is no longer active.
    ///
    /// ```
    /// # use episode_runtime::{Episodes, Monitor};
    /// enum Probe { Up, Down }
    ///
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(event = Probe, within = 300)]
    /// enum Health {
    ///     #[episode(Probe::Down, !Probe::Up, latch = true)]
    ///     Outage,
    /// }
    ///
    /// let mut monitor = Monitor::<Health>::new();
    /// _ = monitor.push_at(0, Probe::Down)?;
    /// let alerts = monitor.push_at(3600, Probe::Up)?;
    /// assert!(alerts.map(|alert| (alert.time(), alert.is_resolved())).eq([(300, false), (3600, true)]));
    /// # Ok::<(), episode_runtime::TimeError>(())
    /// ```
    #[must_use]
    pub fn is_resolved(&self) -> bool {
        self.is_resolved
    }
}

impl<M: Episodes + PartialEq> PartialEq for Alert<M> {
    fn eq(&self, other: &Self) -> bool {
        self.fields() == other.fields()
    }
}

impl<M: Episodes + Eq> Eq for Alert<M> {}

impl<M: Episodes + Hash> Hash for Alert<M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fields().hash(hasher);
    }
}

impl<M: Episodes + fmt::Debug> fmt::Debug for Alert<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show(f.debug_struct("Alert").field("episode", &self.episode)).finish()
    }
}

/// The alerts still to come: first those posted in an outbox, then those held by value.
pub(crate) struct Pending<A: Automaton> {
    posted: Range<usize>,
    fired: A::Fired,
    spans: A::Spans,
    now: A::Now,
}

impl<A: Automaton> Pending<A> {
    pub const NONE: Self =
        Self { posted: 0..0, fired: Zero::ZERO, spans: Zero::ZERO, now: Zero::ZERO };

    #[inline(always)]
    pub fn pop(&mut self, outbox: &A::Outbox) -> Option<RawAlert> {
        if size_of::<A::Outbox>() > 0
            && let Some(index) = self.posted.next()
        {
            return outbox.as_ref().get(index).copied();
        }
        let variant = self.fired.pop_least()?;
        let span = *self.spans.as_ref().get(variant)?;
        Some(RawAlert::of_event::<A>(self.now.ticks(), variant, span))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.posted.is_empty() && self.fired.as_ref().iter().all(|&bits| bits == 0)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.fired
            .as_ref()
            .iter()
            .fold(self.posted.len(), |len, bits| len + bits.count_ones() as usize)
    }
}

impl<A: Automaton> Clone for Pending<A> {
    fn clone(&self) -> Self {
        Self { posted: self.posted.clone(), ..*self }
    }
}

/// Gathers the alerts of one call.
pub(crate) struct Collector<'a, A: Automaton> {
    pub pending: Pending<A>,
    outbox: &'a mut A::Outbox,
}

impl<'a, A: Automaton> Collector<'a, A> {
    #[inline(always)]
    pub fn new(outbox: &'a mut A::Outbox, now: u64) -> Self {
        Self { pending: Pending { now: KeptTime::from_ticks(now), ..Pending::NONE }, outbox }
    }

    #[inline(always)]
    fn post(&mut self, alert: RawAlert) {
        self.outbox.make_room(self.pending.posted.end + 1);
        let places = self.outbox.as_mut().get_mut(..=self.pending.posted.end);
        debug_assert!(places.is_some(), "the outbox is too small");
        let Some(places) = places else { return };
        places[self.pending.posted.end] = alert;
        self.pending.posted.end += 1;
        if const { A::PLAN.has_latches } {
            // An event resolves latches as it makes its moves, and so before it raises any alert.
            let end = places.len() - 1;
            let place = places[..end].partition_point(|earlier| earlier.due() <= alert.due());
            places[place..].rotate_right(1);
        }
    }

    #[inline(always)]
    pub fn finish<M: Episodes<__Automaton = A>>(self) -> Alerts<'a, M> {
        Alerts { pending: self.pending, outbox: self.outbox }
    }
}

impl<A: Automaton> Observer for Collector<'_, A> {
    #[inline(always)]
    fn alert(&mut self, variant: usize, span: u64) {
        self.alert_if(true, variant, span);
    }

    #[inline(always)]
    fn alert_if(&mut self, condition: bool, variant: usize, span: u64) {
        if let Some(place) = self.pending.spans.as_mut().get_mut(variant) {
            *place = span;
            self.pending.fired.as_mut()[variant / 32] |= u32::from(condition) << (variant % 32);
        } else if condition {
            self.post(RawAlert::of_event::<A>(self.pending.now.ticks(), variant, span));
        }
    }

    #[inline(always)]
    fn overdue(&mut self, alert: RawAlert, _: usize) {
        self.post(alert);
    }
}

/// The [`Alert`]s of one call: the overdue ones by deadline, and then the event's
/// own. Ties come in the order of declaration.
///
/// Read it to its end. The event has been taken in any case, and the alerts that you leave
/// unread are lost.
#[must_use = "these are the alerts; to ignore them, write `_ = …`"]
#[derive(Clone)]
pub struct Alerts<'a, M: Episodes> {
    pending: Pending<AutomatonOf<M>>,
    outbox: &'a Outbox<M>,
}

impl<M: Episodes> Iterator for Alerts<'_, M> {
    type Item = Alert<M>;

    #[inline]
    fn next(&mut self) -> Option<Alert<M>> {
        self.pending.pop(self.outbox).map(Alert::new)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.pending.len(), Some(self.pending.len()))
    }
}

impl<M: Episodes> ExactSizeIterator for Alerts<'_, M> {}
impl<M: Episodes> FusedIterator for Alerts<'_, M> {}

impl<M: Episodes> fmt::Debug for Alerts<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.clone().map(|Alert { episode, span, is_resolved, .. }| {
            let resolved = if is_resolved { "resolved after " } else { "" };
            let span = fmt::from_fn(move |f| {
                f.write_str(resolved).and_then(|()| fmt::Debug::fmt(&span, f))
            });
            (episode.episode_name(), span)
        });
        f.debug_map().entries(entries).finish()
    }
}
