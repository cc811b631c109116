//! Random rules with absences, limits, tallies, measures, buckets, latches, keys and conditions on text, and
//! their restarts, against the reference. `portable/` has the plain ones.

mod measures;
mod routes;
mod text;
mod waits;

include!(concat!(env!("OUT_DIR"), "/waits.rs"));
include!(concat!(env!("OUT_DIR"), "/routes.rs"));
include!(concat!(env!("OUT_DIR"), "/measures.rs"));
