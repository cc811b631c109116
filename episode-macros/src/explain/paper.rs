//! The trie and the masks, in the paper's notation.

use std::collections::BTreeMap;

use crate::layout::{Packing, Word};
use crate::model::{Bucket, Length, Tally, TestId, Trie};

/// One word for a test: a letter by itself, and anything longer in brackets if it has spaces.
pub fn label(step: &str) -> String {
    let quoted = step
        .strip_prefix('b')
        .unwrap_or(step)
        .strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''));
    match quoted {
        Some(letter) if letter.chars().all(char::is_alphanumeric) => letter.into(),
        _ if step.contains(' ') => format!("({step})"),
        _ => step.into(),
    }
}

/// The paper numbers nodes from 1, to let 0 mean "no parent".
pub fn tables(trie: &Trie, labels: &[&str]) -> [String; 3] {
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

pub fn masks(packing: &Packing, index: usize, word: &Word, labels: &[&str]) -> Vec<String> {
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
