//! Ends the process with one line when a peer dies or stalls. Left to itself, timely panics at
//! the first and waits for ever on the second.

use std::io;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use example_common::input;

static HAS_PROGRESSED: AtomicBool = AtomicBool::new(false);

pub fn note_progress() {
    HAS_PROGRESSED.store(true, Ordering::Relaxed);
}

/// Only the first thread to fail is heard.
pub fn end(error: io::Error) -> ! {
    static ENDING: Mutex<()> = Mutex::new(());
    let _first = ENDING.lock();
    std::process::exit((input::exit(Err(error)) != ExitCode::SUCCESS).into())
}

pub fn watch(timeout: Duration) {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let thread = std::thread::current();
        let name = thread.name().unwrap_or_default();
        match name.strip_prefix("timely:recv-").or(name.strip_prefix("timely:send-")) {
            Some(peer) => end(io::Error::other(format!(
                "lost the connection to process {peer}; start all the processes again"
            ))),
            None => usual(panic),
        }
    }));
    std::thread::spawn(move || {
        const NAP: Duration = Duration::from_millis(100);
        // Naps are counted, so that time in which this process was itself suspended is not.
        let mut waited = Duration::ZERO;
        while waited < timeout {
            std::thread::sleep(NAP);
            let has_progressed = HAS_PROGRESSED.swap(false, Ordering::Relaxed);
            waited = if has_progressed { Duration::ZERO } else { waited + NAP };
        }
        end(io::Error::other(format!(
            "no progress for {timeout:?}, so a process has stalled or the network is down; \
             start all the processes again"
        )))
    });
}
