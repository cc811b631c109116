//! Matching text: the operators `like` and `ilike`, and string literals in patterns.
//! It knows nothing of episodes.

#[cfg(feature = "text")]
pub(crate) mod like;
mod literals;

pub use literals::Literals;
