//! Alerts over one stream.

use core::borrow::Borrow;
use core::fmt;

use crate::episodes::Clock;
use crate::state::{Packed, State};
use crate::{Alerts, Episodes, EventWindow, Reads, TimeError, TimeWindow, time};

/// Raises an [`Alert`](crate::Alert) on the very event that completes an episode.
///
/// A monitor keeps no events and never allocates. Its size and its work per
/// event depend on the patterns, not on how many events a window holds.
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
    state: M::__State,
    now: Clock<M>,
}

impl<M: Episodes> Monitor<M> {
    /// A monitor that has seen nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self { state: M::__FRESH, now: M::__State::EPOCH }
    }

    /// Takes one event, by value or by reference. For `window`.
    #[inline]
    pub fn push<E>(&mut self, event: impl Borrow<E>) -> Alerts<'_, M>
    where
        M: Reads<E> + EventWindow,
    {
        Alerts::advance(&mut self.state, (), M::__read(event.borrow()))
    }

    /// Takes one event with its time. For `within`. Equal times keep their order of arrival.
    ///
    /// # Errors
    ///
    /// If `time` is before the previous time, or is a `Duration` above
    /// `u64::MAX` nanoseconds. The monitor is then as it was.
    #[inline]
    pub fn push_at<E>(
        &mut self,
        time: M::Span,
        event: impl Borrow<E>,
    ) -> Result<Alerts<'_, M>, TimeError>
    where
        M: Reads<E> + TimeWindow,
    {
        self.now = time::after(self.now, time)?;
        Ok(Alerts::advance(&mut self.state, self.now, M::__read(event.borrow())))
    }

    /// Passes `positions` at which nothing happened: they match and bar nothing. For `window`.
    #[inline]
    pub fn skip(&mut self, positions: u64)
    where
        M: EventWindow,
    {
        self.state.skip(&M::__PLAN, positions);
    }

    /// Whether an occurrence of `variant` would still fit the window if it were
    /// extended to the latest event or skip. `overlap` and `cooldown` play no part.
    #[must_use]
    #[inline]
    pub fn holds(&self, variant: M) -> bool {
        self.state.fits(&M::__PLAN, variant.__index(), self.now)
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
        let holding =
            M::__NAMES.iter().enumerate().filter(|&(index, _)| self.holds(M::__variant(index)));
        let holding = fmt::from_fn(|f| {
            f.debug_list().entries(holding.clone().map(|(_, name)| name)).finish()
        });
        f.debug_struct("Monitor").field("holds", &holding).finish_non_exhaustive()
    }
}
