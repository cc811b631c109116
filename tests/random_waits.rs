//! Random pattern sets with absences, limits, tallies, buckets, latches and keys, and their
//! restarts, against the reference.

#[path = "random/routes.rs"]
mod routes;
#[path = "random/waits.rs"]
mod waits;

include!(concat!(env!("OUT_DIR"), "/waits.rs"));
include!(concat!(env!("OUT_DIR"), "/routes.rs"));
