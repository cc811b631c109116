//! Watches an OpenSSH log for three attacks, per source address.
//!
//! `cargo run --release --example sshd_alerts [FILE | -]`

mod clock;
#[path = "../common/input.rs"]
mod input;
mod log;

use std::collections::HashSet;
use std::io::{self, BufRead, Write};
use std::net::IpAddr;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use episode_runtime::{Episodes, Keyed, Released, Reorder};
use log::{Auth, Record};

#[derive(Episodes, Clone, Copy, Debug)]
#[episodes(event = Auth, within = "60s")]
enum Threat {
    #[episode([Auth::Failed; 5], overlap = false)]
    BruteForce,
    #[episode(Auth::BadDns | Auth::InvalidUser, Auth::Failed, cooldown = "10m")]
    Probe,
    #[episode([Auth::Failed; 3], Auth::Accepted)]
    Breach,
}

const THREATS: [Threat; 3] = [Threat::BruteForce, Threat::Probe, Threat::Breach];

/// How far out of order a line may be.
const DISORDER: Duration = Duration::from_secs(10);
/// How long a live log may be silent before we stop waiting for earlier lines.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Watch {
    addresses: Keyed<IpAddr, Threat>,
    /// By threat: the number of alerts, and the addresses behind them.
    totals: [(u64, HashSet<IpAddr>); THREATS.len()],
    too_late: u64,
}

impl Watch {
    /// Puts the records in order, since `push_at` refuses a time that goes backwards.
    fn run(mut self, records: Receiver<(Duration, Record)>) -> io::Result<Self> {
        let mut reorder = Reorder::new(DISORDER);
        let (mut latest, mut drained) = (Duration::ZERO, Duration::ZERO);
        loop {
            match records.recv_timeout(PATIENCE) {
                Ok((time, record)) => {
                    // A straggler that only missed a drain takes the first place still open.
                    let place = if time + DISORDER >= latest { time.max(drained) } else { time };
                    latest = latest.max(time);
                    match reorder.push(place, record) {
                        Ok(ready) => self.alert(ready)?,
                        Err(_) => self.too_late += 1,
                    }
                }
                Err(RecvTimeoutError::Timeout) => {
                    drained = latest;
                    self.alert(reorder.drain())?;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return self.alert(reorder.drain()).map(|()| self);
                }
            }
        }
    }

    fn alert(&mut self, ready: Released<Duration, Record>) -> io::Result<()> {
        for (time, Record { stamp, address, event, repeats }) in ready {
            for _ in 0..repeats {
                for alert in
                    self.addresses.push_at(&address, time, event).map_err(io::Error::other)?
                {
                    let threat = format!("{:?}", alert.episode());
                    writeln!(
                        io::stdout(),
                        "{stamp}  {threat:<10}  {address:<15}  span {:?}",
                        alert.span()
                    )?;
                    let (alerts, addresses) = &mut self.totals[alert.episode() as usize];
                    *alerts += 1;
                    addresses.insert(address);
                }
            }
        }
        Ok(())
    }
}

fn main() -> ExitCode {
    input::run("sshd_alerts", |input| match input {
        Some(input) => watch(input),
        None => {
            writeln!(io::stdout(), "No file given: reading a short sample.\n")?;
            watch(&mut &include_bytes!("sample.log")[..])
        }
    })
}

fn watch(input: &mut dyn BufRead) -> io::Result<()> {
    // Reading blocks, so the alerts have a thread of their own that can time out.
    let (sender, receiver) = mpsc::sync_channel(1024);
    let alerter = std::thread::spawn(|| Watch::default().run(receiver));
    let summary = log::read(input, move |time, record| sender.send((time, record)).is_ok());
    let watch = alerter.join().map_err(|_| io::Error::other("the alerting thread panicked"))??;
    let log::Summary { lines, unreadable, events: [failed, invalid, bad_dns, accepted] } = summary?;

    let mut out = io::stdout().lock();
    writeln!(out, "\nepisode     alerts  addresses")?;
    for (threat, (alerts, addresses)) in THREATS.iter().zip(&watch.totals) {
        writeln!(out, "{:<10}  {alerts:>6}  {:>9}", format!("{threat:?}"), addresses.len())?;
    }
    writeln!(
        out,
        "\nevents: {failed} failed, {invalid} invalid user, {bad_dns} bad DNS, {accepted} accepted"
    )?;
    writeln!(out, "lines: {lines} in all, {unreadable} unreadable, {} too late", watch.too_late)?;
    match watch.addresses.evicted() {
        0 => Ok(()),
        evicted => writeln!(out, "addresses dropped at the limit: {evicted}"),
    }
}
