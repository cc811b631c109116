//! The text of `explain()`, in the paper's notation.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::layout::{Design, Layout, Packing, Word};
use crate::model::{Bucket, Encoding, Length, Model, Tally, TestSummary, Window};
use crate::model::{TestId, Trie};

/// `search` is what the front end says of how it answers the tests.
pub fn explain(model: &Model, tests: &TestSummary, layout: &Layout, search: Vec<String>) -> String {
    let (name, labels) = (&model.name, &Vec::from_iter(tests.labels.iter().map(String::as_str)));
    let mut lines = vec![match model.window {
        Window::Events(events) => format!("{name}: window = {events}"),
        Window::Ticks(ticks) => format!("{name}: within = {ticks} ticks"),
        Window::Nanos(Length::Known(nanos)) => {
            format!("{name}: within = {:?}", Duration::from_nanos(nanos))
        }
        Window::Nanos(Length::Constant(_)) => format!("{name}: within = a constant"),
    }];
    lines.extend(tables(&model.trie, labels));
    lines.extend(model.variants.iter().filter(|variant| variant.latch).map(|variant| {
        let end = if variant.lapses() { "it leaves its window" } else { "its absence ends" };
        format!("{} latches until {end}", variant.name)
    }));
    if model.forced.is_none() {
        let counts = matches!(model.window, Window::Events(_));
        lines.extend(counts.then(|| choice("a counter", layout.counter, layout.costs.counter)));
        lines.push(choice("a monitor", layout.monitor, layout.costs.monitor));
        lines.push(if layout.costs.is_too_large_for_a_key {
            "design for a key = lists (unrolled, it would take too much memory)".into()
        } else {
            choice("a key", layout.key, layout.costs.key)
        });
    }
    lines.extend(search);
    if let Some((packing, _)) = &layout.packing {
        if packing.encoding == Encoding::Trie {
            lines.push("layout = trie".into());
        } else {
            lines.push("layout = concatenated, so the masks follow these tables:".into());
            lines.extend(tables(&packing.blocks, labels));
        }
        lines.push(format!("Ω = {}", packing.age_bits));
        lines.push(format!("words = {} × u{}", packing.words.len(), packing.word_bits));
        for (index, word) in packing.words.iter().enumerate() {
            lines.extend((packing.words.len() > 1).then(|| format!("word {index}:")));
            lines.extend(masks(packing, index, word, labels));
        }
    }
    lines.join("\n")
}

fn choice(user: &str, design: Design, [unrolled, lists]: [usize; 2]) -> String {
    let design = if design == Design::Unrolled { "unrolled" } else { "lists" };
    format!("design for {user} = {design} (cost per event: unrolled {unrolled}, lists {lists})")
}

/// The paper numbers nodes from 1, to let 0 mean "no parent".
fn tables(trie: &Trie, labels: &[&str]) -> [String; 3] {
    let steps = trie.nodes.iter().map(|node| {
        let before: String =
            node.unwanted.iter().flat_map(|&test| ["!", labels[test], ","]).collect();
        let step = match node.tally {
            Some(Tally { measure, threshold: Length::Known(least), .. }) => {
                format!("[{};{}>={least}]", labels[node.test], measure.name())
            }
            Some(Tally { measure, .. }) => format!("[{};{}]", labels[node.test], measure.name()),
            None => match node.bucket {
                Some(Bucket { capacity: Length::Known(most), .. }) => {
                    format!("[{};level>{most}]", labels[node.test])
                }
                Some(_) => format!("[{};level]", labels[node.test]),
                None => labels[node.test].to_owned(),
            },
        };
        node.bars.iter().fold(before + &step, |step, &bar| step + "!" + labels[bar])
    });
    let parents =
        trie.nodes.iter().map(|node| node.parent.map_or(0, |parent| parent + 1).to_string());
    let ends = trie.ends.iter().map(|end| (end + 1).to_string());
    [
        format!("tr = {}", spaced(steps)),
        format!("pr = {}", spaced(parents)),
        format!("f = {}", spaced(ends)),
    ]
}

fn masks(packing: &Packing, index: usize, word: &Word, labels: &[&str]) -> Vec<String> {
    let mut named = vec![
        ("I0".to_owned(), packing.initial(word)),
        ("E1".to_owned(), word.ones),
        ("E2".to_owned(), packing.overflow_bits(word)),
    ];
    let mut by_distance = BTreeMap::<(TestId, usize), u64>::new();
    for block in packing.blocks_of(index) {
        let node = &packing.blocks.nodes[block];
        let distance = node.parent.map_or(block + 1, |parent| block - parent);
        *by_distance.entry((node.test, distance)).or_default() |=
            packing.infinity() << packing.locate(block).1;
    }
    named.extend(
        by_distance
            .iter()
            .map(|(&(test, distance), &mask)| (format!("M[{}]^{distance}", labels[test]), mask)),
    );
    named.extend(
        word.matches
            .iter()
            .map(|(&test, mask)| (format!("N[{}]", labels[test]), packing.initial(word) & !mask)),
    );
    named.extend(word.bars.iter().map(|(&test, &mask)| (format!("B[{}]", labels[test]), mask)));

    let width = packing.age_bits as usize;
    let lines = named.into_iter().map(|(name, mask)| {
        let blocks = (0..word.ones.count_ones()).rev().map(|block| {
            let bits = mask >> (block * packing.block_bits());
            format!("{}:{:0width$b}", bits >> width & 1, bits & packing.infinity())
        });
        format!("{name:6} = {}", spaced(blocks))
    });
    lines.collect()
}

fn spaced(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(" ")
}
