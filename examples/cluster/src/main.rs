//! A detector on timely dataflow, over any number of threads and machines. Start with `logs/mod.rs`.
//!
//! `cargo run --release --manifest-path examples/cluster/Cargo.toml -- -w 2 --input sysmon.jsonl`

mod logs;
mod made_up;
mod options;
mod peers;

// The rules and the reading of a line are those of `endpoint`.
#[path = "../../endpoint/alert.rs"]
mod alert;
#[path = "../../endpoint/ends.rs"]
mod ends;
#[path = "../../endpoint/fields.rs"]
mod fields;
#[path = "../../common/input.rs"]
mod input;
#[path = "../../common/lines.rs"]
#[expect(dead_code, reason = "workers cut their own blocks into lines")]
mod lines;
#[path = "../../endpoint/rules.rs"]
mod rules;
#[path = "../../endpoint/sysmon.rs"]
mod sysmon;
#[path = "../../common/time.rs"]
mod time;
#[path = "../../endpoint/totals.rs"]
mod totals;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Mutex;

use options::{Job, Options, USAGE};

fn main() -> ExitCode {
    match options::parse() {
        Ok(Some(options)) => input::exit("cluster", run(options)),
        Ok(None) => input::exit("cluster", writeln!(io::stdout(), "{USAGE}")),
        Err(mistake) => {
            eprintln!("cluster: {mistake}\n{USAGE}");
            ExitCode::FAILURE
        }
    }
}

fn run(Options { network, job }: Options) -> io::Result<()> {
    match job {
        Job::MadeUp { events, prints } => {
            let task = format!("{events} made-up events");
            peers::run(network, &task, move |worker| made_up::work(worker, events, prints))
        }
        Job::Logs(settings) => {
            // Before any peer is met, so that a second run is refused and disturbs nothing.
            let logs = logs::open(&settings.inputs)?;
            let leader = network.is_first().then(|| logs::Leader::open(&logs, &settings));
            let leader = Mutex::new(leader.transpose()?);
            let task = logs::describe(&logs);
            peers::run(network, &task, move |worker| {
                let own =
                    leader.lock().ok().and_then(|mut one| one.take_if(|_| worker.index() == 0));
                logs::work(worker, &logs, own)
            })
        }
    }
}
