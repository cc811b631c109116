//! The tables that compare an application's rules with hand-written code, and with Flink CEP.

use std::path::Path;

use crate::contests::{Contest, contests};
use crate::markdown::table;
use crate::times::Times;

/// Our time divided by that of the hand-written code.
fn ratio(times: &Times, contest: &Contest, keys: u32, way: &str) -> f64 {
    let workload = format!("{} {keys}", contest.name);
    times.mean(&workload, way) / times.mean(&workload, "by hand")
}

pub fn times(times: &Times) -> String {
    let row = |contest: &Contest| {
        let column = |way: &str| {
            let cell = |&keys: &u32| match way {
                "by hand" => format!("{:.0}", times.mean(&format!("{} {keys}", contest.name), way)),
                _ => format!("{:.2}", ratio(times, contest, keys, way)),
            };
            let takes_part = contest.contenders.iter().any(|&(name, _)| name == way);
            Vec::from_iter(contest.keys.iter().filter(|_| takes_part).map(cell)).join(" / ")
        };
        let columns = ["by hand", "route_at", "push_at", "Tracer"].map(column);
        [contest.name.to_owned()].into_iter().chain(columns).collect()
    };
    let header = ["Rules", "By hand, ns", "`route_at`", "`push_at`", "`Tracer::route_at`"];
    table(&header, contests().iter().map(row)) + &memory(&contests()[0])
}

fn memory(all: &Contest) -> String {
    const KEYS: u32 = 100_000;
    let bytes = Vec::from_iter(all.contenders.iter().map(|(_, make)| {
        let mut running = make(all.source(KEYS));
        let heap = allocation_counter::measure(|| {
            _ = running.time(3 * all.source(KEYS).events_per_window)
        });
        heap.bytes_max as f64
    }));
    format!(
        "\nWith all the rules over 100,000 keys, the hand-written code takes at most {:.0} MB. A `Keyed` takes {:.2} times that, and a `Tracer` {:.1} times.\n",
        bytes[0] / 1e6,
        bytes[1] / bytes[0],
        bytes[2] / bytes[0],
    )
}

pub fn headline(times: &Times) -> String {
    let [few, many] = [1000, 500_000].map(|keys| ratio(times, &contests()[0], keys, "route_at"));
    format!(
        "- **Beside hand-written code.** Eight ordinary rules in one enum take **{few:.1} times** the time of code that is written for them \
         over 1,000 keys, and **{many:.1} times** over 500,000.\n"
    )
}

pub fn watch(times: &Times) -> String {
    let row = |keys: u32| {
        let [routed, sent, two, governor] = ["route_at", "send", "two threads", "governor"]
            .map(|way| times.of(&format!("watch {keys}"), way));
        vec![
            keys.to_string(),
            format!("{routed:.0}"),
            format!("{sent:.0}"),
            format!("{:.1}×", sent / two),
            format!("{governor:.0}"),
        ]
    };
    table(
        &["Keys", "`route_at`, ns", "`send`, ns", "Work of two threads", "`governor`, ns"],
        [1000, 1_000_000].map(row),
    )
}

/// The table and the headline, if that benchmark has been run.
pub fn flink(target: &Path) -> Option<[String; 2]> {
    let text = std::fs::read_to_string(target.join("tmp/flink.txt")).ok()?;
    let nanos = Vec::from_iter(text.split(' ').flat_map(str::parse::<f64>));
    let [keyed, tracer, flink] = nanos.try_into().ok()?;
    let row = [keyed, tracer, flink].map(|nanos| format!("{nanos:.0}"));
    Some([
        table(&["`Keyed`, ns", "`Tracer`, ns", "Flink CEP, ns"], [row.into()]),
        format!(
            "- **Beside Flink CEP.** With three steps by user, a `Keyed` is **{:.0} times** as fast. A `Tracer`, which gives the matching events as Flink does, is {:.0} times as fast.\n",
            flink / keyed,
            flink / tracer,
        ),
    ])
}
