//! The hashes by which a snapshot knows a variant. They are part of the stored format.
//!
//! The macro hashes the tokens. The lengths and thresholds are added here, since some are constants.

use crate::automaton::Automaton;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Digests {
    /// Of what decides the variant's nodes.
    pub steps: u64,
    /// Of what decides its alerts besides.
    pub options: u64,
    /// Of what tuning leaves as it is.
    pub shape: u64,
}

/// FNV-1a, carried on from `digest`.
fn fold(digest: u64, values: impl IntoIterator<Item = u64>) -> u64 {
    let bytes = values.into_iter().flat_map(u64::to_le_bytes);
    bytes.fold(digest, |digest, byte| (digest ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

pub(super) fn digests<A: Automaton>(variant: usize) -> Digests {
    let (plan, own) = (&A::PLAN, &A::PLAN.variants[variant]);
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

    let (overlap, cooldown) = own.gate.map_or((true, 0), |gate| (gate.overlap, gate.cooldown));
    let wait = own.wait.and_then(|wait| wait.limit).map_or(0, |limit| limit.length);
    let flags = u64::from(overlap)
        | u64::from(own.every.is_some()) << 1
        | u64::from(!own.alerts) << 2
        | u64::from(own.latch.is_some()) << 3;
    let options = fold(plan.digests[variant], [own.max_span, flags, cooldown, wait]);
    let paging = own.latch.map(|latch| [latch.delay, latch.keep]).filter(|&own| own != [0; 2]);
    let options = fold(options, paging.into_iter().flatten());
    // Sums, since the order of a group's episodes is that of their declaration.
    Digests {
        steps: steps.fold(0, u64::wrapping_add),
        options,
        shape: shapes.fold(0, u64::wrapping_add),
    }
}
