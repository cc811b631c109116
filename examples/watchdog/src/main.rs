//! Reads `DEVICE EVENT` lines as they come, and reports a device that falls silent, one that is
//! back, and a job that starts and never ends.
//!
//! `cargo run --manifest-path examples/watchdog/Cargo.toml [-- --state FILE]`

mod state;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::pin::pin;
use std::time::Duration;

use episode_runtime::{Alert, Episodes, Keyed};
use state::State;
use tokio::io::{AsyncBufRead, AsyncBufReadExt, BufReader};
use tokio::time::{Instant, sleep_until};

const SILENCE: Duration = Duration::from_secs(10);
const LONGEST_JOB: Duration = Duration::from_secs(30);

#[derive(Episodes, Clone, Copy)]
#[episodes(event = &str, within = SILENCE)]
enum Fault {
    #[episode(_, !_, latch = true)]
    Silent,
    #[episode("start", !"end", within = LONGEST_JOB)]
    Stuck,
}

type Devices = Keyed<String, Fault>;

const USAGE: &str = "usage: watchdog [--state FILE] < LINES

Each line is `DEVICE EVENT`. A job runs from `start` to `end`.
With `--state`, it carries on from FILE, and saves that as it goes.";

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let path = match &arguments[..] {
        [] => None,
        [option, path] if option == "--state" => Some(Path::new(path)),
        [option] if option == "--state" => {
            eprintln!("watchdog: `--state` needs the name of a file");
            std::process::exit(2);
        }
        _ => return println!("{USAGE}"),
    };
    let result =
        watch(BufReader::new(tokio::io::stdin()), std::io::stdout(), path, stop_signal()).await;
    if let Err(error) = &result {
        eprintln!("watchdog: {error}");
    }
    // Returning would wait for the thread that reads standard input.
    std::process::exit(result.is_err().into());
}

/// Ctrl-C, or the signal by which a service is stopped.
async fn stop_signal() -> std::io::Result<()> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let mut terminate = signal(SignalKind::terminate())?;
        tokio::select! {
            _ = terminate.recv() => Ok(()),
            result = tokio::signal::ctrl_c() => result,
        }
    }
    #[cfg(not(unix))]
    tokio::signal::ctrl_c().await
}

/// With a state, it runs until the input has ended or `stop` comes, and leaves the waits to the next
/// run. Without one, it runs until the input has ended and nothing waits.
async fn watch(
    input: impl AsyncBufRead + Unpin,
    mut out: impl Write,
    path: Option<&Path>,
    stop: impl Future<Output = std::io::Result<()>>,
) -> Result<(), Box<dyn Error>> {
    let (mut state, mut devices) = match path {
        Some(path) => State::open(path, &mut out).map(|(state, devices)| (Some(state), devices))?,
        None => (None, Devices::new()),
    };
    // The clock goes on from where it was saved, so an outage is no silence. It first stands still
    // until each healthy device has had its turn to speak.
    let grace = if devices.is_empty() { Duration::ZERO } else { SILENCE };
    let (saved_at, resumed) = (devices.now(), Instant::now() + grace);
    let (mut lines, mut is_open, mut stop) = (input.split(b'\n'), true, pin!(stop));
    while is_open || state.is_none() {
        let wake_at = devices.wake_at().map(|time| resumed + time.saturating_sub(saved_at));
        let wake_at = wake_at.into_iter().chain(state.as_ref().and_then(State::save_at)).min();
        let line = tokio::select! {
            line = lines.next_segment(), if is_open => line?.or_else(|| {
                is_open = false;
                None
            }),
            () = sleep_until(wake_at.unwrap_or(resumed)), if wake_at.is_some() => None,
            result = &mut stop, if state.is_some() => {
                result?;
                break;
            }
            else => break,
        };

        let now = saved_at + resumed.elapsed();
        let mut alerts = Vec::from_iter(devices.advance_to(now)?);
        let line = String::from_utf8_lossy(line.as_deref().unwrap_or_default());
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            [device, event] => {
                alerts.extend(
                    devices.push_at(device, now, event)?.map(|alert| (device.into(), alert)),
                );
            }
            _ => eprintln!("watchdog: expected `DEVICE EVENT`, and skipped {line:?}"),
        }
        // Before they are saved, since a page that comes twice is better than none.
        alerts.iter().try_for_each(|(device, alert)| report(&mut out, device, *alert))?;
        if let Some(state) = &mut state {
            state.follow(&devices, !line.is_empty(), !alerts.is_empty())?;
        }
    }
    Ok(state.map_or(Ok(()), |mut state| state.save(&devices))?)
}

fn report(out: &mut impl Write, device: &str, alert: Alert<Fault>) -> std::io::Result<()> {
    let (time, device) = (alert.time().as_secs_f64(), device.escape_debug());
    if alert.is_resolved() {
        // The span of a resolution runs from the alert, which came after the silence began.
        writeln!(out, "{time:.1}s  Back  {device}  after {:.1?}", SILENCE + alert.span())
    } else {
        let fault = alert.episode().episode_name();
        writeln!(out, "{time:.1}s  {fault}  {device}  for {:?}", alert.span())
    }
}
