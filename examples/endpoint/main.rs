//! Runs seven rules over Sysmon events, and prints each alert as a line of JSON.
//! Start with `rules.rs`.
//!
//! `cargo run --release --example endpoint [FILE | -]`

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Duration;

use endpoint_rules::alert::{self, Alert};
use endpoint_rules::ends::Ends;
use endpoint_rules::rules::{Event, Rule};
use endpoint_rules::sysmon::{self, BOUNDS, LONGEST_LINE};
use endpoint_rules::totals::{self, Totals};
use episode_runtime::{Key, Released, Tracer};
use example_common::input::{self, Input, about};
use example_common::lines::{self, Line};
use example_common::order::Sorter;
use example_common::output::{Stdout, json_line};
use example_common::quiet::{self, lock};
use example_common::skew::Skew;

struct Endpoint {
    skew: Skew<(u64, Event)>,
    sorting: Sorting,
}

struct Sorting {
    /// `route_at` refuses a time that goes backwards, so the `Reorder` in this stands before it.
    sorter: Sorter<(u64, Event)>,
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
            example_common::say!("No file given: reading a short made-up sample.");
            run(Box::new(&include_bytes!("sample.jsonl")[..]), false)
        }
        [flag] if flag == "-h" || flag == "--help" => writeln!(io::stdout(), "{USAGE}"),
        [path] => {
            input::open(path).and_then(|log| run(log, input::is_pipe(path))).map_err(about(path))
        }
        _ => {
            example_common::say!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    input::exit(result)
}

fn run(input: Input, is_pipe: bool) -> io::Result<()> {
    let sorting = Sorting { sorter: Sorter::new(BOUNDS), detector: Detector::default() };
    let endpoint = Mutex::new(Endpoint { skew: Skew::new(BOUNDS), sorting });
    let mut taken = Ok(());
    let read = quiet::watch(
        is_pipe.then_some(BOUNDS.disorder),
        || lock(&endpoint).sorting.detector.totals.events,
        // If the output is closed, the next alert or the end of the input will find that again.
        || _ = lock(&endpoint).pause(),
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
    let Endpoint { skew, sorting } = &mut *endpoint;
    sorting.sort(skew.end())?;
    let Sorting { sorter, detector } = sorting;
    detector.detect(sorter.end())?;
    let Detector { rules, ends, totals, alerts } = detector;
    ends.finish();
    example_common::say!("{alerts} alerts from {totals}");
    totals::tell_of_evictions(rules.evicted());
    read.and(totals.finish())
}

impl Endpoint {
    fn take(&mut self, line: &Line) -> io::Result<()> {
        let Detector { ends, totals, .. } = &mut self.sorting.detector;
        totals.lines += 1;
        match sysmon::read(&line.bytes, line.is_too_long) {
            Err(fault) => totals.fault(&fault)?,
            Ok(None) => {}
            Ok(Some(sysmon)) => {
                totals.event(sysmon.time, sysmon.missing);
                ends.event(&sysmon.event);
                let (host, item) = (sysmon.event.0.clone(), (totals.lines, sysmon.event));
                self.sorting.sort(self.skew.push(&host, sysmon.time, item))?;
            }
        }
        Ok(())
    }

    fn pause(&mut self) -> io::Result<()> {
        self.sorting.sort(self.skew.pause())?;
        self.sorting.detector.detect(self.sorting.sorter.pause())
    }
}

impl Sorting {
    fn sort(
        &mut self,
        mut events: impl Iterator<Item = (Duration, (u64, Event))>,
    ) -> io::Result<()> {
        events.try_for_each(|(time, event @ (line, _))| match self.sorter.push(time, event) {
            Ok(ready) => self.detector.detect(ready),
            Err(refused) => self.detector.totals.refused(line, refused.is_leap()),
        })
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
                writeln!(Stdout, "{}", json_line(&serde_json::to_string(&alert)?))?;
                self.alerts += 1;
            }
        }
        Ok(())
    }
}
