//! The program with its own few rules, run as its users run it.
#![cfg(sample_rules)]

mod correlations;
mod evtx;
mod input;
mod options;
mod output;
mod shapes;
mod sources;
mod summary;

use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

const SAMPLE: &str = include_str!("../../sample.jsonl");
const EXPECTED: [&str; 3] =
    ["Office starts a shell [6]", "Shadow copies deleted [7]", "Password spraying [3,4,2]"];

struct Run {
    is_success: bool,
    out: String,
    messages: String,
}

impl Run {
    fn alerts(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Each alert's rule and records.
    fn brief(&self) -> Vec<String> {
        self.alerts()
            .iter()
            .map(|alert| format!("{} {}", alert["rule"].as_str().unwrap(), alert["records"]))
            .collect()
    }

    #[track_caller]
    fn says(&self, parts: &[&str]) -> &Self {
        parts.iter().for_each(|part| {
            assert!(self.messages.contains(part), "`{part}` is not in:\n{}", self.messages)
        });
        self
    }

    #[track_caller]
    fn fails(&self, parts: &[&str]) -> &Self {
        assert!(!self.is_success, "{}", self.messages);
        self.says(parts)
    }

    #[track_caller]
    fn succeeds(&self) -> &Self {
        assert!(self.is_success, "{}", self.messages);
        self
    }

    #[track_caller]
    fn has_no_complaint(&self) -> &Self {
        assert!(
            !["warning", "error"].iter().any(|word| self.messages.contains(word)),
            "{}",
            self.messages
        );
        self.succeeds()
    }
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sigma"));
    command.args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn wait(child: Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let [out, messages] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { is_success: output.status.success(), out, messages }
}

/// Runs it in a folder that has these files.
fn run_on(files: &[(&str, &[u8])], arguments: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    wait(command(arguments).current_dir(&folder).spawn().unwrap())
}

fn run(log: impl AsRef<[u8]>, arguments: &str) -> Run {
    run_on(&[("log", log.as_ref())], &format!("{arguments} log"))
}

fn pipe(log: impl Into<Vec<u8>>, arguments: &str) -> Run {
    let mut child = command(&format!("{arguments} -")).spawn().unwrap();
    let (mut input, log) = (child.stdin.take().unwrap(), log.into());
    std::thread::spawn(move || input.write_all(&log));
    wait(child)
}

fn records() -> Vec<Value> {
    SAMPLE.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn sample_with(change: impl Fn(&mut Value)) -> String {
    let mut records = records();
    records.iter_mut().for_each(change);
    lines(&records)
}

fn lines(records: &[Value]) -> String {
    records.iter().map(|record| format!("{record}\n")).collect()
}

/// It gives one alert.
fn shadows() -> Value {
    records().remove(6)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut archive = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    archive.write_all(bytes).unwrap();
    archive.finish().unwrap()
}
