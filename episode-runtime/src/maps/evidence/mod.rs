//! The events of the occurrences under way.
//!
//! Each slot of a key's state has a *head*: a link to the last event of its occurrence, which
//! links to the event before. Chains share their beginnings, so a step costs the same at any depth.

pub(crate) mod heads;
mod links;
mod recorder;
mod stretch;

pub(crate) use heads::{Heads, HeadsKind, Traced, Upkeep};
pub(crate) use links::{Event, Evidence, FAN, NO_LINK};
pub(crate) use recorder::{Raised, Recorder};
