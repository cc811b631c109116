//! Random rules with absences, limits, tallies, buckets, latches, keys and conditions on text, and
//! their restarts, against the reference. `portable/` has the plain ones.

mod routes;
mod text;
mod waits;

include!(concat!(env!("OUT_DIR"), "/waits.rs"));
include!(concat!(env!("OUT_DIR"), "/routes.rs"));
