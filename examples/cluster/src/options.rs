//! The command line.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use example_common::input::{about, invalid};
use timely::{CommunicationConfig, WorkerConfig};

use crate::logs::Settings;
use crate::peers::Network;

/// Runs the rules of `endpoint` on any number of threads and machines.
#[derive(clap::Parser)]
#[command(disable_help_flag = true)]
pub struct Options {
    /// Without `--input`, how many events to make up [default: 20000000]
    #[arg(value_name = "EVENTS")]
    free: Vec<PathBuf>,
    /// Sysmon logs, or folders of them
    #[arg(long, value_name = "LOG", num_args = 1..)]
    input: Vec<PathBuf>,
    /// Take checkpoints in DIR, and resume from the one that is there
    #[arg(long, value_name = "DIR", requires = "input")]
    state: Option<PathBuf>,
    /// Write the alerts to DIR/alerts.jsonl
    #[arg(long, value_name = "DIR", requires = "input")]
    output: Option<PathBuf>,
    /// Print the alerts in any case
    #[arg(long, overrides_with = "print")]
    print: bool,
    /// How much a worker reads at a time
    #[arg(long, value_name = "BYTES", requires = "input", default_value_t = 1 << 22, value_parser = value_parser!(u32).range(1..))]
    block: u32,
    /// The most keys that one worker holds
    #[arg(long, value_name = "N", requires = "input", default_value_t = 1 << 20, value_parser = value_parser!(u32).range(1024..))]
    keys: u32,

    /// The workers of each process
    #[arg(short = 'w', long, default_value_t = 1, value_parser = value_parser!(u16).range(1..))]
    threads: u16,
    /// How many processes there are
    #[arg(short = 'n', long, default_value_t = 1, value_parser = value_parser!(u16).range(1..))]
    processes: u16,
    /// Which of them this is, from 0
    #[arg(short, long, value_name = "INDEX", default_value_t = 0)]
    process: u16,
    /// A line of HOST:PORT for each process [default: ports of localhost, from 2101]
    #[arg(short, long)]
    hostfile: Option<PathBuf>,
    /// Give up when the peers keep this process waiting so long
    #[arg(long, value_name = "SECONDS", default_value_t = 20, value_parser = value_parser!(u32).range(1..))]
    timeout: u32,
    /// Say when all the peers have been met
    #[arg(short, long)]
    report: bool,
    /// Serialise between threads too, as between processes
    #[arg(short, long)]
    zerocopy: bool,
    /// Print help
    #[arg(long, action = clap::ArgAction::Help)]
    help: (),
}

pub enum Job {
    MadeUp { events: u64, prints: bool },
    Logs(Settings),
}

impl Options {
    pub fn network(&self) -> io::Result<Network> {
        let Self { report, zerocopy, .. } = *self;
        let [threads, processes, process] =
            [self.threads, self.processes, self.process].map(usize::from);
        let communication = match (processes, threads) {
            _ if process >= processes => {
                return Err(invalid(format!(
                    "-p counts from 0, so it must be less than -n, which is {processes}"
                )));
            }
            (1, 1) => CommunicationConfig::Thread,
            (1, _) if zerocopy => CommunicationConfig::ProcessBinary(threads),
            (1, _) => CommunicationConfig::Process(threads),
            _ => CommunicationConfig::Cluster {
                threads,
                process,
                addresses: self.addresses(processes)?,
                report,
                zerocopy,
            },
        };
        Ok(Network {
            communication,
            worker: WorkerConfig::default(),
            timeout: Duration::from_secs(self.timeout.into()),
        })
    }

    fn addresses(&self, processes: usize) -> io::Result<Vec<String>> {
        let Some(path) = &self.hostfile else {
            return Ok((2101..).take(processes).map(|port| format!("localhost:{port}")).collect());
        };
        let about = about(path.as_os_str());
        let addresses = Vec::from_iter(
            std::fs::read_to_string(path)
                .map_err(&about)?
                .lines()
                .take(processes)
                .map(String::from),
        );
        if addresses.len() < processes {
            return Err(about(invalid(format!(
                "it has {} addresses, and -n is {processes}",
                addresses.len()
            ))));
        }
        Ok(addresses)
    }

    pub fn job(self) -> io::Result<Job> {
        if !self.input.is_empty() {
            return Ok(Job::Logs(Settings {
                inputs: [self.input, self.free].concat(),
                prints: self.print || self.output.is_none(),
                state: self.state,
                output: self.output,
                block: self.block.into(),
                keys: self.keys as usize,
            }));
        }
        let events = match &self.free[..] {
            [] => 20_000_000,
            [number] => number.to_string_lossy().parse().map_err(|_| {
                invalid(format!("{number:?} is not a number of events; a log goes after --input"))
            })?,
            [_, extra, ..] => return Err(invalid(format!("{extra:?} is one argument too many"))),
        };
        Ok(Job::MadeUp { events, prints: self.print })
    }
}
