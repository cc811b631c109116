//! Times `cluster` beside `endpoint`, on a log that is repeated to a gigabyte with its times shifted.
//!
//! `cargo bench --bench speed -- [LOG]`

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use chrono::{NaiveDateTime, TimeDelta};

const BYTES: u64 = 1 << 30;
const ROUNDS: usize = 7;
const FIELD: &str = r#""UtcTime":""#;

/// Each copy begins a minute after the one before has ended.
fn repeat(log: &str, to: &Path) -> Result<(), Box<dyn Error>> {
    let mut lines = Vec::new();
    for line in log.lines() {
        let (before, rest) = line.split_once(FIELD).ok_or("a line has no `UtcTime`")?;
        let (time, after) = NaiveDateTime::parse_and_remainder(rest, "%F %T%.f")
            .map_err(|error| error.to_string())?;
        lines.push((before, time, after));
    }
    let (first, last) = lines.first().zip(lines.last()).ok_or("the log is empty")?;
    let period = last.1 - first.1 + TimeDelta::minutes(1);
    let mut out = BufWriter::new(File::create(to)?);
    for copy in 0..BYTES.div_ceil(log.len() as u64) as i32 {
        for &(before, time, after) in &lines {
            writeln!(out, "{before}{FIELD}{}{after}", (time + period * copy).format("%F %T%.3f"))?;
        }
    }
    Ok(out.into_inner()?.sync_all()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let given = std::env::args().skip(1).find(|argument| argument != "--bench");
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/../endpoint/sample.jsonl");
    let log = fs::read_to_string(given.as_deref().unwrap_or(sample))?;
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    repeat(&log, &folder.join("large.jsonl"))?;

    let build = ["build", "--release", "--package", "endpoint-rules", "--example", "endpoint"];
    assert!(Command::new(env!("CARGO")).args(build).status()?.success());
    let cluster = Path::new(env!("CARGO_BIN_EXE_cluster"));
    let endpoint = &*cluster.with_file_name("examples/endpoint");
    let contenders = [
        (endpoint, "large.jsonl"),
        (cluster, "--input large.jsonl -w 1"),
        (cluster, "--input large.jsonl -w 2"),
        (cluster, "--input large.jsonl -w 2 --state state"),
    ];
    let (mut best, mut expected) = (contenders.map(|_| Duration::MAX), None);
    for _ in 0..ROUNDS {
        for ((program, arguments), best) in contenders.iter().zip(&mut best) {
            _ = fs::remove_dir_all(folder.join("state"));
            let began = Instant::now();
            let output =
                Command::new(program).args(arguments.split(' ')).current_dir(folder).output()?;
            *best = began.elapsed().min(*best);
            let mut alerts =
                Vec::from_iter(String::from_utf8(output.stdout)?.lines().map(String::from));
            alerts.sort();
            assert!(output.status.success() && alerts == *expected.get_or_insert(alerts.clone()));
        }
    }
    for ((program, arguments), time) in contenders.iter().zip(best) {
        let name = program.file_name().unwrap_or_default().display();
        println!("{time:6.2?}  {:.2}×  {name} {arguments}", best[0].div_duration_f64(time));
    }
    Ok(fs::remove_file(folder.join("large.jsonl"))?)
}
