//! The program as a real process, on the real clock. A device is Silent after ten seconds.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_watchdog"));
    command.args(arguments);
    command
}

/// With no input.
fn run(arguments: &[&str]) -> Output {
    command(arguments).stdin(Stdio::null()).output().unwrap()
}

/// Killed when it is dropped.
struct Running(Child, Receiver<String>);

impl Running {
    fn start(state: Option<&Path>) -> Self {
        let option = state.map(|state| format!("--state={}", state.display()));
        let mut command = command(option.as_deref().as_slice());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let ((sender, lines), out) = (channel(), BufReader::new(child.stdout.take().unwrap()));
        let without_date = |line: String| line.split_once("  ").unwrap().1.to_owned();
        std::thread::spawn(move || {
            out.lines()
                .map_while(Result::ok)
                .map(without_date)
                .try_for_each(|line| sender.send(line))
        });
        Self(child, lines)
    }

    fn send(&mut self, lines: impl AsRef<[u8]>) {
        self.0.stdin.as_mut().unwrap().write_all(lines.as_ref()).unwrap();
    }

    fn line(&self) -> String {
        self.1.recv_timeout(Duration::from_secs(120)).unwrap()
    }

    /// Ends the input, and gives the lines that are still to come.
    fn finish(mut self) -> Vec<String> {
        drop(self.0.stdin.take());
        assert!(self.0.wait().unwrap().success());
        self.1.iter().collect()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

fn await_saved(state: &Path, text: &str) {
    let is_saved = |_| {
        std::thread::sleep(Duration::from_millis(20));
        std::fs::read_to_string(state).is_ok_and(|saved| saved.contains(text))
    };
    assert!((0..6000).any(is_saved), "{text} was never saved");
}

#[test]
fn without_a_state_it_ends_once_nothing_waits_and_names_stay_text() {
    let mut watchdog = Running::start(None);
    watchdog.send(b"\xef\xbb\xbffan ping\n\none\nto many words\n\x1b[2J\xff ping\r\n");
    let mut lines = watchdog.finish();
    lines.sort();
    assert_eq!(lines, ["Silent  \\u{1b}[2J\u{fffd}  for 10s", "Silent  fan  for 10s"]);
}

#[test]
fn each_of_many_devices_is_silent_once_and_back_once() {
    let folder = tempfile::tempdir().unwrap();
    let mut watchdog = Running::start(Some(&folder.path().join("state")));
    let pings = String::from_iter((0..3000).map(|device| format!("d{device} ping\n")));
    watchdog.send(&pings);
    assert!((0..3000).all(|_| watchdog.line().starts_with("Silent")));
    watchdog.send(&pings);
    let rest = watchdog.finish();
    assert!(rest.len() == 3000 && rest.iter().all(|line| line.starts_with("Back")));
}

#[test]
fn after_kills_only_the_dead_device_is_silent_and_its_alert_stays_open() {
    let folder = tempfile::tempdir().unwrap();
    let state = &folder.path().join("state");
    let mut watchdog = Running::start(Some(state));
    watchdog.send("dead ping\nhealthy ping\n");
    await_saved(state, "healthy");
    drop(watchdog);

    let mut watchdog = Running::start(Some(state));
    let first = std::iter::repeat_with(|| {
        watchdog.send("healthy ping\n");
        watchdog.1.recv_timeout(Duration::from_millis(100)).ok()
    });
    assert_eq!(first.take(1200).flatten().next().unwrap(), "Silent  dead  for 10s");
    drop(watchdog);

    let mut watchdog = Running::start(Some(state));
    watchdog.send("dead ping\n");
    let lines = watchdog.finish();
    let (back, repeated) = lines.split_last().unwrap();
    assert!(
        back.starts_with("Back  dead")
            && repeated.iter().all(|line| line == "Silent  dead  for 10s")
    );
}

/// In that state `down` is Silent, and `slow` and `dying` wait. The file is never edited.
#[test]
fn a_state_of_version_1_carries_on() {
    let folder = tempfile::tempdir().unwrap();
    let (state, saved) = (&folder.path().join("state"), include_str!("version_1.json"));
    std::fs::write(state, saved).unwrap();
    let mut watchdog = Running::start(Some(state));
    std::thread::sleep(Duration::from_secs(3));
    watchdog.send("slow ping\ndown ping\n");
    assert!(watchdog.line().starts_with("Back  down  after "));
    assert_eq!(watchdog.line(), "Silent  dying  for 10s");

    // As if its rule had had another name.
    drop(watchdog);
    std::fs::write(state, saved.replace("Silent", "Quiet")).unwrap();
    assert_eq!(
        Running::start(Some(state)).finish(),
        ["Closed  down  since the rule Quiet has changed"]
    );
    assert_eq!(Running::start(Some(state)).finish(), [""; 0]);
}

#[cfg(unix)]
#[test]
fn a_hang_up_saves_and_a_link_stays() {
    let folder = tempfile::tempdir().unwrap();
    let [link, state] = ["link", "state"].map(|name| folder.path().join(name));
    std::os::unix::fs::symlink("state", &link).unwrap();
    let mut watchdog = Running::start(Some(&link));
    watchdog.send("fan ping\n");
    await_saved(&state, "fan");
    let kill = format!("kill -HUP {}", watchdog.0.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(watchdog.finish().is_empty() && link.is_symlink());
}

#[test]
fn mistakes_are_errors_and_leave_the_state_as_it_is() {
    assert_eq!(
        [&["--stat", "x"][..], &["--state"], &["x"]].map(|arguments| run(arguments).status.code()),
        [Some(2); 3]
    );
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    for damaged in ["[4,", "[4]", "7", r#"{"version": 3}"#] {
        std::fs::write(&state, damaged).unwrap();
        let output = run(&["--state", state.to_str().unwrap()]);
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("state: not a saved state")
        );
        assert_eq!(std::fs::read_to_string(&state).unwrap(), damaged);
    }
}
