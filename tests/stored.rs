//! The two promises: programs that were written against a release, and what they saved.

mod released;
mod snapshots;
