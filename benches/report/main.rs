//! Rewrites the figures and the charts in the docs from the last benchmark run.
//!
//! `cargo bench --features rivals && cargo bench --bench report`

mod alerts;
mod application;
mod bars;
#[path = "../keyed/application/mod.rs"]
#[expect(dead_code, reason = "the report checks no alerts")]
mod contests;
mod counting;
mod detection;
mod lines;
mod markdown;
mod memory;
mod pauses;
#[path = "../common/process.rs"]
#[expect(dead_code, reason = "the report only needs events for the rules on text")]
mod process;
#[path = "../common/rules.rs"]
mod rules;
mod sigma;
mod thresholds;
mod times;

use std::path::{Path, PathBuf};

use times::Times;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
    let target =
        std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| PathBuf::from("target"), PathBuf::from);
    let mut times = Times::default();
    times.read(&Path::new(&target).join("criterion"))?;

    let manual = |sections: &[_]| markdown::fill("docs/performance.md", sections);
    let readme = |name, text| markdown::fill("README.md", &[(name, text)]);
    // Each benchmark is known by one of its workloads.
    let has_run = |benchmark, workload| {
        let has_run = times.workloads().any(|name| name == workload);
        if !has_run {
            eprintln!("the benchmark `{benchmark}` has not been run, so its figures stay");
        }
        has_run
    };
    if has_run("sigma", "sigma") {
        manual(&[("sigma", sigma::generated(&times))])?;
    }
    if let Some([table, headline]) = sigma::real(&times) {
        manual(&[("real logs", table)])?;
        readme("sigma", headline)?;
    }
    if let Some(table) = sigma::evtx(&target)? {
        manual(&[("evtx", table)])?;
    }
    if has_run("detection", "text 10") {
        manual(&[
            ("text", detection::text(&times)),
            ("routes", detection::routes(&times)),
            ("correlations", detection::correlations(&times)),
            ("queues", thresholds::queues()),
        ])?;
        readme("text", detection::headline(&times))?;
    }
    if let Some([table, headline]) = application::flink(&target) {
        manual(&[("flink", table)])?;
        readme("flink", headline)?;
    }
    if has_run("keyed", "All 1000") {
        manual(&[("application", application::times(&times))])?;
        readme("application", application::headline(&times))?;
    }
    if has_run("keyed", "watch 1000") {
        manual(&[("watch", application::watch(&times))])?;
    }
    if has_run("keyed", "heartbeat") {
        manual(&[
            ("repeats", thresholds::repeats(&times)),
            ("keyed rules", alerts::keyed_rules(&times)),
            ("features", alerts::features(&times)),
            ("memory", memory::report()),
            ("pauses", pauses::report()),
        ])?;
        readme("keyed", alerts::keyed_headline(&times))?;
    }
    if has_run("rules", "rules 1") {
        manual(&[("rules", alerts::rules(&times))])?;
        readme("rules", alerts::headline(&times))?;
        std::fs::write("docs/rules.svg", alerts::chart(&times)?)?;
    }
    if has_run("counting", "dna") {
        manual(&[
            ("workloads", counting::workloads(&times)),
            ("finding", counting::finding(&times)),
            ("slices", counting::slices(&times)),
            ("paper", counting::paper(&times)),
        ])?;
        readme("counting", counting::headline(&times))?;
        std::fs::write("docs/speed.svg", counting::chart(&times))?;
    }
    Ok(())
}
