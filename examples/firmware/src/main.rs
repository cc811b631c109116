//! Watches a pump for three faults, on a Cortex-M0 with no allocator.
//!
//! `cargo build --release --target thumbv6m-none-eabi`, in this folder.
#![no_std]
#![no_main]

use core::hint::black_box;

use episode_runtime::{Episodes, Monitor};
use panic_halt as _;

#[derive(Clone, Copy)]
enum Reading {
    Normal,
    Start,
    Stall,
    Hot,
    NoFlow,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Reading, window = 30)]
enum Fault {
    #[episode(Reading::Start, Reading::Stall, Reading::Stall)]
    Jammed,
    #[episode(Reading::Start, !Reading::Normal, Reading::NoFlow, Reading::Hot)]
    RunningDry,
    #[episode([Reading::Hot; 3], overlap = false)]
    Overheating,
}

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns this into a safe `&mut`. As a static, it shows in the RAM figure.
    static mut MONITOR: Monitor<Fault> = Monitor::new();
    loop {
        for alert in MONITOR.push(read_sensor()) {
            raise(alert.episode(), alert.span());
        }
    }
}

/// Stands in for a driver. The compiler cannot tell which reading comes.
fn read_sensor() -> Reading {
    use Reading::*;
    black_box([Normal, Start, Stall, Hot, NoFlow])[0]
}

/// Stands in for a lamp or a radio.
fn raise(fault: Fault, span: u64) {
    black_box((fault, span));
}
