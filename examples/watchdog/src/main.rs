//! Reads `DEVICE EVENT` lines as they come, and reports a device that falls silent, one that is
//! back, and a job that starts and never ends.
//!
//! `cargo run --manifest-path examples/watchdog/Cargo.toml`

#[cfg(test)]
mod tests;

use std::error::Error;
use std::io::Write;
use std::time::Duration;

use episode_runtime::{Alert, Episodes, Keyed};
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

#[tokio::main(flavor = "current_thread")]
async fn main() {
    if std::env::args_os().len() > 1 {
        println!(
            "usage: watchdog < LINES\n\nEach line is `DEVICE EVENT`. A job runs from `start` to `end`."
        );
    } else if let Err(error) = watch(BufReader::new(tokio::io::stdin()), std::io::stdout()).await {
        eprintln!("watchdog: {error}");
        // Returning would wait for the thread that reads standard input.
        std::process::exit(1);
    }
}

/// Runs until the input has ended and nothing waits.
async fn watch(
    input: impl AsyncBufRead + Unpin,
    mut out: impl Write,
) -> Result<(), Box<dyn Error>> {
    // A time is a `Duration` since any epoch, so an `Instant` needs one to count from.
    let epoch = Instant::now();
    let mut devices = Keyed::<String, Fault>::new();
    let (mut lines, mut is_open) = (input.split(b'\n'), true);
    loop {
        let wake_at = devices.wake_at();
        let line = tokio::select! {
            line = lines.next_segment(), if is_open => line?.or_else(|| {
                is_open = false;
                None
            }),
            () = sleep_until(epoch + wake_at.unwrap_or_default()), if wake_at.is_some() => None,
            else => return Ok(()),
        };

        let now = epoch.elapsed();
        for (device, alert) in devices.advance_to(now)? {
            report(&mut out, &device, alert)?;
        }
        let line = String::from_utf8_lossy(line.as_deref().unwrap_or_default());
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            [device, event] => {
                for alert in devices.push_at(device, now, event)? {
                    report(&mut out, device, alert)?;
                }
            }
            _ => eprintln!("watchdog: expected `DEVICE EVENT`, and skipped {line:?}"),
        }
    }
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
