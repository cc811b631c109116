//! Saving and restoring. The random suites do it too, at every kind of moment.

mod changes;
mod damage;
mod exercise;
mod restarts;
#[allow(unused_must_use, reason = "the file is never edited")]
mod samples;
mod samples_2;
mod samples_3;
mod samples_30ea068;
mod samples_4;
mod samples_5;
mod samples_ca294b2;
mod samples_e5d63f4;
mod samples_f29e07e;
mod tuning;
mod unresolved;
