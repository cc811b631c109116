//! What `#[sigma]` compiles to. Nothing else in the crate uses it.
//!
//! A record is read into one buffer, its log sources are chosen, and the tables of each are
//! evaluated, once, into a plain value. Only a rule that a correlation names becomes a test of the
//! automaton.

mod content;
mod coverage;
mod detect;
mod evaluate;
mod json;
mod names;
mod places;
mod questions;
mod read;
mod record;
mod rule;
mod sources;
#[doc(hidden)]
mod tables;
mod view;

/// What generated code names.
#[doc(hidden)]
pub mod private {
    pub use super::record::route;
    pub use super::rule::{About, Home};
    pub use super::tables::*;
    pub use super::{Record, Rule, Sigma};
}

use alloc::vec::Vec;

pub use coverage::Coverage;
pub use json::JsonError;
pub use record::Record;
pub use rule::Rule;

use crate::Episodes;

/// An enum that [`#[sigma]`](macro@crate::sigma) has filled with rules. Never implement it by hand.
pub trait Sigma: Episodes<Span = core::time::Duration> {
    /// The path of each rule that was left out, and the reason.
    const LEFT_OUT: &'static [(&'static str, &'static str)];

    /// The path of each rule for these records whose status is `deprecated` or `unsupported`. Such
    /// a rule is never compiled.
    const DEPRECATED: &'static [&'static str];

    /// The detection rules that alert on a record, in the order of the variants. It has no state,
    /// so any thread may call it. Correlations need [`route_at`](crate::Keyed::route_at).
    #[must_use]
    fn matches(record: &Record<Self>) -> alloc::vec::IntoIter<Self> {
        Vec::from_iter(record.evaluation().matches()).into_iter()
    }

    /// What the rule's file says of it.
    #[must_use]
    fn rule(self) -> &'static Rule {
        &Self::__tables().rules[self.__index()]
    }

    #[doc(hidden)]
    fn __tables() -> &'static tables::Tables;
}
