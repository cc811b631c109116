//! Random pattern sets with time windows, against the reference.

#[path = "random/common.rs"]
mod common;
#[path = "random/time_window.rs"]
mod time_window;

include!(concat!(env!("OUT_DIR"), "/timed.rs"));
