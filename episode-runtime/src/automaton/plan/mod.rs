//! The constants that specialise the runtime's loops to one enum.
//!
//! A *target* is anything counted: the variants first, then the `given` of each
//! rule, and last "all". A *slot* is a place for one event in a state: the nodes
//! first, then the others that [`Role`] lists. Lengths are in the plan's unit.

mod arrays;
mod constants;
mod optional;

pub(crate) use arrays::bits;
pub use arrays::{Array, BitSet, Of, Word, Zero};
pub use constants::*;
pub use optional::Optional;
pub(crate) use optional::present;

#[derive(Debug)]
pub struct Plan {
    pub unit: Unit,
    /// The enum's own.
    pub window: u64,
    pub nodes: &'static [NodePlan],
    /// The slots after the nodes. The last `waits` are those of waits and latches.
    pub extras: &'static [Role],
    pub waits: usize,
    pub has_latches: bool,
    pub has_buckets: bool,
    pub looks_back: bool,
    /// The paper's `f`: the last node of each serial episode.
    pub ends: &'static [u16],
    /// The serial episodes that each target needs. A variant with none has no state.
    pub targets: &'static [&'static [u16]],
    pub variants: &'static [VariantPlan],
    /// By variant. Empty unless some group has a member with its own window.
    pub groups: &'static [GroupPlan],
    pub names: &'static [&'static str],
    /// What a snapshot calls each variant.
    pub identities: &'static [&'static str],
    /// A hash of each variant's steps, by which a snapshot knows that it is unchanged.
    pub digests: &'static [u64],
    /// The digests of the steps, without the parts that tuning may change.
    pub shapes: &'static [u64],
    /// Whether the rules name their keys.
    pub is_routed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Events,
    Ticks,
    Nanos,
}

#[derive(Debug)]
pub struct NodePlan {
    /// The paper's `tr` and `pr`.
    pub test: u32,
    pub parent: Option<u16>,
    /// The greatest span of any variant that needs the node.
    pub horizon: u64,
    /// On a first step, the leading absence. On another, the gap limit.
    pub limit: Option<Limit>,
    /// The slot of the last event that reached it, for a child's gap limit or for `every`.
    pub reached: Option<u16>,
    pub tally: Option<&'static TallyPlan>,
    pub bucket: Option<&'static BucketPlan>,
    pub look: Option<&'static LookPlan>,
}

/// For a step with `where` or `after`, or one after a `where` that a later event may bring an earlier start.
#[derive(Debug)]
pub struct LookPlan {
    pub after: u64,
    pub relation: Option<Relation>,
    /// Without one, the parent's latest start will do.
    pub has_queue: bool,
    /// Whether a later event in the queue never has an earlier start.
    pub starts_rise: bool,
    /// The slot of `Role::Brought`, if a child's queue or `every` needs it.
    pub brought: Option<u16>,
}

/// A `let`, and the `where` that follows it.
#[derive(Clone, Copy, Debug)]
pub struct Relation {
    pub number: u16,
    /// The number of its type.
    pub kind: u16,
}

#[derive(Debug)]
pub struct BucketPlan {
    pub slot: u16,
    pub capacity: u64,
    /// The time in which the level falls by one. Never zero.
    pub leak: u64,
}

#[derive(Debug)]
pub struct TallyPlan {
    pub measure: TallyKind,
    pub threshold: u64,
    /// `u64::MAX` if the stretch has no limit of its own.
    pub max_stretch: u64,
    /// Whether a restored queue that meets a lowered threshold completes the step at once.
    /// A last step waits for an event to alert on, and a barred event may have come since.
    pub completes_on_load: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TallyKind {
    Count,
    Distinct,
    Sum,
}

/// A length of time from the event in a slot.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub slot: u16,
    pub length: u64,
}

#[derive(Debug)]
pub struct VariantPlan {
    /// The variants that a group names. With none, the variant's episodes are its own.
    pub members: &'static [u16],
    /// False for `alert = false`.
    pub alerts: bool,
    /// For `every`, the slot of the last event that reached its end.
    pub every: Option<u16>,
    pub max_span: u64,
    /// The target that counts a rule's `given`.
    pub given: Option<u16>,
    pub gate: Option<GatePlan>,
    pub wait: Option<WaitPlan>,
    pub latch: Option<LatchPlan>,
    /// Whether it has `latch = true`. A silent one may need no plan, as it holds just while it is active.
    pub is_latched: bool,
}

#[derive(Debug)]
pub struct GroupPlan {
    /// The slots whose earliest start is the variant's.
    pub parts: &'static [u16],
    /// Its slot of `Role::Fitted`, if it is a member with its own window.
    pub fitted: Option<u16>,
    /// The members that have such a slot, at any depth.
    pub bounded: &'static [u16],
}

#[derive(Clone, Copy, Debug)]
pub struct LatchPlan {
    pub slot: u16,
    /// Whether it resolves when its latest occurrence leaves the window. If not, the variant ends
    /// in an absence, and an event resolves it.
    pub lapses: bool,
    /// The slot of `Role::Changing`. Each latch has one, for a snapshot that was saved with `for` or `keep`.
    pub changing: u16,
    /// The lengths of `for` and `keep`.
    pub delay: u64,
    pub keep: u64,
    /// The slot of `Role::Heard`. Without one, no wait holds back the end of a `keep`.
    pub heard: Option<u16>,
}

/// The options that thin out one variant's alerts.
#[derive(Clone, Copy, Debug)]
pub struct GatePlan {
    pub slot: u16,
    pub overlap: bool,
    pub cooldown: u64,
}

