//! Notices that a pipe has gone quiet, so that the events which wait to be sorted can go on.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Follows a count of events.
pub struct Quiet {
    patience: Duration,
    count: u64,
    /// When the count last changed, unless that spell has been reported.
    since: Option<Instant>,
}

impl Quiet {
    pub fn new(patience: Duration) -> Self {
        Self { patience, count: 0, since: Some(Instant::now()) }
    }

    /// True once for each time that `count` stands still for long enough.
    pub fn has_begun(&mut self, count: u64) -> bool {
        if std::mem::replace(&mut self.count, count) != count {
            self.since = Some(Instant::now());
            return false;
        }
        self.since.take_if(|since| since.elapsed() >= self.patience).is_some()
    }
}

/// Runs `work`. Meanwhile, it calls `on_quiet` each time that `count` has stood still for nearly as
/// long as `bound`. A file has no bound, since its alerts must not depend on how fast it is read.
pub fn watch<T>(
    bound: Option<Duration>,
    count: impl Fn() -> u64 + Send,
    on_quiet: impl Fn() + Send,
    work: impl FnOnce() -> T,
) -> T {
    let Some(bound) = bound else { return work() };
    let (running, ended) = mpsc::channel::<()>();
    let tick = (bound / 20).max(Duration::from_millis(10));
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut quiet = Quiet::new(17 * tick);
            while ended.recv_timeout(tick) == Err(RecvTimeoutError::Timeout) {
                if quiet.has_begun(count()) {
                    on_quiet();
                }
            }
        });
        // Its drop ends the other thread.
        let _running = running;
        work()
    })
}
