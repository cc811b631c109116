//! Scans logs with Sigma rules that are compiled in, and prints each alert as a line of JSON.
//!
//! `input/` cuts the logs into batches. Any thread runs the detections on a batch, in `detect.rs`.
//! `sink.rs` takes the findings in order, and gives the few records that correlations need to `correlate.rs`.

mod correlate;
mod detect;
mod input;
mod options;
mod output;
mod rules;
mod sink;
mod sort;
mod summary;
mod threads;

use std::io;
use std::sync::Mutex;

use clap::{CommandFactory, Parser};
use detect::Detector;
use example_common::quiet::{self, lock};
use input::{Batches, Log};
use options::Options;
use sink::Sink;

fn main() {
    let options = Options::parse();
    let result = if options.rules { rules::list().map(|()| true) } else { scan(&options) };
    end(result)
}

/// Ends the process at once, since another thread may be waiting for a pipe.
fn end(result: io::Result<bool>) -> ! {
    std::process::exit(match result {
        Ok(is_whole) => (!is_whole).into(),
        // A reader such as `head` has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
        Err(error) => {
            summary::say(format_args!("error: {error}"));
            1
        }
    })
}

/// Returns whether every log could be scanned.
fn scan(options: &Options) -> io::Result<bool> {
    let logs = match &options.logs[..] {
        [] if cfg!(sample_rules) => {
            summary::say("no log is named, so this is a made-up sample; `--help` says more");
            vec![Log::sample()]
        }
        [] => Options::command()
            .error(clap::error::ErrorKind::MissingRequiredArgument, "name a log, a folder, or `-`")
            .exit(),
        paths => input::find(paths)?,
    };
    let detector = Detector::new(options, rules::shown(options)?)?;
    let (mut batches, sink) =
        (Batches::new(&logs), Mutex::new(Sink::new(options, &logs, detector.clone())?));
    let or_end = |result: io::Result<()>| result.unwrap_or_else(|error| end(Err(error)));
    quiet::watch(
        Log::is_live(&logs).then(|| options.disorder()),
        || lock(&sink).needed(),
        || or_end(lock(&sink).on_quiet()),
        || {
            let take = |findings| or_end(lock(&sink).take(findings));
            threads::in_order(options.threads(), || batches.next(), &detector, Detector::scan, take)
        },
    )?;
    lock(&sink).finish()
}
