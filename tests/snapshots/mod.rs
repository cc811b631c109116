//! Saving and restoring. The random suites do it too, at every kind of moment.

mod changes;
mod damage;
mod exercise;
mod restarts;
#[allow(unused_must_use, reason = "the file is never edited")]
mod samples;
mod samples_2;
mod samples_3;
mod samples_4;
mod tuning;
mod unresolved;
