//! The hashes by which a snapshot knows a variant. They are part of the stored format.
//!
//! The macro hashes the tokens. The lengths and thresholds are added here, since some are constants.

use crate::automaton::Automaton;

#[derive(Clone, Copy)]
pub(super) struct Digests {
    /// Of what decides the variant's nodes.
    pub steps: u64,
    /// Of what tuning leaves as it is.
    pub shape: u64,
}

/// FNV-1a, carried on from `digest`.
fn fold(digest: u64, values: impl IntoIterator<Item = u64>) -> u64 {
    let bytes = values.into_iter().flat_map(u64::to_le_bytes);
    bytes.fold(digest, |digest, byte| (digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

pub(super) fn digests<A: Automaton>(variant: usize) -> Digests {
    let plan = &A::PLAN;
    let nodes = |end| plan.path(end).map(|node| &plan.nodes[node]);
    let tallies = |end| nodes(end).filter_map(|node| node.tally);
    let afters =
        |end| nodes(end).filter_map(|node| Some(node.look?.after)).filter(|&after| after > 0);
    let steps = plan.ends_of(variant).map(|end| {
        let limits = nodes(end).filter_map(|node| Some(node.limit?.length));
        let tallies = tallies(end).flat_map(|tally| [tally.max_stretch, tally.threshold]);
        let buckets = nodes(end).filter_map(|node| node.bucket);
        let buckets = buckets.flat_map(|bucket| [bucket.capacity, bucket.leak]);
        fold(plan.digests[variant], limits.chain(tallies).chain(buckets).chain(afters(end)))
    });
    // A first step may look back as far as the window, which can be tuned.
    let shapes = plan.ends_of(variant).map(|end| {
        let gaps = nodes(end).filter_map(|node| Some(node.parent.and(node.limit)?.length));
        fold(
            plan.shapes[variant],
            gaps.chain(tallies(end).map(|tally| tally.max_stretch)).chain(afters(end)),
        )
    });

    // Sums, since the order of a group's episodes is that of their declaration.
    Digests { steps: steps.fold(0, u64::wrapping_add), shape: shapes.fold(0, u64::wrapping_add) }
}

/// The digest of what decides a variant's alerts besides its nodes.
pub(super) fn options_digest<A: Automaton>(variant: usize) -> u64 {
    let members = A::PLAN.groups.get(variant).map_or(&[][..], |group| group.bounded).iter();
    let windows = members
        .map(|&member| usize::from(member))
        .map(|member| fold(A::PLAN.digests[member], [A::PLAN.variants[member].max_span]));
    let every = A::PLAN.variants[variant].every.is_some();
    let options = windows.fold(without_members::<A>(variant, every), u64::wrapping_add);
    #[cfg(feature = "alloc")]
    let options = A::PLAN
        .ends_of(variant)
        .filter_map(crate::automaton::queued::measures::measures_of::<A>)
        .fold(options, |options, plan| fold(options, plan.windows.iter().copied()));
    options
}

/// Whether a snapshot of this version saved the variant with the options that it has now.
pub(super) fn has_same_options<A: Automaton>(variant: usize, saved: u64, version: u32) -> bool {
    if version >= 5 {
        return saved == options_digest::<A>(variant);
    }
    // Up to version 4, members' windows had no effect, and `every` was off by default after a `where`.
    let (plan, every) = (&A::PLAN, A::PLAN.variants[variant].every.is_some());
    let mut nodes = plan.ends_of(variant).flat_map(|end| plan.path(end));
    let has_where =
        nodes.any(|node| plan.nodes[node].look.is_some_and(|look| look.relation.is_some()));
    [every, every ^ has_where]
        .into_iter()
        .any(|every| saved == without_members::<A>(variant, every))
}

fn without_members<A: Automaton>(variant: usize, every: bool) -> u64 {
    let plan = &A::PLAN.variants[variant];
    let (overlap, cooldown) = plan.gate.map_or((true, 0), |gate| (gate.overlap, gate.cooldown));
    let wait = plan.wait.and_then(|wait| wait.limit).map_or(0, |limit| limit.length);
    let flags = u64::from(overlap)
        | u64::from(every) << 1
        | u64::from(!plan.alerts) << 2
        | u64::from(plan.latch.is_some()) << 3;
    let options = fold(A::PLAN.digests[variant], [plan.max_span, flags, cooldown, wait]);
    let paging = plan.latch.map(|latch| [latch.delay, latch.keep]);
    fold(options, paging.filter(|&lengths| lengths != [0; 2]).into_iter().flatten())
}
