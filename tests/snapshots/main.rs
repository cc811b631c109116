//! Saving and restoring. The random suites do it too, at every kind of moment.

mod changes;
mod damage;
mod exercise;
mod restarts;
mod samples;
mod samples_2;
mod tuning;
