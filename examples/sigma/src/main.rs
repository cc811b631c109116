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
use messages::say;
use options::Options;
use rules::Choice;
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
            say(format_args!("error: {error}"));
            1
        }
    })
}

/// Returns whether every log was read whole and understood.
fn scan(options: &Options) -> io::Result<bool> {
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
    let choice = Choice::new(options)?;
    let detector = Detector::new(options, &choice, &logs);
    let mut batches = Batches::new(&logs);
    let sink = Mutex::new(Sink::new(options, &choice, &logs)?);
    let or_end = |result: io::Result<()>| result.unwrap_or_else(|error| end(Err(error)));
    quiet::watch(
        Log::is_live(&logs).then(|| options.disorder()),
        || lock(&sink).hits(),
        || or_end(lock(&sink).on_quiet()),
        || {
            let take = |findings| or_end(lock(&sink).take(findings));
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
    Ok(lock(&sink).finish()? && !choice.has_unknown_source)
}
