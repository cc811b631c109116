//! The tables on Sigma rules. Those of real rules and logs need files that the repository lacks, so
//! they are written only if their benchmarks have been run.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use crate::markdown::table;
use crate::times::Times;

const REAL: &str = "sigma on ";

fn speedup(times: &Times, workload: &str) -> f64 {
    rival(times, workload) / times.of(workload, "alerts")
}

fn rival(times: &Times, workload: &str) -> f64 {
    times.of(workload, "rsigma").min(times.of(workload, "rsigma, index"))
}

fn logs<'a>(times: &Times, workloads: impl IntoIterator<Item = &'a str>) -> String {
    let row = |name: &str| {
        let ours =
            ["skim", "read", "read_json", "alerts", "coverage"].map(|way| times.of(name, way));
        let micros = ours
            .into_iter()
            .chain([rival(times, name)])
            .map(|nanos| format!("{:.2}", nanos / 1000.0));
        let label = name.strip_prefix(REAL).map_or("Generated".into(), |log| format!("`{log}`"));
        [label].into_iter().chain(micros).chain([format!("{:.1}×", speedup(times, name))]).collect()
    };
    let header = [
        "µs per line",
        "Skim",
        "`read`",
        "`read_json`",
        "And `matches`",
        "And `Coverage`",
        "rsigma-eval",
        "Speed-up",
    ];
    table(&header, workloads.into_iter().map(row))
}

pub fn generated(times: &Times) -> String {
    logs(times, ["sigma"])
}

/// The table, and the README's sentence on the slowest log.
pub fn real(times: &Times) -> Option<[String; 2]> {
    let workloads = Vec::from_iter(times.workloads().filter(|name| name.starts_with(REAL)));
    let slowest =
        workloads.iter().max_by(|a, b| times.of(a, "alerts").total_cmp(&times.of(b, "alerts")))?;
    let headline = format!(
        "- **Sigma rules.** With SigmaHQ's rules for Windows, one core takes a real log from JSON to alerts at **{:.0},000 lines a second**, which is\n\
         {:.1} times as fast as the Sigma engine rsigma-eval. That is the slower of the two logs that were timed.\n",
        1e6 / times.of(slowest, "alerts"),
        speedup(times, slowest),
    );
    Some([logs(times, workloads), headline])
}

/// From what the scanner's benchmark has written.
pub fn evtx(target: &Path) -> io::Result<Option<String>> {
    let Ok(text) = std::fs::read(target.join("tmp/evtx.json")) else { return Ok(None) };
    let figures: HashMap<String, f64> = serde_json::from_slice(&text)?;
    let seconds = |name: &str| {
        Some([
            *figures.get(&format!("{name}, once"))?,
            *figures.get(&format!("{name}, ten times"))?,
        ])
    };
    let (Some([_, baseline]), Some(records)) = (seconds("crate"), figures.get("records")) else {
        return Ok(None);
    };
    let row = |(label, name): (&str, &str)| {
        let [once, ten_times] = seconds(name)?;
        let start = (once - (ten_times - once) / 9.0).max(0.0);
        let cells = [
            format!("{once:.2}"),
            format!("{ten_times:.2}"),
            format!("{:.1}×", ten_times / baseline),
            format!("{:.0}", start * 1000.0),
        ];
        Some([label.to_owned()].into_iter().chain(cells).collect())
    };
    let contenders = [
        ("The `evtx` crate alone", "crate"),
        ("The scanner, one thread", "one thread"),
        ("The scanner, two threads", "two threads"),
        ("Hayabusa, one thread", "Hayabusa"),
        ("Chainsaw, one thread", "Chainsaw"),
    ];
    let header =
        [&format!("{records} records"), "Once, s", "Ten times over, s", "Time", "Start, ms"];
    Ok(Some(table(&header, contenders.into_iter().filter_map(row))))
}
