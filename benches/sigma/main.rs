//! From a line of JSON to its alerts, with a whole set of Sigma rules for Windows.
//!
//! `cargo bench --features rivals --bench sigma [-- RULES LOG]` takes a folder of rules and a log of
//! flat JSON lines, or else generated ones. With the feature `sigma` alone, it has no rival.
//! With `BENCH_PROGRAM=1`, it times the program in `examples/sigma` too.

mod program;
#[cfg(feature = "rivals")]
mod rival;
#[path = "../common/rounds.rs"]
mod rounds;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fs, io};

use allocation_counter::measure;
use episode_runtime::{Episodes, Record, Sigma, sigma};
use program::Contender;
use rounds::Race;
use serde::de::IgnoredAny;

#[sigma(rules = env!("COMPILED_RULES"), source = windows, lenient = true)]
#[allow(deprecated, reason = "the number of rules that are left out is printed")]
enum Threat {}

fn main() -> io::Result<ExitCode> {
    let arguments = Vec::from_iter(env::args().skip(1));
    if let [rules, log, rest @ ..] = &arguments[..]
        && !rules.starts_with('-')
        && !log.starts_with('-')
    {
        return build_again(rules, log, rest);
    }
    let (name, log) = match env::var("BENCH_LOG") {
        Ok(log) => ("sigma, given", log),
        Err(_) => ("sigma", concat!(env!("OUT_DIR"), "/windows.jsonl").into()),
    };
    let text = fs::read_to_string(log)?;
    let lines = Vec::from_iter(text.lines().filter(|line| !line.is_empty()));
    let mut record = Record::new();
    let began = Instant::now();
    let heap = measure(|| lines.iter().for_each(|line| _ = alerts(&mut record, line)));
    println!(
        "{} rules, {} left out. The first pass takes {:.0?} and a heap of {} kB.",
        Threat::EPISODES.len(),
        Threat::LEFT_OUT.len(),
        began.elapsed(),
        heap.bytes_max / 1000,
    );
    #[cfg(feature = "rivals")]
    let rivals = [("rsigma", false), ("rsigma, index", true)].map(|(name, has_index)| {
        let rival = rival::Rival::new(has_index);
        let differs = |line: &&&str| {
            let mut own = Vec::from_iter(alerts(&mut record, line).map(|own| own.rule().title()));
            own.sort_unstable();
            own != rival.titles(line)
        };
        let differences = lines.iter().filter(differs).count();
        println!("{name} gives other alerts on {differences} of {} lines.", lines.len());
        assert!(differences == 0 || env::var_os("BENCH_LOG").is_some());
        (name, rival)
    });

    let mut own = Record::<Threat>::new();
    let mut contenders: [Contender<'_>; _] = [
        ("skim", &mut |line| serde_json::from_str::<IgnoredAny>(line).iter().len()),
        ("read", &mut |line| own.read(&mut serde_json::Deserializer::from_str(line)).iter().len()),
        ("alerts", &mut |line| alerts(&mut record, line).count()),
        #[cfg(feature = "rivals")]
        (rivals[0].0, &mut |line| rivals[0].1.count(line)),
        #[cfg(feature = "rivals")]
        (rivals[1].0, &mut |line| rivals[1].1.count(line)),
    ];
    if env::var_os("BENCH_PROGRAM").is_some() {
        return program::compare(&lines, &mut contenders).map(|()| ExitCode::SUCCESS);
    }
    let time = |race: &mut Race| {
        for (name, run) in &mut contenders {
            race.time(name, lines.len(), || lines.iter().map(|line| run(line)).sum::<usize>());
        }
    };
    rounds::run(vec![(name.into(), Box::new(time))]);
    Ok(ExitCode::SUCCESS)
}

fn alerts(record: &mut Record<Threat>, line: &str) -> impl Iterator<Item = Threat> + use<> {
    record.read(&mut serde_json::Deserializer::from_str(line)).expect("a record on each line");
    Threat::matches(record)
}

/// Rules are compiled, so other rules need another build.
fn build_again(rules: &str, log: &str, rest: &[String]) -> io::Result<ExitCode> {
    // Cargo runs a benchmark in its package's folder, and the shell says where the user stood.
    let full = |path| {
        let found = PathBuf::from(env::var_os("PWD").unwrap_or_default()).join(Path::new(path));
        found.canonicalize().map_err(|error| io::Error::other(format!("{path}: {error}")))
    };
    let status = Command::new(env!("CARGO"))
        .args(["bench", "--bench", "sigma", "--features"])
        .args([if cfg!(feature = "rivals") { "rivals" } else { "sigma" }, "--"])
        .args(rest.iter().filter(|flag| *flag != "--bench"))
        .envs([("BENCH_RULES", full(rules)?), ("BENCH_LOG", full(log)?)])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
        .status()?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
