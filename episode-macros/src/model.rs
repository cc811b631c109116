//! What a valid declaration means, free of syntax.

use crate::trie::Trie;

pub const MAX_VARIANTS: usize = 1024;
pub const MAX_NODES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Window {
    Events(u32),
    Ticks(u64),
    Nanos(u64),
}

/// The paper's two ways to number the blocks of the state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Trie,
    Concatenated,
}

pub struct Model {
    pub window: Window,
    pub encoding: Option<Encoding>,
    pub trie: Trie,
    /// What is counted: the variants, then the `given` of each rule, then "all".
    pub targets: Vec<Target>,
    /// The targets, each after its members.
    pub target_order: Vec<usize>,
    pub variants: Vec<Variant>,
    pub gates: Vec<Gate>,
}

#[derive(Clone, Default)]
pub struct Target {
    /// The targets a group is made of; none for a serial episode.
    pub members: Vec<usize>,
    /// The serial episodes that must all occur, as indices into `Trie::ends`.
    pub episodes: Vec<usize>,
}

pub struct Variant {
    /// The target that counts a rule's `given`.
    pub given: Option<usize>,
    pub gate: Option<usize>,
}

/// The options that thin out one variant's alerts.
pub struct Gate {
    pub overlap: bool,
    pub cooldown: u64,
}

/// Sorted, disjoint, inclusive ranges of byte values.
pub type ByteRanges = Vec<(u8, u8)>;

pub fn merged(mut parts: Vec<(u8, u8)>) -> ByteRanges {
    parts.sort_unstable();
    let mut merged: ByteRanges = Vec::new();
    for (low, high) in parts {
        match merged.last_mut() {
            Some((_, end)) if low <= end.saturating_add(1) => *end = high.max(*end),
            _ => merged.push((low, high)),
        }
    }
    merged
}

impl Target {
    pub fn group(members: Vec<usize>, targets: &[Target]) -> Self {
        let mut episodes: Vec<usize> =
            members.iter().flat_map(|&member| &targets[member].episodes).copied().collect();
        episodes.sort_unstable();
        episodes.dedup();
        Self { members, episodes }
    }
}
