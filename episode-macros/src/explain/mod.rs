//! What `explain()` prints: the rules as the macro read them, and what it built for them.

mod chart;
mod paper;
mod phrases;

pub use chart::chart;

use self::paper::{label, masks, tables};
use self::phrases::Phrases;
use crate::layout::{Design, Layout};
use crate::model::{Encoding, Model, TestSummary, Window};

const TRIE: &str = "The trie has a node for each step, which rules share as far as they begin alike. `tr` has each \
    node's step, `pr` the number of the node before it or 0, and `f` the last node of each rule.";
const MASKS: &str = "The state has a block for each node, the last first: an overflow bit, and Ω bits for the age of the \
    node's latest start. I0 is the empty state, E1 adds one to each age, and E2 has the overflow bits. On an event x, M[x]^d \
    picks the blocks that take an age from d blocks before, N[x] those that keep their own, and B[x] those that it bars.";

/// `search` is what the front end says of how it answers the tests.
pub fn explain(model: &Model, tests: &TestSummary, layout: &Layout, search: Vec<String>) -> String {
    let phrases = Phrases { model, wording: &tests.wording };
    let labels = Vec::from_iter(tests.wording.tests.iter().map(|test| label(&test.step)));
    let labels = &Vec::from_iter(labels.iter().map(String::as_str));
    let mut lines = vec![format!("{}: {}", model.name, phrases.window(model.window.max_span()))];
    for variant in phrases.variants() {
        lines.push(String::new());
        lines.extend(rule(phrases, variant));
    }
    lines.extend([String::new(), TRIE.into()]);
    lines.extend(tables(&model.trie, labels));
    if model.forced.is_none() {
        let counts = matches!(model.window, Window::Events(_));
        lines.extend(counts.then(|| choice("a counter", layout.counter, layout.costs.counter)));
        lines.extend(
            (!model.is_routed).then(|| choice("a monitor", layout.monitor, layout.costs.monitor)),
        );
        for (table, design) in &layout.tables {
            let names = Vec::from_iter(
                table.variants.iter().map(|&variant| &*model.variants[variant].name),
            );
            let user = if layout.tables.len() > 1 {
                format!("a key of {}", names.join(", "))
            } else {
                "a key".into()
            };
            lines.push(match layout.costs.packed_key {
                Some(costs) => choice(&user, *design, costs),
                None => format!(
                    "design for {user} = {} (unrolled, it takes about {} bytes)",
                    name(*design),
                    table.bytes
                ),
            });
        }
    }
    lines.extend(search);
    if let Some((packing, _)) = &layout.packing {
        if packing.encoding == Encoding::Trie {
            lines.push("layout = trie".into());
        } else {
            lines.push("layout = concatenated, so the masks follow these tables:".into());
            lines.extend(tables(&packing.blocks, labels));
        }
        lines.extend([String::new(), MASKS.into(), format!("Ω = {}", packing.age_bits)]);
        lines.push(format!("words = {} × u{}", packing.words.len(), packing.word_bits));
        for (index, word) in packing.words.iter().enumerate() {
            lines.extend((packing.words.len() > 1).then(|| format!("word {index}:")));
            lines.extend(masks(packing, index, word, labels));
        }
    }
    lines.join("\n")
}

/// One variant: a line for each step, with what holds around it, and then when it alerts.
fn rule(phrases: Phrases<'_>, variant: usize) -> Vec<String> {
    let (Model { trie, targets, variants, .. }, mut lines) = (phrases.model, Vec::new());
    let serial_episodes =
        if targets[variant].members.is_empty() { &targets[variant].episodes[..] } else { &[] };
    for (place, &episode) in serial_episodes.iter().enumerate() {
        lines.extend((place > 0).then(|| "and, in any order with those:".to_owned()));
        let mut nodes = Vec::from_iter(trie.ancestry(trie.ends[episode]));
        nodes.reverse();
        lines.extend(phrases.measures(nodes[0]));
        let step = |(place, &node): (usize, &usize)| {
            let remembered = nodes.get(place + 1).and_then(|&next| phrases.remembered(next));
            let parts =
                [Some(phrases.step(node)), phrases.condition(node), remembered, phrases.gap(node)];
            let text = Vec::from_iter(parts.into_iter().flatten()).join(" ");
            (
                phrases.barred_before(node),
                text + &phrases.key(node).map(|key| format!(", {key}")).unwrap_or_default(),
            )
        };
        let mut number = 1;
        for alike in Vec::from_iter(nodes.iter().enumerate().map(step)).chunk_by(|a, b| a == b) {
            let ((barred, text), last) = (&alike[0], number + alike.len() - 1);
            lines.extend(barred.iter().map(|line| format!("   {line}")));
            lines.push(if last > number {
                format!("{number} to {last}. {text}")
            } else {
                format!("{number}. {text}")
            });
            number = last + 1;
        }
    }
    lines.extend(phrases.ending(variant));
    let title =
        format!("{}, {}", variants[variant].name, phrases.window(variants[variant].max_span));
    [title].into_iter().chain(lines.iter().map(|line| format!("  {line}"))).collect()
}

fn name(design: Design) -> &'static str {
    if design == Design::Unrolled { "unrolled" } else { "lists" }
}

fn choice(user: &str, design: Design, [unrolled, lists]: [usize; 2]) -> String {
    let design = name(design);
    format!("design for {user} = {design} (cost per event: unrolled {unrolled}, lists {lists})")
}
