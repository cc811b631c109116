//! What one event sets off.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::Episodes;
use crate::episodes::Clock;
use crate::plan::Array;
use crate::state::State;
use crate::symbol::Symbol;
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
    /// A bit for each variant still to come.
    fired: M::__Fired,
    spans: M::__Counts,
    /// Reserves the right to borrow from the monitor.
    monitor: PhantomData<&'a ()>,
}

impl<M: Episodes> Alerts<'_, M> {
    pub(crate) const NONE: Self =
        Self { fired: M::__Fired::ZERO, spans: M::__Counts::ZERO, monitor: PhantomData };

    /// Takes one event. A minimal occurrence ends on just the events that move a
    /// variant's latest start forward, so this compares the state before and after.
    #[inline(always)]
    pub(crate) fn advance(state: &mut M::__State, now: Clock<M>, symbol: M::__Symbol) -> Self {
        let plan = &M::__PLAN;
        state.tick();
        let before = *state;
        M::__step::<true>(state, Symbol(symbol), now);

        let mut alerts = Self::NONE;
        if state.any_moved(&before, plan) {
            for (index, variant) in plan.variants.iter().enumerate() {
                if state.moved(&before, plan, index)
                    && state.fits(plan, index, now)
                    && variant.gate.is_none_or(|gate| state.admit(plan, index, gate.into(), now))
                {
                    alerts.fired.as_mut()[index / 32] |= 1 << (index % 32);
                    alerts.spans.as_mut()[index] = state.span(plan, index, now);
                }
            }
        }
        alerts
    }
}

impl<M: Episodes> Iterator for Alerts<'_, M> {
    type Item = Alert<M>;

    #[inline]
    fn next(&mut self) -> Option<Alert<M>> {
        let (word, bits) =
            self.fired.as_mut().iter_mut().enumerate().find(|(_, bits)| **bits != 0)?;
        // The `min` changes nothing, but spares a bounds check.
        let index = (word * 32 + bits.trailing_zeros() as usize).min(M::__PLAN.variants.len() - 1);
        *bits &= *bits - 1;
        Some(Alert {
            episode: M::__variant(index),
            span: M::Span::from_ticks(self.spans.as_ref()[index]),
        })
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
