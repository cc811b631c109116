//! What one event sets off.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::Episodes;
use crate::episodes::Clock;
use crate::state::State;
use crate::time::Ticks;

/// A minimal occurrence that fits the window, and ends on the latest event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Alert<M: Episodes> {
    episode: M,
    span: M::Span,
}

impl<M: Episodes> Alert<M> {
    /// The variant that occurred.
    #[must_use]
    pub fn episode(&self) -> M {
        self.episode
    }

    /// Its last event minus its first: positions for `window`, times for `within`.
    #[must_use]
    pub fn span(&self) -> M::Span {
        self.span
    }
}

/// The [`Alert`]s of one event, in the order of declaration.
///
/// The event has been taken whether or not this iterator is used.
#[derive(Clone)]
pub struct Alerts<'a, M: Episodes> {
    state: M::__State,
    now: Clock<M>,
    fired: M::__Fired,
    /// Leaves room to borrow the state instead of copying it.
    monitor: PhantomData<&'a ()>,
}

impl<M: Episodes> Alerts<'_, M> {
    #[inline(always)]
    pub(crate) fn new(state: M::__State, now: Clock<M>, fired: M::__Fired) -> Self {
        Self { state, now, fired, monitor: PhantomData }
    }
}

/// Takes the first of the alerts still in `fired`.
#[inline(always)]
pub(crate) fn pop<M: Episodes>(
    fired: &mut M::__Fired,
    state: &M::__State,
    now: Clock<M>,
) -> Option<Alert<M>> {
    let (word, bits) = fired.as_mut().iter_mut().enumerate().find(|(_, bits)| **bits != 0)?;
    // The `min` changes nothing, but spares the lookups below their bounds checks.
    let index = (word * 32 + bits.trailing_zeros() as usize).min(M::__PLAN.variants.len() - 1);
    *bits &= *bits - 1;
    let span = M::Span::from_ticks(state.span(&M::__PLAN, index, now));
    Some(Alert { episode: M::__variant(index), span })
}

impl<M: Episodes> Iterator for Alerts<'_, M> {
    type Item = Alert<M>;

    #[inline]
    fn next(&mut self) -> Option<Alert<M>> {
        pop(&mut self.fired, &self.state, self.now)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.fired.as_ref().iter().map(|bits| bits.count_ones() as usize).sum();
        (len, Some(len))
    }
}

impl<M: Episodes> ExactSizeIterator for Alerts<'_, M> {}
impl<M: Episodes> FusedIterator for Alerts<'_, M> {}

impl<M: Episodes> fmt::Debug for Alerts<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.clone().map(|alert| (M::__NAMES[alert.episode.__index()], alert.span)))
            .finish()
    }
}
