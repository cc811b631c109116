//! Scans logs with Sigma rules that are compiled in, and prints each alert as a line of JSON.
//!
//! It is a line of stages. `input/` finds the logs and cuts them into batches. Any thread runs the
//! detections on a batch, and formats their evidence, in `detect/`. `sink.rs` takes the findings in
//! order, and passes them through `unique.rs`, `correlate.rs` and `report/`.

mod correlate;
mod detect;
mod escape;
mod input;
mod members;
mod messages;
mod options;
mod report;
mod rules;
mod sink;
mod sort;
mod threads;
mod unique;
mod verdicts;

use std::io;
use std::sync::Mutex;

use clap::{CommandFactory, Parser};
use detect::Detector;
use example_common::quiet::{self, lock};
use input::{Batch, Batches, Log};
use messages::{fail, say};
use options::Options;
use rules::Choice;
use sink::Sink;

fn main() {
    // A signal's thread borrows these for as long as the process lasts.
    let options = Box::leak(Box::new(Options::parse()));
    rules::check_environment();
    end(if options.rules { rules::list() } else { scan(options) })
}

/// Ends the process at once, since another thread may be waiting for a pipe.
fn end(result: io::Result<()>) -> ! {
    // With a closed pipe, a reader such as `head` has seen enough.
    result
        .err()
        .filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        .into_iter()
        .for_each(fail);
    std::process::exit(messages::has_failed().into())
}

fn scan(options: &'static Options) -> io::Result<()> {
    let logs = match &options.logs[..] {
        [] if cfg!(sample_rules) => {
            say("no log is named, so this is a made-up sample; `--help` says more");
            vec![Log::sample()]
        }
        [] => Options::command()
            .error(clap::error::ErrorKind::MissingRequiredArgument, "name a log, a folder, or `-`")
            .exit(),
        paths => input::find(paths)?,
    };
    let (logs, choice) = (&*logs.leak(), &*Box::leak(Box::new(Choice::new(options)?)));
    let (detector, mut batches) = (Detector::new(options, choice, logs), Batches::new(logs));
    let sink = &*Box::leak(Box::new(Mutex::new(Sink::new(options, choice, logs)?)));
    if Log::is_live(logs) {
        example_common::signals::on_stop(|| {
            let mut sink = lock(sink);
            end(sink.stop())
        })?;
    }
    let or_end = |result: io::Result<()>| result.unwrap_or_else(|error| end(Err(error)));
    quiet::watch(
        Log::is_live(logs).then(|| options.disorder()),
        || lock(sink).hits(),
        || or_end(lock(sink).on_quiet()),
        || {
            let take = |findings| or_end(lock(sink).take(findings));
            threads::in_order(
                options.threads(),
                || batches.next(),
                Batch::is_large,
                &detector,
                Detector::scan,
                take,
            )
        },
    )?;
    // The lock is held to the end, so that a signal cannot finish it again.
    let mut sink = lock(sink);
    end(sink.finish())
}
