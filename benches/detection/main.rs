//! Rules as people write them: conditions on text, a key for each rule, and tallies.
//! With `--features rivals`, rsigma-eval runs the same rules.

mod looking_back;
#[path = "../common/process.rs"]
mod process;
#[path = "../common/rounds.rs"]
mod rounds;
mod routes;
#[cfg(feature = "rivals")]
mod sigma;
mod tallies;
mod text;

fn main() {
    let workloads = text::workloads()
        .into_iter()
        .chain(routes::workloads())
        .chain(tallies::workloads())
        .chain(looking_back::workloads());
    rounds::run(workloads.collect());
}
