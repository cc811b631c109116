//! The even-numbered random pattern sets with event windows, against the reference.

#[path = "random/common.rs"]
mod common;
#[path = "random/event_window.rs"]
mod event_window;

include!(concat!(env!("OUT_DIR"), "/even.rs"));
