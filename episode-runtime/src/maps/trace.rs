//! An alert with the events that made it.

use alloc::vec::{self, Vec};
use core::fmt;
use core::iter::FusedIterator;

use super::evidence::{Event, Raised};
use crate::time::Ticks;
use crate::{Alert, Episodes, Key};

/// An [`Alert`], and the events that made it.
#[derive(Clone)]
pub struct Trace<M: Episodes, N> {
    pub(crate) alert: Alert<M>,
    pub(crate) steps: Vec<Event<N>>,
}

impl<M: Episodes, N> Trace<M, N> {
    #[inline]
    pub(super) fn new(Raised { alert, key, steps }: Raised<N>) -> (Key, Self) {
        (key, Self { alert: Alert::new(alert), steps })
    }
    /// What a [`Keyed`](crate::Keyed) would have given.
    #[must_use]
    pub fn alert(&self) -> Alert<M> {
        self.alert
    }

    /// The time and the note of each positive step, in order of arrival.
    ///
    /// Of the occurrences with the latest start, these are the latest event for the last step, then
    /// the latest for the step before, and so on. A group gives the events of each
    /// member's latest occurrence, each once. A tally gives the events of its shortest stretch,
    /// and for `distinct` only the latest of each value. A bucket gives the event that made it
    /// overflow. A resolution has no steps.
    pub fn steps(
        &self,
    ) -> impl ExactSizeIterator<Item = (M::Span, &N)> + DoubleEndedIterator + Clone {
        self.steps.iter().map(|event| (M::Span::from_ticks(event.time), &event.note))
    }
}

impl<M: Episodes, N: fmt::Debug> fmt::Debug for Trace<M, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Trace");
        self.alert
            .show(fields.field("episode", &self.alert.episode().episode_name()))
            .field("steps", &fmt::from_fn(|f| f.debug_list().entries(self.steps()).finish()))
            .finish()
    }
}

/// The [`Trace`]s of one call, in the order of [`Alerts`](crate::Alerts).
///
/// Read it to its end. The traces that you leave unread are lost.
#[must_use = "these are the alerts; to ignore them, write `_ = …`"]
#[derive(Clone)]
pub struct Traces<M: Episodes, N>(pub(super) Option<vec::IntoIter<Trace<M, N>>>);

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
