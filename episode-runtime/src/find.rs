//! Alerts over a slice.

use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use crate::scan::{self, Isa};
use crate::state::Packed;
use crate::{Alerts, Episodes, EventWindow, Reads};

/// How often to look for a stretch in which nothing starts. Looking at every
/// event would slow down busy input.
const EVENTS_BETWEEN_LOOKS: usize = 128;

/// A minimal occurrence in a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Match<M> {
    episode: M,
    start: usize,
    end: usize,
}

impl<M: Episodes> Match<M> {
    /// The variant that occurred.
    #[must_use]
    pub fn episode(&self) -> M {
        self.episode
    }

    /// The events from its first step to its last.
    #[must_use]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}

/// The [`Match`]es of a slice, by where they end and then in the order of
/// declaration. Made by [`Episodes::find_iter`].
#[must_use = "iterators are lazy and do nothing unless consumed"]
pub struct FindIter<'a, M: Episodes, E> {
    events: &'a [E],
    position: usize,
    next_look: usize,
    state: M::__State,
    alerts: Alerts<'a, M>,
}

impl<'a, M: Episodes, E> FindIter<'a, M, E> {
    pub(crate) fn new(events: &'a [E]) -> Self {
        Self { events, position: 0, next_look: 0, state: M::__FRESH, alerts: Alerts::NONE }
    }
}

impl<M: Reads<E> + EventWindow, E> Iterator for FindIter<'_, M, E> {
    type Item = Match<M>;

    #[inline]
    fn next(&mut self) -> Option<Match<M>> {
        loop {
            if let Some(alert) = self.alerts.next() {
                let start = self.position - 1 - alert.span() as usize;
                return Some(Match { episode: alert.episode(), start, end: self.position });
            }
            if self.position >= self.next_look {
                if self.state.is_idle(&M::__PLAN) {
                    let quiet = scan::quiet_len::<M, E>(Isa::Best, &self.events[self.position..]);
                    self.state.skip(&M::__PLAN, quiet as u64);
                    self.position += quiet;
                }
                self.next_look = self.position.saturating_add(EVENTS_BETWEEN_LOOKS);
            }
            self.alerts =
                Alerts::advance(&mut self.state, (), M::__read(self.events.get(self.position)?));
            self.position += 1;
        }
    }
}

impl<M: Reads<E> + EventWindow, E> FusedIterator for FindIter<'_, M, E> {}

impl<M: Episodes, E> Clone for FindIter<'_, M, E> {
    fn clone(&self) -> Self {
        Self { alerts: self.alerts.clone(), ..*self }
    }
}

impl<M: Episodes, E> fmt::Debug for FindIter<'_, M, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FindIter").field("position", &self.position).finish_non_exhaustive()
    }
}
