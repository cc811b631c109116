//! The command line.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use getopts::Matches;
use timely::CommunicationConfig;

use crate::logs::Settings;
use crate::peers::Network;

pub const USAGE: &str = "\
usage: cluster --input LOG... [--state DIR] [--output DIR] [WORKERS]
       cluster [EVENTS] [--print] [WORKERS]

  --input LOG...     Sysmon logs or folders of them. Without it, the events are made up
  --state DIR        take checkpoints in DIR, and resume from the one that is there
  --output DIR       write the alerts to DIR/alerts.jsonl
  --print            print the alerts in any case
  --block BYTES      how much a worker reads at a time (4194304)
  --keys N           the most keys that one worker holds (1048576)

WORKERS is [-w THREADS] [-n PROCESSES -p INDEX -h HOSTFILE] [--timeout SECONDS]. A process gives
up when its peers keep it waiting for that long (20).";

pub struct Options {
    pub network: Network,
    pub job: Job,
}

pub enum Job {
    MadeUp { events: u64, prints: bool },
    Logs(Settings),
}

/// `None` if help is asked for.
pub fn parse() -> Result<Option<Options>, String> {
    let mut known = getopts::Options::new();
    timely::Config::install_options(&mut known);
    known.optflagmulti("", "print", "").optflag("", "help", "").optmulti("", "input", "", "");
    for name in ["state", "output", "block", "keys", "timeout"] {
        known.optopt("", name, "", "");
    }
    let given = known.parse(std::env::args_os().skip(1)).map_err(|error| error.to_string())?;
    if given.opt_present("help") {
        return Ok(None);
    }
    Ok(Some(Options { network: network(&given)?, job: job(&given)? }))
}

fn number<T>(given: &Matches, name: &str, least: T, default: T) -> Result<T, String>
where
    T: FromStr + PartialOrd + std::fmt::Display,
{
    given.opt_str(name).map_or(Ok(default), |text| {
        let number = text.parse().ok().filter(|number| *number >= least);
        number.ok_or(format!("--{name} takes a whole number from {least} up, and not {text:?}"))
    })
}

fn network(given: &Matches) -> Result<Network, String> {
    number(given, "threads", 1, 1_u16)?;
    let processes = number(given, "processes", 1, 1_u16)?;
    if number(given, "process", 0, 0)? >= processes {
        return Err(format!("-p counts from 0, so it must be less than -n, which is {processes}"));
    }
    let communication = CommunicationConfig::from_matches(given)
        .map_err(|error| format!("{}: {error}", given.opt_str("hostfile").unwrap_or_default()))?;
    let worker = timely::WorkerConfig::from_matches(given)?;
    let timeout = Duration::from_secs(number(given, "timeout", 1, 20_u32)?.into());
    Ok(Network { communication, worker, timeout })
}

fn job(given: &Matches) -> Result<Job, String> {
    let prints = given.opt_present("print");
    if given.opt_present("input") {
        let inputs = given.opt_strs("input").into_iter().chain(given.free.clone());
        return Ok(Job::Logs(Settings {
            inputs: inputs.map(PathBuf::from).collect(),
            state: given.opt_str("state").map(PathBuf::from),
            output: given.opt_str("output").map(PathBuf::from),
            block: number(given, "block", 1, 1_u32 << 22)?.into(),
            keys: number(given, "keys", 1024, 1 << 20)?,
            prints: prints || !given.opt_present("output"),
        }));
    }
    if let Some(name) =
        ["state", "output", "block", "keys"].iter().find(|name| given.opt_present(name))
    {
        return Err(format!("--{name} needs --input"));
    }
    let events = match &given.free[..] {
        [] => 20_000_000,
        [number] => number.parse().map_err(|_| {
            format!("{number:?} is not a number of events; a log goes after --input")
        })?,
        [_, extra, ..] => return Err(format!("{extra:?} is one argument too many")),
    };
    Ok(Job::MadeUp { events, prints })
}
