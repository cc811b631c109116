//! The tables on counting and finding.

use crate::markdown::table;
use crate::times::Times;

const WORKLOADS: [&str; 9] =
    ["small", "disjoint", "shared", "dna", "wide", "long", "quiet", "fieldless", "fields"];
const WINDOWS: [usize; 6] = [4, 13, 200, 3000, 60_000, 1_000_000];
const SLICES: [usize; 5] = [64, 256, 1 << 10, 16 << 10, 1 << 20];

pub fn chart(times: &Times) -> String {
    let bars = WORKLOADS.map(|name| (name, ["count", "push"].map(|way| times.speedup(name, way))));
    crate::bars::svg(&bars)
}

pub fn headline(times: &Times) -> String {
    let product: f64 = WORKLOADS[..5].iter().map(|name| times.speedup(name, "count")).product();
    format!(
        "- **Counting over bytes.** With 3 to 16 episodes, `count` is {:.0} times as fast as updating each prefix on each event \
         (the geometric mean of five workloads). It reads DNA at {:.1} GB/s.\n",
        product.powf(1.0 / 5.0),
        1.0 / times.of("dna", "count"),
    )
}

pub fn workloads(times: &Times) -> String {
    let row = |name: &str| {
        let nanos = ["every node", "letter lists", "interpreter"]
            .map(|form| format!("{:.1}", times.of(name, form)));
        let speedups = ["push", "count", "feed", "par_count"]
            .map(|way| format!("{:.1}×", times.speedup(name, way)));
        [name.to_owned()]
            .into_iter()
            .chain(nanos)
            .chain(speedups)
            .chain([format!("{:.1}", 1.0 / times.of(name, "count"))])
            .collect()
    };
    let header = [
        "Workload",
        "Every node, ns",
        "Letter lists, ns",
        "Interpreter, ns",
        "`push`",
        "`count`",
        "`feed`",
        "`par_count`",
        "`count`, G events/s",
    ];
    table(&header, WORKLOADS.map(row))
}

pub fn finding(times: &Times) -> String {
    let row = |(label, name): (&str, &str)| {
        let speed = |way| format!("{:.2}", 1.0 / times.of(&format!("finding {name}"), way));
        [label.to_owned()].into_iter().chain(["find_iter", "count", "Monitor"].map(speed)).collect()
    };
    let rows = [
        ("Two 12-letter motifs in DNA, window 14", "rare"),
        ("Two 6-letter motifs in DNA, window 8", "often in dna"),
        ("the, with in 26 letters, window 13", "often in text"),
    ];
    table(&["GB/s", "`find_iter`", "`count`", "A `Monitor` loop"], rows.map(row))
}

fn count_over_push(times: &Times, window: usize, slice: usize) -> f64 {
    let name = format!("window {window} slice {slice}");
    times.of(&name, "push") / times.of(&name, "count")
}

pub fn slices(times: &Times) -> String {
    let row = |window: usize| {
        let ratios = SLICES.map(|slice| match slice < window {
            true => "no window".to_owned(),
            false => format!("{:.2}×", count_over_push(times, window, slice)),
        });
        [window.to_string()].into_iter().chain(ratios).collect()
    };
    table(&["Window", "64 B", "256 B", "1 KiB", "16 KiB", "1 MiB"], WINDOWS.map(row))
}

pub fn paper(times: &Times) -> String {
    let row = |name: &str, encoding: &str| {
        let (workload, suffix) = (format!("paper {name}"), format!(", {encoding}"));
        let time = |algorithm| times.of(&workload, &format!("{algorithm}{suffix}"));
        let (standard, packed) = (times.standard(&workload, &suffix), time("packed"));
        let ratios =
            [standard / packed, packed / time("compiled")].map(|ratio| format!("{ratio:.1}×"));
        [format!("{name}{suffix}"), format!("{standard:.1}")].into_iter().chain(ratios).collect()
    };
    let rows =
        WORKLOADS[..3].iter().flat_map(|name| [row(name, "concatenated"), row(name, "trie")]);
    table(&["Patterns", "Standard, ns", "Packed words / standard", "Compiled / packed words"], rows)
}
