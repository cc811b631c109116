//! Matching text: the operators `like` and `ilike`, and string literals in patterns.
//! It knows nothing of episodes.

#[cfg(feature = "text")]
pub mod glob;
#[cfg(feature = "text")]
mod index;
mod literals;
#[cfg(feature = "text")]
mod subject;

pub use literals::Literals;
#[cfg(feature = "text")]
pub use {
    index::{Clause, Index},
    subject::Subject,
};