/// The absence that a variant ends in. A latch that lapses also waits, for its window to pass.
#[derive(Clone, Copy, Debug)]
pub struct WaitPlan {
    pub slot: u16,
    /// Without one, the window sets the deadline.
    pub limit: Option<Limit>,
}

/// Which event a slot holds, and for which node or variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The first event of the node's latest occurrence.
    Start(u16),
    /// The last event of that occurrence.
    Reached(u16),
    /// The last event that the node's leading absence rules out.
    Unwanted(u16),
    /// The variant's last alert.
    Alerted(u16),
    /// The first event of the occurrence that the variant waits on.
    Waiting(u16),
    /// The last event of that occurrence.
    WaitingSince(u16),
    /// The alert of a latched variant that has not resolved yet.
    Active(u16),
    /// No event: the node's bucket held as many as the sequence number says, at the time.
    Level(u16),
    /// The first event of the occurrence that last reached the node, which may not be its latest.
    Brought(u16),
    /// When a latch's `for` began, or its `keep` if it is active.
    Changing(u16),
    /// The first event of a member's latest occurrence that fitted its own window.
    Fitted(u16),
    /// The event that began a wait during a `keep`, if that event also matches the absence.
    Heard(u16),
}

impl Plan {
    pub(crate) const fn slots(&self) -> usize {
        self.nodes.len() + self.extras.len()
    }

    /// The least and the greatest span of the variants that have a state.
    pub(crate) const fn span_range(&self) -> (u64, u64) {
        let (mut least, mut greatest, mut variant) = (u64::MAX, 0, 0);
        while variant < self.variants.len() {
            let span = self.variants[variant].max_span;
            if !self.targets[variant].is_empty() {
                least = if span < least { span } else { least };
                greatest = if span > greatest { span } else { greatest };
            }
            variant += 1;
        }
        (least, greatest)
    }

    /// Whether no variant has `every` or `alert = false`.
    pub(crate) const fn alerts_as_usual(&self) -> bool {
        let mut variants = self.variants;
        while let [VariantPlan { alerts: true, every: None, .. }, rest @ ..] = variants {
            variants = rest;
        }
        variants.is_empty()
    }

    /// Whether all variants have one window, and none has an option or a wait.
    pub(crate) const fn is_plain(&self) -> bool {
        self.extras.is_empty()
            && self.alerts_as_usual()
            && self.span_range().0 == self.span_range().1
    }

    #[inline(always)]
    pub(crate) fn role(&self, slot: usize) -> Role {
        slot.checked_sub(self.nodes.len()).map_or(Role::Start(slot as u16), |at| self.extras[at])
    }

    #[inline(always)]
    pub(crate) fn latch(&self, variant: usize) -> Option<LatchPlan> {
        if self.has_latches { self.variants[variant].latch } else { None }
    }

    /// The slot of the start that the last event brought to a node.
    #[inline(always)]
    pub(crate) fn own_start(&self, node: usize) -> usize {
        self.nodes[node].look.and_then(|look| look.brought).map_or(node, usize::from)
    }

    /// That slot for the end of a variant with `every`, if any step looks back.
    #[inline(always)]
    pub(crate) fn brought(&self, variant: usize) -> Option<usize> {
        let is_own = self.looks_back && self.variants[variant].every.is_some();
        is_own.then(|| self.ends_of(variant).next()).flatten().map(|end| self.own_start(end))
    }

    /// The last nodes of the episodes that `target` needs.
    #[inline(always)]
    pub(crate) fn ends_of(&self, target: usize) -> impl Iterator<Item = usize> + use<> {
        let ends = self.ends;
        self.targets[target].iter().map(move |&episode| ends[usize::from(episode)].into())
    }

    /// The slots of the occurrences that `target` is made of.
    #[inline(always)]
    pub(crate) fn parts_of(&self, target: usize) -> impl Iterator<Item = usize> + use<> {
        let (group, ends) = (self.groups.get(target), self.ends);
        let parts = group.map_or(self.targets[target], |group| group.parts).iter();
        parts.map(move |&part| if group.is_some() { part } else { ends[usize::from(part)] }.into())
    }

    #[inline(always)]
    pub(crate) fn fitted(&self, variant: usize) -> Option<usize> {
        self.groups.get(variant)?.fitted.map(usize::from)
    }

    /// The nodes from `node` back to the first step.
    pub(crate) fn path(&self, node: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let nodes = self.nodes;
        core::iter::successors(Some(node), move |&node| nodes[node].parent.map(usize::from))
    }

    /// For how long a slot's event makes a state act differently from a fresh one.
    #[inline(always)]
    pub(crate) fn keeps_alive(&self, slot: usize, level: u64) -> Option<u64> {
        match self.role(slot) {
            Role::Start(node) => Some(self.nodes[usize::from(node)].horizon),
            Role::Fitted(variant) => Some(self.nodes[self.ends_of(variant.into()).next()?].horizon),
            Role::Unwanted(node) => Some(self.nodes[usize::from(node)].limit?.length),
            Role::Alerted(variant) => {
                self.variants[usize::from(variant)].gate?.cooldown.checked_sub(1)
            }
            Role::Level(node) => {
                let leak = self.nodes[usize::from(node)].bucket?.leak;
                Some(level.checked_mul(leak).map_or(u64::MAX, |drains| drains.saturating_sub(1)))
            }
            // How long a wait matters depends on more than its slot.
            Role::Waiting(_)
            | Role::WaitingSince(_)
            | Role::Changing(_)
            | Role::Heard(_)
            | Role::Active(_) => None,
            Role::Reached(_) | Role::Brought(_) => None,
        }
    }
}
