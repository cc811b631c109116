//! The tables on text, keys in rules and tallies.

use std::time::Instant;

use allocation_counter::measure;
use episode_runtime::{Monitor, Reads, TimeWindow};

use crate::markdown::table;
use crate::process::{self, Process, Start};
use crate::times::Times;

#[allow(
    unused_parens,
    clippy::nonminimal_bool,
    clippy::double_parens,
    reason = "the conditions are random"
)]
mod generated {
    use super::Process;
    include!(concat!(env!("OUT_DIR"), "/like.rs"));
}

fn rsigma(times: &Times, workload: &str) -> f64 {
    let ways = ["rsigma", "rsigma, index", "rsigma, filter"].map(|way| times.of(workload, way));
    ways.into_iter().fold(f64::INFINITY, f64::min)
}

pub fn headline(times: &Times) -> String {
    let (text, routes) = (times.of("text 1000", "like"), times.of("routes 100000", "route_at"));
    format!(
        "- **Rules on text.** 1,000 rules with 10,000 patterns take **{:.1} µs per event**. That is {:.0} times \
         as fast as plain guards.\n\
         - **Sequences on text, with keys.** 200 rules with 20 different keys take {:.1} µs per event over 100,000 live keys.\n",
        text / 1000.0,
        times.of("text 1000", "guards") / text,
        routes / 1000.0,
    )
}

/// The first event builds the tables, so this must be the first use of `M`.
fn text_row<M: Reads<Start> + TimeWindow<Span = u64>>(times: &Times) -> Vec<String> {
    let (name, events) = (format!("text {}", M::EPISODES.len()), process::starts());
    let (mut monitor, began) = (Monitor::<M>::new(), Instant::now());
    let mut push = |event| _ = monitor.push_at::<Start>(0, event).expect("time stands still");
    let tables = measure(|| push(&events[0])).bytes_current;
    let first = began.elapsed();
    assert_eq!(measure(|| events.iter().for_each(push)).count_total, 0);
    let nanos = [times.of(&name, "like"), times.of(&name, "guards"), rsigma(times, &name)];
    let costs = [format!("{}", tables / 1000), format!("{:.1}", first.as_secs_f64() * 1000.0)];
    [M::EPISODES.len().to_string()]
        .into_iter()
        .chain(nanos.map(|nanos| format!("{nanos:.0}")))
        .chain(costs)
        .collect()
}

pub fn text(times: &Times) -> String {
    use generated::{Like10, Like100, Like1000};
    let rows = [text_row::<Like10>(times), text_row::<Like100>(times), text_row::<Like1000>(times)];
    table(
        &[
            "Rules",
            "`ilike`, ns",
            "Plain guards, ns",
            "rsigma-eval, ns",
            "Tables, kB",
            "First event, ms",
        ],
        rows,
    )
}

pub fn routes(times: &Times) -> String {
    let rows = [
        ("`Keyed::route_at`", "routes 100000", "route_at"),
        ("The same rules in 20 enums and maps, with plain guards", "routes 100000", "split"),
        (
            "`route_at` with 800 more rules and 80 more keys, which no event reaches",
            "routes 100000",
            "1000 rules",
        ),
        ("`Tracer::route_at`", "routes 100000", "Tracer"),
        ("`Keyed::route_at` over a million keys", "routes 1000000", "route_at"),
        ("`Tracer::route_at` over a million keys", "routes 1000000", "Tracer"),
    ];
    let row = |(label, name, way): (&str, _, _)| {
        vec![label.into(), format!("{:.0}", times.of(name, way))]
    };
    table(&["200 rules over 100,000 keys", "ns"], rows.map(row))
}

pub fn correlations(times: &Times) -> String {
    format!(
        "Fifty rules on text that mix counts, distinct counts and ordered pairs over 1,000 hosts take {:.0} ns, and {:.0} ns in\n\
         rsigma-eval's correlation engine.\n",
        times.of("correlations", "route_at"),
        rsigma(times, "correlations"),
    )
}
