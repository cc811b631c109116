//! Seven rules on Sysmon events, and the way from a line of a log to an event and from an alert to
//! a line of output. `main.rs` runs them on one thread, and `cluster` on many.
//!
//! `cluster` stores some of these types in its checkpoints.

pub mod alert;
pub mod ends;
pub mod fields;
pub mod rules;
pub mod sysmon;
pub mod totals;
