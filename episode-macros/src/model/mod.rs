//! What a valid set of rules means, free of syntax. Every front end makes one of these.

mod measures;
mod quantities;
mod summary;
mod trie;

pub use measures::{MAX_MEASURES, Measure, Measured, STATISTICS};
pub use quantities::{Bucket, Length, Tally, TallyKind, UNITS, Window};
pub use summary::{ByteRanges, TestId, TestSummary, TestWording, Wording, merged};
pub use trie::{LookBack, Node, RelationId, Trie};

pub const MAX_VARIANTS: usize = 1024;
pub const MAX_NODES: usize = 4096;
pub const MAX_DISTINCT: u64 = 4096;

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
    pub name: String,
    /// Whether events come through `route_at`.
    pub is_routed: bool,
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
    /// The targets a group is made of; none if the episodes are its own.
    pub members: Vec<usize>,
    /// The serial episodes that must all occur, as indices into `Trie::ends`. A variant with
    /// none has no state, and its front end says when it alerts.
    pub episodes: Vec<usize>,
}

pub struct Variant {
    pub name: String,
    /// What a snapshot calls it.
    pub identity: String,
    pub digests: Digests,
    /// Equal for variants that have the same `by`.
    pub key_class: usize,
    /// The target that counts a rule's `given`.
    pub given: Option<usize>,
    pub max_span: Length,
    /// Whether that is its own window, which then also limits it as a member of a group.
    pub has_own_window: bool,
    pub gate: Option<Gate>,
    pub wait: Option<Wait>,
    /// Whether it needs the state of a latch, and whether it has `latch = true`.
    pub latch: bool,
    pub is_latched: bool,
    /// `for` and `keep`.
    pub delay: Option<Length>,
    pub keep: Option<Length>,
    pub every: bool,
    pub alerts: bool,
}

/// Hashes by which a snapshot knows that a variant is unchanged. The runtime adds the values
/// of the limits and the thresholds, since some are constants.
#[derive(Clone, Copy)]
pub struct Digests {
    pub steps: u64,
    /// The digest of the steps, without the parts that tuning may change.
    pub shape: u64,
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

impl Model {
    pub fn measured(&self, variant: usize) -> Option<&Measured> {
        let target = self.targets.get(variant).filter(|_| variant < self.variants.len())?;
        self.trie.nodes[self.trie.ends[*target.episodes.first()?]].measured.as_ref()
    }

    /// How long an occurrence fits. A `while` is true until it is judged to be false.
    pub fn max_span(&self, variant: usize) -> Length {
        match self.measured(variant) {
            Some(Measured { has_while: true, .. }) => Length::Known(u64::MAX),
            _ => self.variants[variant].max_span,
        }
    }
}

impl Variant {
    /// Whether it has a latch that resolves when its latest occurrence leaves the window.
    pub fn lapses(&self) -> bool {
        self.latch && self.wait.is_none()
    }

    pub fn has_deadline(&self) -> bool {
        self.latch || self.wait.is_some()
    }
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
