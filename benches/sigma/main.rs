//! From a line of JSON to its alerts, with a whole set of Sigma rules for Windows.
//!
//! `cargo bench --features rivals --bench sigma [-- RULES LOG…]` takes a folder of rules and logs of
//! flat JSON lines, or else generated ones. With the feature `sigma` alone, it has no rival.

#[cfg(feature = "rivals")]
mod rival;
#[path = "../common/rounds.rs"]
mod rounds;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

use episode_runtime::{Coverage, Episodes, Record, Sigma, sigma};
use rounds::{Race, Workload};
use serde::de::IgnoredAny;

#[sigma(rules = env!("COMPILED_RULES"), source = windows, lenient = true)]
#[allow(deprecated, reason = "the number of rules that are left out is printed")]
enum Threat {}

fn main() -> io::Result<ExitCode> {
    let arguments = Vec::from_iter(env::args().skip(1));
    if let ([rules, logs @ ..], flags) = arguments
        .split_at(arguments.iter().take_while(|argument| !argument.starts_with('-')).count())
        && !logs.is_empty()
    {
        return build_again(rules, logs, flags);
    }
    println!("{} rules, {} left out.", Threat::EPISODES.len(), Threat::LEFT_OUT.len());
    let workloads = match env::var_os("BENCH_LOGS") {
        None => {
            vec![workload("sigma".into(), concat!(env!("OUT_DIR"), "/windows.jsonl").as_ref())?]
        }
        Some(logs) => {
            let real = |log: PathBuf| {
                workload(
                    format!("sigma on {}", log.file_stem().unwrap_or_default().display()),
                    &log,
                )
            };
            env::split_paths(&logs).map(real).collect::<io::Result<_>>()?
        }
    };
    rounds::run(workloads);
    Ok(ExitCode::SUCCESS)
}

fn workload(name: String, log: &Path) -> io::Result<Workload<'static>> {
    let lines =
        Vec::from_iter(fs::read_to_string(log)?.leak().lines().filter(|line| !line.is_empty()));
    let (mut record, mut coverage) = (Record::new(), Coverage::new());
    #[cfg(feature = "rivals")]
    let rivals = [("rsigma", false), ("rsigma, index", true)].map(|(rival, has_index)| {
        let engine_set = Box::leak(Box::new(rival::Rival::new(has_index)));
        let work = Vec::from_iter(lines.iter().map(|&line| (engine_set.engines_for(line), line)));
        let differs = |(engines, line): &&(Vec<_>, &str)| {
            let mut titles =
                Vec::from_iter(alerts(&mut record, line).map(|threat| threat.rule().title()));
            titles.sort_unstable();
            titles != rival::titles(engines, line)
        };
        let differences = work.iter().filter(differs).count();
        println!("{name}: {rival} gives other alerts on {differences} of {} lines.", lines.len());
        assert!(differences == 0 || env::var_os("BENCH_LOGS").is_some());
        (rival, work)
    });
    let time = move |race: &mut Race| {
        let mut time = |name, run: &mut dyn FnMut(&str) -> usize| {
            race.time(name, lines.len(), || lines.iter().map(|line| run(line)).sum::<usize>());
        };
        time("skim", &mut |line| serde_json::from_str::<IgnoredAny>(line).iter().len());
        time("read", &mut |line| {
            record.read(&mut serde_json::Deserializer::from_str(line)).iter().len()
        });
        time("read_json", &mut |line| record.read_json(line.as_bytes()).iter().len());
        time("alerts", &mut |line| alerts(&mut record, line).len());
        time("coverage", &mut |line| {
            let count = alerts(&mut record, line).len();
            coverage.add(&record);
            count
        });
        #[cfg(feature = "rivals")]
        for (name, work) in &rivals {
            race.time(name, work.len(), || {
                work.iter().map(|(engines, line)| rival::count(engines, line)).sum::<usize>()
            });
        }
    };
    Ok((name, Box::new(time)))
}

fn alerts(record: &mut Record<Threat>, line: &str) -> std::vec::IntoIter<Threat> {
    record.read_json(line.as_bytes()).expect("a record on each line");
    Threat::matches(record)
}

/// Rules are compiled, so other rules need another build.
fn build_again(rules: &str, logs: &[String], flags: &[String]) -> io::Result<ExitCode> {
    // Cargo runs a benchmark in its package's folder, and the shell says where the user stood.
    let full = |path: &str| {
        let found = PathBuf::from(env::var_os("PWD").unwrap_or_default()).join(Path::new(path));
        found.canonicalize().map_err(|error| io::Error::other(format!("{path}: {error}")))
    };
    let logs = logs.iter().map(|log| full(log)).collect::<io::Result<Vec<_>>>()?;
    let status = Command::new(env!("CARGO"))
        .args(["bench", "--bench", "sigma", "--features"])
        .args([if cfg!(feature = "rivals") { "rivals" } else { "sigma" }, "--"])
        .args(flags.iter().filter(|flag| *flag != "--bench"))
        .env("BENCH_RULES", full(rules)?)
        .env("BENCH_LOGS", env::join_paths(logs).map_err(io::Error::other)?)
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
        .status()?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
