//! What `#[sigma]` compiles to. Nothing else in the crate uses it.
//!
//! A record is read into one buffer, its log sources are chosen, and the tables of each are
//! evaluated. Only a rule that a correlation names becomes a test of the automaton.

mod checks;
mod detect;
mod folded;
mod names;
mod places;
mod read;
mod record;
mod rule;
mod sources;
mod steps;
#[doc(hidden)]
pub mod tables;

use alloc::vec::Vec;

pub use record::Record;
pub use rule::Rule;

use crate::Episodes;

/// An enum that [`#[sigma]`](macro@crate::sigma) has filled with rules. Never implement it by hand.
pub trait Sigma: Episodes<Span = core::time::Duration> {
    /// The path of each rule that was left out, and the reason.
    const LEFT_OUT: &'static [(&'static str, &'static str)];

    /// The detection rules that alert on a record, in the order of the variants. It has no state,
    /// so any thread may call it. Correlations need [`route_at`](crate::Keyed::route_at).
    #[must_use]
    fn matches(record: &Record<Self>) -> alloc::vec::IntoIter<Self> {
        let mut variants = Vec::new();
        detect::each_match(&record.content, false, &mut |detection, _| {
            variants
                .extend(detection.alerts.then(|| Self::EPISODES[usize::from(detection.variant)]));
        });
        variants.sort_unstable_by_key(|variant| variant.__index());
        variants.into_iter()
    }

    /// What the rule's file says of it.
    #[must_use]
    fn rule(self) -> &'static Rule {
        &Self::__tables().rules[self.__index()]
    }

    #[doc(hidden)]
    fn __tables() -> &'static tables::Tables;
}
