//! Rewrites the figures and the charts in the docs from the last benchmark run.
//!
//! `cargo bench --features rivals && cargo bench --bench report`

mod alerts;
mod bars;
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

    let sections = [
        ("sigma", sigma::generated(&times)),
        ("text", detection::text(&times)),
        ("patterns", detection::patterns(&times)),
        ("routes", detection::routes(&times)),
        ("tallies", detection::tallies(&times)),
        ("looking back", detection::looking_back(&times)),
        ("queues", thresholds::queues()),
        ("repeats", thresholds::repeats(&times)),
        ("rules", alerts::rules(&times)),
        ("keyed", alerts::keyed(&times)),
        ("keyed rules", alerts::keyed_rules(&times)),
        ("features", alerts::features(&times)),
        ("services", alerts::services(&times)),
        ("memory", memory::report()),
        ("pauses", pauses::report()),
        ("workloads", counting::workloads(&times)),
        ("finding", counting::finding(&times)),
        ("skipping", counting::skipping(&times)),
        ("slices", counting::slices(&times)),
        ("paper", counting::paper(&times)),
    ];
    markdown::fill("docs/performance.md", &sections)?;
    if let Some([table, headline]) = sigma::real(&times) {
        markdown::fill("docs/performance.md", &[("real logs", table)])?;
        markdown::fill("README.md", &[("sigma", headline)])?;
    }
    if let Some(table) = sigma::evtx(&target)? {
        markdown::fill("docs/performance.md", &[("evtx", table)])?;
    }
    let headline =
        detection::headline(&times) + &alerts::headline(&times) + &counting::headline(&times);
    markdown::fill("README.md", &[("headline", headline)])?;
    std::fs::write("docs/rules.svg", alerts::chart(&times)?)?;
    Ok(std::fs::write("docs/speed.svg", counting::chart(&times))?)
}
