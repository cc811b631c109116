//! Alerts over a slice.

use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use super::alert::{Collector, Outbox, Pending};
use super::sieve::{Lead, Sieve};
use crate::automaton::{Aging, Automaton, Optional, State};
use crate::scan::tuning;
use crate::{Alert, Episodes, EventWindow, Reads};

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
    sieve: Sieve<M::__Automaton>,
    /// How many events the state has taken or passed.
    position: usize,
    /// The end of the events that the sieve has asked to check.
    lead_end: usize,
    state: <M::__Automaton as Automaton>::State,
    pending: Pending<M::__Automaton>,
    outbox: Outbox<M>,
}

impl<'a, M: Reads<E> + EventWindow, E> FindIter<'a, M, E> {
    #[inline]
    pub(crate) fn new(events: &'a [E]) -> Self {
        Self {
            events,
            sieve: Sieve::new(events.len()),
            position: 0,
            lead_end: 0,
            state: State::FRESH,
            pending: Pending::NONE,
            outbox: crate::automaton::Outbox::EMPTY,
        }
    }

    /// Brings the state up to the next events that need checking.
    #[inline]
    fn follow_lead(&mut self) -> Option<()> {
        let is_idle_at = |position| position == self.position && !self.state.is_live(0);
        let (first, lead) = match self.sieve.next(self.events, is_idle_at)? {
            Lead::SkipTo(position) => (position, position..position),
            Lead::Check(lead) => {
                let reach = tuning::window::<M::__Automaton>() - 1;
                (lead.start.saturating_sub(reach).max(self.position), lead)
            }
        };
        self.state.skip((first - self.position) as u64);
        self.events[first..lead.start].iter().for_each(|event| self.state.pass(event));
        (self.position, self.lead_end) = (lead.start, lead.end);
        Some(())
    }
}

impl<M: Reads<E> + EventWindow, E> Iterator for FindIter<'_, M, E> {
    type Item = Match<M>;

    #[inline]
    fn next(&mut self) -> Option<Match<M>> {
        loop {
            if let Some(alert) = self.pending.pop(&self.outbox).map(Alert::<M>::new) {
                let start = self.position - 1 - alert.span() as usize;
                return Some(Match { episode: alert.episode(), start, end: self.position });
            }
            if self.position == self.lead_end {
                self.follow_lead()?;
            }
            for event in &self.events[self.position..self.lead_end] {
                let mut collector = Collector::new(&mut self.outbox, 0);
                self.state.advance(0, event, &mut Optional::empty(), &mut collector);
                self.position += 1;
                if !collector.pending.is_empty() {
                    self.pending = collector.pending;
                    break;
                }
            }
        }
    }
}

impl<M: Reads<E> + EventWindow, E> FusedIterator for FindIter<'_, M, E> {}

impl<M: Episodes, E> Clone for FindIter<'_, M, E> {
    fn clone(&self) -> Self {
        let (sieve, state) = (self.sieve.clone(), self.state.clone());
        Self { sieve, state, pending: self.pending.clone(), outbox: self.outbox.clone(), ..*self }
    }
}

impl<M: Episodes, E> fmt::Debug for FindIter<'_, M, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FindIter").field("position", &self.position).finish_non_exhaustive()
    }
}
