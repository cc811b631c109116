//! What a valid declaration means, free of syntax.

use crate::trie::{TestId, Trie};

pub const MAX_VARIANTS: usize = 1024;
pub const MAX_NODES: usize = 4096;
pub const MAX_DISTINCT: u64 = 4096;

/// A number of events, ticks or nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Length {
    Known(u64),
    /// An index into the declaration's constants.
    Constant(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Window {
    Events(u32),
    Ticks(u64),
    Nanos(Length),
}

impl Window {
    /// The last event of an occurrence minus its first, at most.
    pub fn max_span(self) -> Length {
        match self {
            Self::Events(events) => Length::Known(u64::from(events) - 1),
            Self::Ticks(ticks) => Length::Known(ticks),
            Self::Nanos(length) => length,
        }
    }
}

/// A step that takes several events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tally {
    pub measure: Measure,
    /// As a constant, an index into the declaration's thresholds.
    pub threshold: Length,
    pub max_stretch: Option<Length>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Count,
    Distinct,
    Sum,
}

impl Measure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Distinct => "distinct",
            Self::Sum => "sum",
        }
    }
}

/// What `layout` asks for. Only the tests ask for a design by name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Forced {
    Encoding(Encoding),
    Unrolled,
    Lists,
}

/// The paper's two ways to number the blocks of the state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Trie,
    Concatenated,
}

pub struct Model {
    pub window: Window,
    pub forced: Option<Forced>,
    pub trie: Trie,
    /// What is counted: the variants, then the `given` of each rule, then "all".
    pub targets: Vec<Target>,
    /// The targets, each after its members.
    pub target_order: Vec<usize>,
    pub variants: Vec<Variant>,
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
    pub max_span: Length,
    pub gate: Option<Gate>,
    pub wait: Option<Wait>,
    pub every: bool,
    pub alerts: bool,
}

/// The options that thin out one variant's alerts.
pub struct Gate {
    pub overlap: bool,
    pub cooldown: Length,
}

/// The absence that a variant ends in.
pub struct Wait {
    pub called_off_by: Vec<TestId>,
    pub limit: Option<Length>,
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
