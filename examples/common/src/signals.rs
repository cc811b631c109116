//! The signals after which the state is saved.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

/// Calls `stop` on another thread, soon after the program is asked to end.
pub fn on_stop(stop: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let is_asked = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
        signal_hook::flag::register(signal, is_asked.clone())?;
    }
    std::thread::spawn(move || {
        while !is_asked.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(50));
        }
        stop();
    });
    Ok(())
}

/// SIGHUP, if it is known not to be ignored. `nohup` ignores it, and a handler would undo that.
fn hang_up() -> Option<i32> {
    const SIGHUP: i32 = 1;
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    let ignored = u128::from_str_radix(ignored.trim(), 16).ok()?;
    (ignored & 1 << (SIGHUP - 1) == 0).then_some(SIGHUP)
}
