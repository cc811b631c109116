//! The program on a folder of `.evtx` files, beside the `evtx` crate turning them into JSON and no
//! more, and beside the tools that people use.
//!
//! `SIGMA_RULES=… cargo bench -p sigma --bench evtx -- FOLDER`; `--help` lists the options.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs, io};

use clap::Parser;
use evtx::{EvtxParser, ParserSettings};
use serde_json::{Map, Value};
use walkdir::WalkDir;

const COPIES: usize = 10;
const ROUNDS: usize = 15;
/// The rivals take far longer.
const RIVALS_ROUNDS: usize = 1;

/// Give whole paths, since Cargo runs a benchmark in its package's folder.
#[derive(Parser)]
struct Options {
    folder: Option<PathBuf>,
    /// Hayabusa 4, and the folder `config` of hayabusa-rules
    #[arg(long, num_args = 2, value_names = ["PROGRAM", "CONFIG"])]
    hayabusa: Vec<PathBuf>,
    /// Chainsaw 2, and its file `sigma-event-logs-all.yml`
    #[arg(long, num_args = 2, value_names = ["PROGRAM", "MAPPING"])]
    chainsaw: Vec<PathBuf>,
    #[arg(long, hide = true)]
    bench: bool,
}

type Contender<'a> = (&'static str, usize, Box<dyn Fn(&Path) -> io::Result<()> + 'a>);

fn logs(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let files = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    files.map(|entry| entry.into_path()).filter(|path| path.extension() == Some("evtx".as_ref()))
}

/// Returns how many records there are.
fn crate_alone(folder: &Path) -> io::Result<usize> {
    let count = |log| {
        let parser = EvtxParser::from_path(log).map_err(io::Error::other)?;
        Ok(parser
            .with_configuration(ParserSettings::new().indent(false))
            .records_json_bytes()
            .count())
    };
    logs(folder).map(count).sum()
}

/// Each `{}` among the arguments stands for the next of the paths.
fn run(program: impl AsRef<OsStr>, arguments: &str, paths: &[&Path]) -> io::Result<()> {
    let (mut command, mut paths) = (Command::new(program), paths.iter());
    for argument in arguments.split(' ') {
        command.arg(
            (argument == "{}").then(|| paths.next()).flatten().unwrap_or(&Path::new(argument)),
        );
    }
    let status =
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("{command:?}: {status}"))) }
}

/// Neither rival's command for a scan uses the network.
fn contenders<'a>(options: &'a Options, rules: &'a Path, out: &'a Path) -> Vec<Contender<'a>> {
    let scanner = |arguments| {
        Box::new(move |logs: &Path| run(env!("CARGO_BIN_EXE_sigma"), arguments, &[logs]))
    };
    let mut all: Vec<Contender<'a>> = vec![
        ("crate", ROUNDS, Box::new(|logs| crate_alone(logs).map(drop))),
        ("one thread", ROUNDS, scanner("--threads 1 {}")),
        ("two threads", ROUNDS, scanner("--threads 2 {}")),
    ];
    if let [program, config] = &options.hayabusa[..] {
        let arguments = "dfir-timeline --threads 1 --no-wizard --quiet --quiet-errors --no-summary --clobber -t jsonl -r {} -c {} -o {} -d {}";
        all.push((
            "Hayabusa",
            RIVALS_ROUNDS,
            Box::new(move |logs| run(program, arguments, &[rules, config, out, logs])),
        ));
    }
    if let [program, mapping] = &options.chainsaw[..] {
        let arguments = "--num-threads 1 hunt -q --skip-errors --jsonl --sigma {} --mapping {} {}";
        all.push((
            "Chainsaw",
            RIVALS_ROUNDS,
            Box::new(move |logs| run(program, arguments, &[rules, mapping, logs])),
        ));
    }
    all
}

fn main() -> io::Result<()> {
    let options = Options::parse();
    let (Some(folder), Some(rules)) = (&options.folder, env::var_os("SIGMA_RULES")) else {
        eprintln!("set SIGMA_RULES, and name a folder of .evtx files after `--`");
        return Ok(());
    };
    let scratch = tempfile::tempdir()?;
    let [once, many, out] = ["once", "many", "out"].map(|name| scratch.path().join(name));
    [&once, &many].into_iter().try_for_each(fs::create_dir)?;
    for (number, log) in logs(folder).enumerate() {
        let name = |copy| format!("{copy}-{number}.evtx");
        (0..COPIES).try_for_each(|copy| fs::copy(&log, many.join(name(copy))).map(drop))?;
        fs::copy(&log, once.join(name(0)))?;
    }
    let mut figures = Map::from_iter([("records".into(), crate_alone(&once)?.into())]);
    let contenders = contenders(&options, rules.as_ref(), &out);
    for round in 0..ROUNDS {
        for (name, _, scan) in contenders.iter().filter(|contender| round < contender.1) {
            for (size, logs) in [("once", &once), ("ten times", &many)] {
                let began = Instant::now();
                scan(logs)?;
                let seconds = began.elapsed().as_secs_f64();
                let best = figures.entry(format!("{name}, {size}")).or_insert(seconds.into());
                *best = best.as_f64().map_or(seconds, |so_far| so_far.min(seconds)).into();
            }
        }
    }
    let figures = format!("{:#}\n", Value::from(figures));
    print!("The best times, in seconds: {figures}");
    // For the report.
    fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join("evtx.json"), figures)
}
