//! The steps that keep a queue of events: tallies, and those that look back.

mod amounts;
mod distinct;
mod look_back;
mod queue;
mod remembered;
mod ring;
mod sets;
mod tally;

pub use amounts::{Amounts, Starts};
pub use distinct::Distinct;
pub use look_back::Earlier;
#[cfg(feature = "serde")]
pub(crate) use queue::Queued;
pub(crate) use queue::drop_while;
pub use queue::{Queue, Stored};
pub use remembered::{Either, Remembered};
pub use ring::Ring;
pub use sets::{Chain, QueueMap};
pub(crate) use tally::retune;
