//! Alerts over one stream.

use core::borrow::Borrow;
use core::fmt;

use super::alert::{Collector, Now, Outbox, ValuesOf};
use crate::automaton::{Aging, Automaton, KeptTime, Optional, State, Zero};
use crate::episodes::AutomatonOf;
use crate::time::Ticks;
use crate::{Alerts, Episodes, EventWindow, Progress, Reads, TimeError, TimeWindow, time};

/// Raises an [`Alert`](crate::Alert) on the very event that completes an episode.
///
/// Without tallies, measures, `where` or `after`, a monitor keeps no events and allocates nothing, and its size and its
/// work per event depend on the patterns alone. Each of those has a queue on the heap. The tables
/// of `like` and `ilike` are built once for the whole program, on the first event that needs them.
///
/// ```
/// use std::time::Duration;
/// use episode_runtime::{Episodes, Monitor};
///
/// enum Door { Opened, Badge, Motion }
///
/// #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
/// #[episodes(event = Door, within = "30s")]
/// enum Alarm {
///     #[episode(Door::Opened, !Door::Badge, Door::Motion)]
///     Intruder,
/// }
///
/// let mut monitor = Monitor::<Alarm>::new();
/// monitor.push_at(Duration::from_secs(100), Door::Opened)?;
/// let alert = monitor.push_at(Duration::from_secs(104), Door::Motion)?.next().unwrap();
/// assert_eq!((alert.episode(), alert.span()), (Alarm::Intruder, Duration::from_secs(4)));
/// # Ok::<(), episode_runtime::TimeError>(())
/// ```
#[derive(Clone)]
pub struct Monitor<M: Episodes> {
    pub(crate) state: <AutomatonOf<M> as Automaton>::State,
    pub(crate) now: Now<M>,
    values: ValuesOf<M>,
    outbox: Outbox<M>,
}

impl<M: Episodes> Monitor<M> {
    /// A monitor that has seen nothing.
    #[must_use]
    pub const fn new() -> Self {
        const {
            assert!(
                !M::__Automaton::PLAN.is_routed,
                "these rules name their keys with `by`: use `route_at` on a `Keyed<Key, _>`"
            );
        };
        Self {
            state: State::FRESH,
            values: Optional::EMPTY,
            now: Zero::ZERO,
            outbox: crate::automaton::Outbox::EMPTY,
        }
    }

    /// Takes one event, by value or by reference. For `window`.
    ///
    /// Alerts that you leave unread in the iterator are lost.
    #[inline]
    pub fn push<E>(&mut self, event: impl Borrow<E>) -> Alerts<'_, M>
    where
        M: Reads<E> + EventWindow,
    {
        let mut collector = Collector::new(&mut self.outbox, 0);
        self.state.advance(0, event.borrow(), &mut self.values, &mut collector);
        collector.finish()
    }

    /// Takes one event with its time. For `within`. Equal times keep their order of
    /// arrival. The alerts of any deadlines before `time` come first.
    ///
    /// Alerts that you leave unread in the iterator are lost.
    ///
    /// # Errors
    ///
    /// If `time` is before the previous time, or is a `Duration` that lies
    /// [in the future](TimeError::is_leap) or above `u64::MAX` nanoseconds. The monitor is then as it was.
    #[inline]
    pub fn push_at<E>(
        &mut self,
        time: M::Span,
        event: impl Borrow<E>,
    ) -> Result<Alerts<'_, M>, TimeError>
    where
        M: Reads<E> + TimeWindow,
    {
        let now = time::of_event(self.now.ticks(), time)?;
        self.now = KeptTime::from_ticks(now);
        let mut collector = Collector::new(&mut self.outbox, now);
        self.state.advance(now, event.borrow(), &mut self.values, &mut collector);
        Ok(collector.finish())
    }

    /// Moves the clock with no event, and gives the alerts and resolutions whose deadlines it passes.
    /// For `within`.
    ///
    /// Alerts that you leave unread in the iterator are lost.
    ///
    /// ```
    /// # use episode_runtime::{Episodes, Monitor};
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(within = 30)]
    /// enum Heart {
    ///     #[episode(b'p', !b'p')]
    ///     Stopped,
    /// }
    ///
    /// let mut monitor = Monitor::<Heart>::new();
    /// monitor.push_at(20, b'p')?;
    /// assert_eq!(monitor.wake_at(), Some(51));
    /// assert!(monitor.advance_to(99)?.map(|alert| alert.time()).eq([50]));
    /// # Ok::<(), episode_runtime::TimeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `now` is before the previous time, or is a `Duration` above `u64::MAX` nanoseconds.
    #[inline]
    pub fn advance_to(&mut self, now: M::Span) -> Result<Alerts<'_, M>, TimeError>
    where
        M: TimeWindow,
    {
        let now = time::after(self.now.ticks(), now)?;
        self.now = KeptTime::from_ticks(now);
        let mut collector = Collector::new(&mut self.outbox, now);
        self.state.catch_up(now, &mut collector);
        Ok(collector.finish())
    }

    /// When to call [`advance_to`](Self::advance_to) next: just past the earliest
    /// deadline that would alert or resolve. `None` if there is none that the clock can pass.
    #[must_use]
    pub fn wake_at(&self) -> Option<M::Span>
    where
        M: TimeWindow,
    {
        self.state.next_due()?.deadline.checked_add(1).map(M::Span::from_ticks)
    }

    /// The latest time given, or zero before any. For `within`.
    #[must_use]
    pub fn now(&self) -> M::Span
    where
        M: TimeWindow,
    {
        M::Span::from_ticks(self.now.ticks())
    }

    /// Passes `positions` at which nothing happened: they match and bar nothing. For `window`.
    #[inline]
    pub fn skip(&mut self, positions: u64)
    where
        M: EventWindow,
    {
        self.state.skip(positions);
    }

    /// Whether an occurrence of `variant` would still fit the window if it were
    /// extended to the present; or, if it ends in an absence, whether it is waiting.
    /// `overlap` and `cooldown` play no part. With `latch`, it tells whether the variant is active.
    ///
    /// With `within`, the present is the latest time given. To ask about a later one, call
    /// [`advance_to`](Self::advance_to) first.
    #[must_use]
    #[inline]
    pub fn holds(&self, variant: M) -> bool {
        self.state.holds(self.now.ticks(), variant.__index())
    }

    /// The variants with `latch = true` that are active, in the order of declaration. Like
    /// [`holds`](Self::holds), it answers for the latest time given.
    pub fn active(&self) -> impl Iterator<Item = M> + Clone {
        crate::episodes::latched::<M>().filter(|&variant| self.holds(variant))
    }

    /// How far `variant` has come.
    #[must_use]
    pub fn progress(&self, variant: M) -> Progress {
        Progress::of(&self.state, self.now.ticks(), variant.__index())
    }

    /// Forgets every event and alert, and the time.
    pub fn reset(&mut self) {
        *self = Self::new();
    }
}

impl<M: Episodes> Default for Monitor<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: Episodes> fmt::Debug for Monitor<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let holding = M::EPISODES.iter().filter(|&&variant| self.holds(variant));
        let names = holding.map(|variant| variant.episode_name());
        let holding = fmt::from_fn(|f| f.debug_list().entries(names.clone()).finish());
        f.debug_struct("Monitor").field("holds", &holding).finish_non_exhaustive()
    }
}
