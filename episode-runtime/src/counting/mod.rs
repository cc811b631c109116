//! Counting the windows that contain each variant.

mod batches;
mod counter;
mod counts;
mod covered;
mod feed;
mod ledger;

pub use batches::Batches;
pub use counter::{Counter, ExtendsWith};
pub use counts::Counts;
pub use covered::CoveredWindows;
#[cfg(feature = "rayon")]
pub(crate) use feed::in_parallel;
pub use ledger::{Ledger, Totals};

use crate::automaton::{Aging, Automaton, Tester};
use crate::scan::Scanned;

/// An automaton with an event window.
pub trait Counted: Scanned<WindowCounter: WindowCounter<Self>> {}

/// A state, and a way to count its windows one event at a time.
pub trait WindowCounter<A: Automaton>: Clone {
    type State: Aging<A>;
    const FRESH: Self;

    fn push<E>(&mut self, event: &E)
    where
        A: Tester<E>;

    fn push_all<E>(&mut self, events: &[E])
    where
        A: Tester<E>;

    /// Brings the ledger up to date, and lends it with the state. Both may be changed.
    fn settled<R>(&mut self, lend: impl FnOnce(&mut Self::State, &mut Ledger<A::Counts>) -> R)
    -> R;
}
