//! The tables on many rules and many keys.

use crate::lines::{self, Series};
use crate::markdown::table;
use crate::times::Times;

const RULES: [usize; 10] = [1, 2, 4, 8, 16, 32, 48, 64, 256, 1024];

pub fn headline(times: &Times) -> String {
    let stream = |rules| times.of(&format!("rules {rules}"), "Monitor::push_at");
    format!(
        "- **Rules on integers.** A `Monitor` takes {:.0} ns per event with one rule and {:.0} ns with 1,024.\n",
        stream(1),
        stream(1024),
    )
}

pub fn keyed_headline(times: &Times) -> String {
    let keyed = |rules| times.of(&format!("keyed rules {rules}"), "Keyed");
    let many = [8, 64, 200].map(keyed);
    format!(
        "- **Rules on integers, with keys.** Over 100,000 keys, a `Keyed` takes {:.0} ns with one rule, and from {:.0} to {:.0} ns with 8 to 200.\n",
        keyed(1),
        many.into_iter().fold(f64::INFINITY, f64::min),
        many.into_iter().fold(0.0, f64::max),
    )
}

pub fn chart(times: &Times) -> Result<String, std::fmt::Error> {
    let series = |(name, colour): (&'static str, _)| Series {
        name,
        colour,
        is_dashed: name.starts_with("interpreter"),
        nanos: RULES.map(|rules| times.of(&format!("rules {rules}"), name)).into(),
    };
    let all = [
        ("interpreter alerts", "#d97706"),
        ("Monitor::push_at", "#d97706"),
        ("interpreter counts", "#1f6feb"),
        ("count", "#1f6feb"),
    ];
    lines::svg(&RULES, &all.map(series))
}

pub fn rules(times: &Times) -> String {
    let row = |label: String, name: String| {
        let beside = |baseline, ours: [&str; 2]| {
            let baseline = times.of(&name, baseline);
            let [a, b] = ours.map(|way| format!("{:.2}×", baseline / times.of(&name, way)));
            [format!("{baseline:.1}"), a, b]
        };
        let alerts = beside("interpreter alerts", ["Monitor::push_at", "Monitor::push"]);
        let counts = beside("interpreter counts", ["Counter::push", "count"]);
        [label].into_iter().chain(alerts).chain(counts).collect()
    };
    let plain = RULES.map(|rules| row(rules.to_string(), format!("rules {rules}")));
    let rich = [8, 64, 256].map(|rules| row(format!("{rules}, enum"), format!("rich {rules}")));
    let header = [
        "Rules",
        "Interpreter alerts, ns",
        "`Monitor::push_at`",
        "`Monitor::push`",
        "Interpreter counts, ns",
        "`Counter::push`",
        "`count`",
    ];
    table(&header, plain.into_iter().chain(rich))
}

pub fn keyed_rules(times: &Times) -> String {
    let row = |rules: u32| {
        let nanos = |way| format!("{:.1}", times.of(&format!("keyed rules {rules}"), way));
        [rules.to_string()].into_iter().chain(["Keyed", "Tracer"].map(nanos)).collect()
    };
    table(&["Rules", "`Keyed`, ns", "`Tracer`, ns"], [1, 8, 64, 200].map(row))
}

pub fn features(times: &Times) -> String {
    let row = |(labels, name, ways): ([&str; 2], &str, [&str; 2])| {
        let [ours, other] = ways.map(|way| times.of(name, way));
        vec![labels[0].to_owned(), format!("{:.1}×", ours / other), labels[1].to_owned()]
    };
    let rows = [
        (["`A, !A` over a million keys", "`A, B`"], "heartbeat", ["heartbeat", "two steps"]),
        (["One rule in a `Tracer`, 1,000 keys", "`Keyed`"], "notes 1000", ["Tracer", "Keyed"]),
        (["The same, a million keys", "`Keyed`"], "notes 1000000", ["Tracer", "Keyed"]),
        (
            ["Saving and loading a million keys with postcard", "A map of 32-byte values"],
            "snapshots",
            ["Keyed", "map"],
        ),
        (
            ["`Reorder`, with one item in ten up to 50 places late", "`Keyed`, 1,000 keys"],
            "reorder",
            ["Reorder", "Keyed"],
        ),
    ];
    table(&["Feature", "Time", "Relative to"], rows.map(row))
}
