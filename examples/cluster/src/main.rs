//! A detector on timely dataflow, over any number of threads and machines. Start with `logs/mod.rs`.
//!
//! `cargo run --release --manifest-path examples/cluster/Cargo.toml -- -w 2 --input sysmon.jsonl`

mod logs;
mod made_up;
mod options;
mod peers;

use std::io;
use std::process::ExitCode;
use std::sync::Mutex;

use example_common::input;
use options::{Job, Options};

fn main() -> ExitCode {
    input::exit(run(clap::Parser::parse()))
}

fn run(options: Options) -> io::Result<()> {
    let network = options.network()?;
    match options.job()? {
        Job::MadeUp { events, prints } => {
            let task = format!("{events} made-up events");
            peers::run(network, &task, move |worker| made_up::work(worker, events, prints))
        }
        Job::Logs(settings) => {
            // Before any peer is met, so that a second run is refused and disturbs nothing.
            let logs = logs::open(&settings.inputs)?;
            let leader = network.is_first().then(|| logs::Leader::open(&logs, &settings));
            let leader = Mutex::new(leader.transpose()?);
            let task = if network.has_peers() { logs::describe(&logs)? } else { String::new() };
            let threads = network.threads();
            peers::run(network, &task, move |worker| {
                let lead =
                    leader.lock().ok().and_then(|mut one| one.take_if(|_| worker.index() == 0));
                logs::work(worker, &logs, lead, &settings, threads)
            })
        }
    }
}
