//! The `sigma` program, from its start to its end, beside the library and the rival in this process.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, io};

/// The log is repeated to about this many bytes, so that the program's start counts for little.
const SIZE: usize = 1 << 30;
const ROUNDS: usize = 3;

/// What takes a line to its number of alerts.
pub type Contender<'a> = (&'a str, &'a mut dyn FnMut(&str) -> usize);

pub fn compare(lines: &[&str], contenders: &mut [Contender<'_>]) -> io::Result<()> {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sigma");
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/sigma/Cargo.toml");
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--release", "--manifest-path", manifest, "--target-dir"]).arg(&scratch);
    assert!(build.env("SIGMA_RULES", env!("COMPILED_RULES")).status()?.success());
    let (text, log) = (lines.join("\n") + "\n", scratch.join("log.jsonl"));
    let copies = SIZE.div_ceil(text.len());
    fs::write(&log, text.repeat(copies))?;

    let mut best = vec![f64::INFINITY; 2 + contenders.len()];
    for place in (0..best.len()).cycle().take(ROUNDS * best.len()) {
        let began = Instant::now();
        if let Some((_, alerts)) = place.checked_sub(2).map(|place| &mut contenders[place]) {
            std::hint::black_box(
                lines
                    .iter()
                    .cycle()
                    .take(copies * lines.len())
                    .map(|line| alerts(line))
                    .sum::<usize>(),
            );
        } else {
            let mut program = Command::new(scratch.join("release/sigma"));
            program.arg(format!("--threads={}", place + 1)).arg(&log);
            assert!(program.stdout(Stdio::null()).stderr(Stdio::null()).status()?.success());
        }
        best[place] = best[place].min(began.elapsed().as_secs_f64());
    }
    let names = ["program, 1 thread", "program, 2 threads"]
        .into_iter()
        .chain(contenders.iter().map(|own| own.0));
    for (name, seconds) in names.zip(best) {
        println!("{name}: {:.2} µs per line", seconds * 1e6 / (copies * lines.len()) as f64);
    }
    fs::remove_file(log)
}
