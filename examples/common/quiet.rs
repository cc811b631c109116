//! Notices that a pipe has gone quiet, so that the events which wait to be sorted can go on.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`. Meanwhile, it calls `on_quiet` each time that `count` has stood still for nearly as long as `bound`.
pub fn watch<T>(
    bound: Duration,
    count: impl Fn() -> u64 + Send,
    on_quiet: impl Fn() + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (running, ended) = mpsc::channel::<()>();
    let tick = (bound / 20).max(Duration::from_millis(10));
    thread::scope(|scope| {
        scope.spawn(move || {
            let (mut last, mut quiet_ticks) = (0, 0_u64);
            while ended.recv_timeout(tick) == Err(RecvTimeoutError::Timeout) {
                let now = count();
                quiet_ticks =
                    if std::mem::replace(&mut last, now) == now { quiet_ticks + 1 } else { 0 };
                if quiet_ticks == 17 {
                    on_quiet();
                }
            }
        });
        // Its drop ends the other thread.
        let _running = running;
        work()
    })
}
