//! The examples, run as their users run them.

mod endpoint;
mod motifs;
mod sshd_alerts;
mod sshd_state;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

/// Builds the examples if `cargo test` has not, and gives their folder.
static EXAMPLES: LazyLock<PathBuf> = LazyLock::new(|| {
    let build = ["build", "--quiet", "--workspace", "--examples"];
    assert!(Command::new(env!("CARGO")).args(build).status().unwrap().success());
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug").join("examples")
});

fn spawn(example: &str, arguments: &[&str]) -> Child {
    let mut command = Command::new(EXAMPLES.join(example));
    command.args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The output with its columns closed up, or the error message.
fn run(example: &str, arguments: &[&str], input: &[u8]) -> Result<String, String> {
    let mut child = spawn(example, arguments);
    // An example that refuses its input stops reading it.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let lines = stdout.lines().filter(|line| !line.starts_with("throughput: "));
    let lines: Vec<String> =
        lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    if output.status.success() {
        Ok(lines.join("\n"))
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

/// What the example writes to standard error.
fn warnings(example: &str, arguments: &[&str], input: &str) -> String {
    let mut child = spawn(example, arguments);
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap()
}

/// The lines of a child's output, as they come.
fn follow(output: impl std::io::Read + Send + 'static) -> std::sync::mpsc::Receiver<String> {
    let (sender, lines) = std::sync::mpsc::channel();
    let output = std::io::BufRead::lines(std::io::BufReader::new(output));
    std::thread::spawn(move || output.map(Result::unwrap).try_for_each(|line| sender.send(line)));
    lines
}

/// Only turns a hang into a failure.
const FOR_EVER: std::time::Duration = std::time::Duration::from_secs(600);

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut archive = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    archive.write_all(bytes).unwrap();
    archive.finish().unwrap()
}

/// Other ways to save the same text.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let (first, second) = text.as_bytes().split_at(text.len() / 2);
    vec![
        gzip(text.as_bytes()),
        [gzip(first), gzip(second)].concat(),
        utf16(u16::to_le_bytes),
        gzip(&utf16(u16::to_be_bytes)),
        text.replace('\n', "\r").into(),
    ]
}
