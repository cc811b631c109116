//! Standard error: messages, and the line of progress on a terminal.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use example_common::output::printable;

const BETWEEN_UPDATES: Duration = Duration::from_millis(200);
const CLEAR_LINE: &str = "\r\x1b[K";

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// Says why the exit status will be 1.
pub fn fail(cause: impl Display) {
    note_failure();
    say(format_args!("error: {cause}"));
}

/// For a fault that has been said, or is only counted.
pub fn note_failure() {
    HAS_FAILED.store(true, Ordering::Relaxed);
}

pub fn has_failed() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

/// If standard error is closed, there is nobody to tell.
pub fn put(text: impl Display) {
    hide_progress();
    _ = io::stderr().write_all(text.to_string().as_bytes());
}

pub fn say(message: impl Display) {
    put(format_args!("sigma: {}\n", printable(&message.to_string())));
}

/// Before anything else is written to the terminal.
pub fn hide_progress() {
    if SHOWS_PROGRESS.swap(false, Ordering::Relaxed) {
        _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
    }
}

/// When the next update is due. There is none unless standard error is a terminal.
pub struct Progress(Option<Instant>);

impl Progress {
    pub fn new() -> Self {
        Self(io::stderr().is_terminal().then(|| Instant::now() + BETWEEN_UPDATES))
    }

    pub fn show(&mut self, progress: impl Display) {
        if self.0.is_some_and(|next| Instant::now() >= next) {
            put(progress);
            SHOWS_PROGRESS.store(true, Ordering::Relaxed);
            self.0 = Some(Instant::now() + BETWEEN_UPDATES);
        }
    }
}

/// As in "1 file" and "2 files".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
