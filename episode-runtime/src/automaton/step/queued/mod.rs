//! The steps that keep a queue of events: tallies, measures, and those that look back.

mod amounts;
mod distinct;
pub(crate) mod judging;
mod look_back;
pub(crate) mod measures;
mod queue;
mod remembered;
mod ring;
pub(crate) mod series;
mod sets;
mod tally;

pub use amounts::{Amounts, Starts};
pub use distinct::Distinct;
pub use judging::WhilePlan;
pub use look_back::Earlier;
pub use measures::{InlineMeasures, MeasuresPlan};
#[cfg(feature = "serde")]
pub(crate) use queue::Queued;
pub(crate) use queue::drop_while;
pub use queue::{Queue, Stored};
pub use remembered::{Either, Remembered};
pub use ring::Ring;
pub use series::Statistic;
pub use sets::{Chain, QueueMap};
pub(crate) use tally::retune;
