//! What needs neither files nor threads, and so also runs on other targets. Most of it is random
//! pattern sets, against the reference.

#[path = "../random/common.rs"]
mod common;
#[path = "../random/event_window.rs"]
mod event_window;
mod paper;
mod slices;
mod steps;
#[path = "../random/time_window.rs"]
#[cfg(not(target_family = "wasm"))]
mod time_window;

mod event_windows {
    include!(concat!(env!("OUT_DIR"), "/counted.rs"));
}

#[cfg(not(target_family = "wasm"))]
mod time_windows {
    include!(concat!(env!("OUT_DIR"), "/timed.rs"));
}
