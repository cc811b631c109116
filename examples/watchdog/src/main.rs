//! Reads `DEVICE EVENT` lines as they come, and reports a device that falls silent, one that is
//! back, and a job that starts and never ends.
//!
//! `cargo run --manifest-path examples/watchdog/Cargo.toml [-- --state FILE]`

mod state;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use episode_runtime::{Alert, Episodes, Key, Keyed, Watch};
use example_common::{input, lines, signals};
use state::State;

const SILENCE: Duration = Duration::from_secs(10);
const LONGEST_JOB: Duration = Duration::from_secs(30);
/// How often it prints its alerts and saves its state.
const TURN: Duration = Duration::from_millis(200);
const LONGEST_LINE: u64 = 1 << 16;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = &str, within = SILENCE)]
enum Fault {
    #[episode(_, !_, latch = true)]
    Silent,
    #[episode("start", !"end", within = LONGEST_JOB)]
    Stuck,
}

/// Reads `DEVICE EVENT` lines from standard input. A job runs from `start` to `end`.
#[derive(clap::Parser)]
struct Options {
    /// Carry on from FILE if it exists, and keep it up to date
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
}

fn main() -> ExitCode {
    let Options { state } = clap::Parser::parse();
    input::exit(run(state.as_deref()))
}

/// With a state, it runs until the input has ended or a signal comes, and leaves the waits to the next
/// run. Without one, it runs until the input has ended and nothing waits.
fn run(path: Option<&Path>) -> io::Result<()> {
    let (stop, stopped) = mpsc::channel();
    let (mut state, devices) = match path {
        Some(path) => {
            let stop = stop.clone();
            signals::on_stop(move || _ = stop.send(Ok(())))?;
            State::open(path).map(|(state, devices)| (Some(state), devices))?
        }
        None => (None, Keyed::new()),
    };
    let (watch, inbox) = Watch::resume(devices);
    let (sender, input_stop) = (watch.clone(), stop.clone());
    std::thread::spawn(move || input_stop.send(read(&sender)));

    let mut end = None;
    loop {
        end = stopped.recv_timeout(TURN).ok().or(end);
        if let Some(state) = &mut state {
            let (devices, alerts) = inbox.checkpoint();
            state.deliver(&devices, alerts.iter().map(line).collect(), end.is_some())?;
            if let Some(result) = end {
                return result;
            }
        } else {
            print(std::iter::from_fn(|| inbox.try_next()).map(|alert| line(&alert)))?;
            if end.is_some() {
                let (devices, alerts) = inbox.checkpoint();
                print(alerts.iter().map(line))?;
                if let Some(result) =
                    end.take_if(|result| result.is_err() || devices.wake_at().is_none())
                {
                    return result;
                }
            }
        }
    }
}

fn read(watch: &Watch<Fault>) -> io::Result<()> {
    lines::read(Box::new(io::BufReader::new(io::stdin())), LONGEST_LINE, |line| {
        let text = String::from_utf8_lossy(&line.bytes);
        match text.trim_start_matches('\u{feff}').split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            [device, event] if !line.is_too_long => {
                while watch.send_for(device, event).is_err() {
                    std::thread::sleep(TURN);
                }
            }
            _ => {
                example_common::say!("watchdog: expected `DEVICE EVENT`, and skipped {text:?}")
            }
        }
        true
    })
}

fn print(lines: impl IntoIterator<Item: std::fmt::Display>) -> io::Result<()> {
    let mut out = io::BufWriter::new(example_common::output::Stdout);
    lines.into_iter().try_for_each(|line| writeln!(out, "{line}"))?;
    out.flush()
}

fn date(time: Duration) -> impl std::fmt::Display {
    chrono::DateTime::from_timestamp_nanos(time.as_nanos() as i64).format("%F %T")
}

fn line((device, alert): &(Key, Alert<Fault>)) -> String {
    let (time, device) = (date(alert.time()), device.to_string());
    if alert.is_resolved() {
        // The span of a resolution runs from the alert, which came after the silence began.
        format!("{time}  Back  {}  after {:.1?}", device.escape_debug(), SILENCE + alert.span())
    } else {
        format!(
            "{time}  {}  {}  for {:?}",
            alert.episode().episode_name(),
            device.escape_debug(),
            alert.span()
        )
    }
}
