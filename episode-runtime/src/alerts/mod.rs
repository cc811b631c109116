//! Alerts: for one stream, and for a slice.

pub(crate) mod alert;
mod find;
mod monitor;
mod progress;
#[cfg(feature = "alloc")]
mod readings;
mod sieve;

pub use alert::{Alert, Alerts};
pub use find::{FindIter, Match};
pub use monitor::Monitor;
pub use progress::Progress;
