//! Runs seven rules over Sysmon events, and prints each alert as a line of JSON.
//! Start with `rules.rs`.
//!
//! `cargo run --release --example endpoint [FILE | -]`

mod alert;
mod ends;
mod fields;
#[path = "../common/input.rs"]
mod input;
#[path = "../common/lines.rs"]
#[expect(dead_code, reason = "JSON shows by itself whether a line is whole")]
mod lines;
#[path = "../common/quiet.rs"]
mod quiet;
mod rules;
mod sysmon;
#[path = "../common/time.rs"]
mod time;
mod totals;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Duration;

use alert::Alert;
use ends::Ends;
use episode_runtime::{Key, Released, Reorder, Tracer};
use input::{Input, about};
use lines::Line;
use quiet::lock;
use rules::{Event, Rule};
use sysmon::{DISORDER, LONGEST_LINE, MAX_LEAP};
use totals::Totals;

struct Endpoint {
    /// `route_at` refuses a time that goes backwards, so a `Reorder` stands before it.
    sorter: Reorder<Duration, (u64, Event)>,
    detector: Detector,
}

#[derive(Default)]
struct Detector {
    /// Each event's note is the number of its line.
    rules: Tracer<Key, Rule, u64>,
    ends: Ends,
    totals: Totals,
    alerts: u64,
}

fn main() -> ExitCode {
    const USAGE: &str = "usage: endpoint [FILE | -]\n\nReads Sysmon events as JSON lines, and prints alerts as JSON lines.";
    let result = match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => {
            eprintln!("No file given: reading a short made-up sample.");
            run(Box::new(&include_bytes!("sample.jsonl")[..]))
        }
        [flag] if flag == "-h" || flag == "--help" => writeln!(io::stdout(), "{USAGE}"),
        [path] => input::open(path).and_then(run).map_err(about(path)),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    input::exit("endpoint", result)
}

fn run(input: Input) -> io::Result<()> {
    let sorter = Reorder::new(DISORDER).with_max_leap(MAX_LEAP);
    let (endpoint, mut taken) =
        (Mutex::new(Endpoint { sorter, detector: Detector::default() }), Ok(()));
    let read = quiet::watch(
        DISORDER,
        || lock(&endpoint).detector.totals.events,
        // If the output is closed, the next alert or the end of the input will find that again.
        || _ = lock(&endpoint).drain(),
        || {
            lines::read(input, LONGEST_LINE, |line| {
                taken = lock(&endpoint).take(&line);
                taken.is_ok()
            })
        },
    );
    taken?;
    // Even if the input broke off, what came before counts.
    let mut endpoint = lock(&endpoint);
    endpoint.drain()?;
    let Detector { rules, ends, totals, alerts } = &mut endpoint.detector;
    ends.finish();
    eprintln!("{alerts} alerts from {totals}");
    totals::tell_of_evictions(rules.evicted());
    read.and(totals.finish())
}

impl Endpoint {
    fn take(&mut self, line: &Line) -> io::Result<()> {
        let Detector { ends, totals, .. } = &mut self.detector;
        totals.lines += 1;
        match sysmon::read(&line.bytes, line.is_too_long) {
            Err(fault) => totals.fault(&fault)?,
            Ok(None) => {}
            Ok(Some(sysmon)) => {
                totals.event(sysmon.time, sysmon.missing);
                ends.event(&sysmon.event);
                match self.sorter.push(sysmon.time, (totals.lines, sysmon.event)) {
                    Ok(ready) => self.detector.detect(ready)?,
                    Err(_) => totals.too_late(),
                }
            }
        }
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        self.detector.detect(self.sorter.drain())
    }
}

impl Detector {
    /// One call takes an event to every rule, under each rule's key, and ends overdue waits.
    fn detect(&mut self, ready: Released<Duration, (u64, Event)>) -> io::Result<()> {
        for (time, (line, event)) in ready {
            for (key, trace) in
                self.rules.route_at(time, event, || line).map_err(io::Error::other)?
            {
                if let Rule::Lingering = trace.alert().episode() {
                    self.ends.lingering(alert::host(&key));
                }
                let alert = Alert::new(&key, &trace, |&line| line);
                writeln!(io::stdout(), "{}", serde_json::to_string(&alert)?)?;
                self.alerts += 1;
            }
        }
        Ok(())
    }
}
