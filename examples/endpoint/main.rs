//! Runs seven rules over Sysmon events, and prints each alert as a line of JSON.
//! Start with `rules.rs`.
//!
//! `cargo run --release --example endpoint [FILE | -]`

#[path = "../common/input.rs"]
mod input;
#[path = "../common/lines.rs"]
#[expect(dead_code, reason = "JSON shows by itself whether a line is whole")]
mod lines;
mod rules;
mod sysmon;
mod totals;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use episode_runtime::{Episodes, Key, Released, Reorder, Tracer};
use input::{Input, about, invalid};
use lines::Line;
use rules::{Event, Rule};
use totals::Totals;

/// How far out of order a line may be.
const DISORDER: Duration = Duration::from_secs(10);
/// A line further ahead than this moves the clock only if the next one bears it out.
const MAX_LEAP: Duration = Duration::from_secs(3600);
const LONGEST_LINE: u64 = 1 << 24;

/// Each event's note is the number of its line.
type Detector = Tracer<Key, Rule, u64>;
type Sorter = Reorder<Duration, (u64, Event)>;

#[derive(serde::Serialize)]
struct Alert {
    rule: &'static str,
    time: String,
    key: String,
    lines: Vec<u64>,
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
    // `route_at` refuses a time that goes backwards, so a `Reorder` stands before it.
    let mut sorter = Sorter::new(DISORDER).with_max_leap(MAX_LEAP);
    let (mut detector, mut totals, mut taken) = (Detector::new(), Totals::default(), Ok(()));
    let read = lines::read(input, LONGEST_LINE, |line| {
        taken = take(&line, &mut sorter, &mut detector, &mut totals);
        taken.is_ok()
    });
    taken?;
    // Even if the input broke off, what came before counts.
    detect(sorter.drain(), &mut detector, &mut totals)?;
    read.and(totals.finish(detector.evicted()))
}

fn take(
    line: &Line,
    sorter: &mut Sorter,
    detector: &mut Detector,
    totals: &mut Totals,
) -> io::Result<()> {
    totals.lines += 1;
    let text = String::from_utf8_lossy(&line.bytes);
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\0'));
    let opens_array = text
        .strip_prefix('[')
        .is_some_and(|rest| matches!(rest.trim_start().chars().next(), None | Some('{' | ']')));
    if opens_array && totals.events == 0 {
        return Err(invalid(
            "it is a JSON array, and one object per line is needed; pipe it through `jq -c '.[]'` and read `-`",
        ));
    }
    match sysmon::read(text) {
        _ if text.is_empty() => {}
        _ if line.is_too_long => totals.unreadable("it is longer than 16 MiB"),
        Err(cause) => totals.unreadable(&cause),
        Ok(None) => {}
        Ok(Some((time, event))) => {
            totals.event(time, &event);
            match sorter.push(time, (totals.lines, event)) {
                Ok(ready) => detect(ready, detector, totals)?,
                Err(_) => totals.too_late(),
            }
        }
    }
    Ok(())
}

/// One call takes an event to every rule, under each rule's key, and ends overdue waits.
fn detect(
    ready: Released<Duration, (u64, Event)>,
    detector: &mut Detector,
    totals: &mut Totals,
) -> io::Result<()> {
    for (time, (line, event)) in ready {
        for (key, trace) in detector.route_at(time, event, || line).map_err(io::Error::other)? {
            let alert = Alert {
                rule: trace.alert().episode().episode_name(),
                time: sysmon::stamp(trace.alert().time()),
                key: key.to_string(),
                lines: trace.steps().map(|(_, &line)| line).collect(),
            };
            writeln!(io::stdout(), "{}", serde_json::to_string(&alert)?)?;
            totals.alerts += 1;
        }
    }
    Ok(())
}
