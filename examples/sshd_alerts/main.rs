//! Watches an OpenSSH log for three attacks, per source address. The rules are in `watch.rs`.
//!
//! `cargo run --release --example sshd_alerts -- --help`

mod clock;
mod header;
mod log;
mod report;
mod state;
mod text;
mod watch;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use example_common::input::{self, Input, about, invalid};
use example_common::lines::{self, Line};
use example_common::quiet::Quiet;
use report::Report;
use state::State;
use watch::Watch;

/// How long a live log may have no event before we stop waiting for earlier lines.
const PATIENCE: Duration = Duration::from_secs(1);
const SAVE_EVERY: Duration = Duration::from_secs(3);
/// Far beyond what syslog writes.
const LONGEST_LINE: u64 = 1 << 16;

/// Prints a line per attack in an OpenSSH log, or in a short sample if none is given.
#[derive(clap::Parser)]
#[command(name = "sshd_alerts")]
struct Options {
    /// Print the lines behind each alert
    #[arg(long = "explain")]
    explains: bool,
    /// Carry on from FILE if it exists, and keep it up to date
    #[arg(long, value_name = "FILE")]
    state: Option<OsString>,
    /// A file, or `-` for standard input
    log: Option<OsString>,
}

enum Message {
    Line(Line),
    End(io::Result<()>),
    Signal,
}

fn main() -> ExitCode {
    input::exit(run(&clap::Parser::parse()))
}

fn run(options: &Options) -> io::Result<()> {
    let lock = |path: &OsString| example_common::saved::lock(path.as_ref()).map_err(about(path));
    let _lock = options.state.as_ref().map(lock).transpose()?;
    let mut saved = None;
    if let Some(path) = &options.state
        && let Some((state, changed)) = State::load(path.as_ref()).map_err(about(path))?
    {
        if !changed.is_empty() {
            let changed = text::escaped(&changed.join(", "));
            example_common::say!(
                "sshd_alerts: these rules have changed, and have seen at most part of the past: {changed}"
            );
        }
        saved = Some(state);
    }
    let mut watch = Watch::new(saved, Report::new(options.explains));
    let save = |watch: &Watch| {
        options
            .state
            .as_ref()
            .map_or(Ok(()), |path| watch.state.save(path.as_ref()).map_err(about(path)))
    };
    // A place that cannot be written is better found out now.
    save(&watch)?;
    if options.log.is_none() {
        writeln!(io::stdout(), "No file given: reading a short sample.\n")?;
    }

    let ended = follow(&mut watch, &listen(options)?, options.state.is_some(), save)?;
    if options.state.is_some() { watch.pause() } else { watch.end() }?;
    save(&watch)?;
    let name = options.log.clone().unwrap_or("sample".into());
    ended.map_err(about(&name))?;
    if watch.report.unreadable == watch.report.lines
        && (options.state.is_none() || watch.report.lines > 0)
    {
        return Err(about(&name)(invalid(
            "no readable line: expected a time such as `Dec 10 06:55:46` or `2026-12-10T06:55:46Z`, \
             then a message",
        )));
    }
    watch.report.totals(watch.state.addresses.evicted())
}

/// Reading blocks, so it has a thread of its own.
fn listen(options: &Options) -> io::Result<Receiver<Message>> {
    let (sender, receiver) = mpsc::sync_channel(1024);
    if options.state.is_some() {
        let sender = sender.clone();
        example_common::signals::on_stop(move || _ = sender.send(Message::Signal))?;
    }
    let log = options.log.clone();
    std::thread::spawn(move || {
        let sample = || Ok(Box::new(&include_bytes!("sample.log")[..]) as Input);
        let input = log.as_deref().map_or_else(sample, input::open);
        let ended = input.and_then(|input| {
            lines::read(input, LONGEST_LINE, |line| sender.send(Message::Line(line)).is_ok())
        });
        sender.send(Message::End(ended))
    });
    Ok(receiver)
}

/// Takes lines until the input ends, and tells how it did.
fn follow(
    watch: &mut Watch,
    messages: &Receiver<Message>,
    is_saved: bool,
    save: impl Fn(&Watch) -> io::Result<()>,
) -> io::Result<io::Result<()>> {
    let (mut quiet, mut unsaved_since) = (Quiet::new(PATIENCE), None);
    loop {
        match messages.recv_timeout(PATIENCE) {
            Ok(Message::Line(line)) => {
                take(watch, line, is_saved)?;
                unsaved_since.get_or_insert_with(Instant::now);
            }
            Ok(Message::End(ended)) => return Ok(ended),
            Ok(Message::Signal) | Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(Ok(())),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
        }
        if quiet.has_begun(watch.report.events.iter().sum()) {
            watch.pause()?;
        }
        if unsaved_since.take_if(|since| since.elapsed() >= SAVE_EVERY).is_some() {
            save(watch)?;
        }
    }
}

/// A log may be cut in the middle of a line, which the next run then finishes.
fn take(watch: &mut Watch, line: Line, is_saved: bool) -> io::Result<()> {
    // The end of a long line is gone, and that is where the address was.
    let mut bytes = if line.is_too_long { b"(a line of over 64 KiB)".to_vec() } else { line.bytes };
    let unfinished = std::mem::take(&mut watch.state.unfinished);
    let has_header =
        |bytes: &[u8]| header::read(&text::clean(bytes), &mut Default::default()).is_some();
    if !unfinished.is_empty() && has_header(&unfinished) && has_header(&bytes) {
        watch.line(&unfinished)?;
    } else {
        bytes.splice(..0, unfinished);
    }
    if is_saved && !line.is_ended && !log::looks_whole(&text::clean(&bytes)) {
        example_common::say!(
            "sshd_alerts: the last line seems cut short, so it is kept for the next run"
        );
        watch.state.unfinished = bytes;
        return Ok(());
    }
    watch.line(&bytes)
}
