//! The tables of a map. Each distinct `by` has one, so that a key's entry holds only the state of the
//! rules that use that key.

use std::collections::BTreeSet;

use crate::model::{Length, Model, TallyKind};
use crate::moves::{Program, Role};

/// The runtime has room for this many. Beyond that, the smallest share a table.
const MOST_TABLES: usize = 8;
/// A count up to this is a ring inside the entry.
const LARGEST_RING: u64 = 12;
/// About what a queue on the heap takes in its entry.
const QUEUE_BYTES: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub enum QueueKind {
    Ring(usize),
    Starts,
    Amounts,
    Distinct,
    Earlier,
    Measures(usize),
}

pub struct Queue {
    pub node: usize,
    pub kind: QueueKind,
    /// Whether each event is its own start, so that one time serves for both.
    pub holds_first_steps: bool,
}

pub struct Table {
    /// Both in rising order.
    pub variants: Vec<usize>,
    pub slots: Vec<usize>,
    pub queues: Vec<Queue>,
    pub has_deadlines: bool,
    /// The width of the sequence numbers in an entry whose moves are unrolled, and about the size of its state.
    pub sequence_bits: usize,
    pub bytes: usize,
}

/// With `is_split` false, all the rules share one table.
pub fn tables(model: &Model, program: &Program, is_split: bool) -> Vec<Table> {
    let variants = 0..model.variants.len();
    let mut classes = Vec::from_iter(
        model.variants.iter().map(|variant| if is_split { variant.key_class } else { 0 }),
    );
    for group in variants.clone().filter(|_| is_split) {
        let members = &model.targets[group].members;
        let joined = BTreeSet::from_iter(
            members.iter().map(|&member| classes[member]).chain([classes[group]]),
        );
        let least = joined.first().copied().unwrap_or(0);
        classes.iter_mut().filter(|class| joined.contains(class)).for_each(|class| *class = least);
    }
    let of_class = |&class: &usize| {
        Vec::from_iter(variants.clone().filter(|&variant| classes[variant] == class))
    };
    let mut sets = Vec::from_iter(BTreeSet::from_iter(&classes).into_iter().map(of_class));
    while sets.len() > MOST_TABLES {
        sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
        let smallest = sets.split_off(sets.len() - 2);
        sets.push(Vec::from_iter(BTreeSet::from_iter(smallest.concat())));
    }
    // An enum of Sigma rules may have no variants.
    sets.resize(sets.len().max(1), Vec::new());
    sets.into_iter().map(|variants| Table::new(variants, model, program)).collect()
}

impl Table {
    fn new(variants: Vec<usize>, model: &Model, program: &Program) -> Self {
        let (trie, mut nodes) = (&model.trie, BTreeSet::new());
        for &episode in variants.iter().flat_map(|&variant| &model.targets[variant].episodes) {
            _ = trie.ancestry(trie.ends[episode]).all(|node| nodes.insert(node));
        }
        let is_here = |role: Role| match role {
            Role::Reached(node)
            | Role::Brought(node)
            | Role::Unwanted(node)
            | Role::Level(node) => nodes.contains(&node),
            Role::Alerted(variant)
            | Role::Fitted(_, variant)
            | Role::Heard(variant)
            | Role::Active(variant)
            | Role::WaitingSince(variant)
            | Role::Changing(variant)
            | Role::Waiting(variant) => variants.binary_search(&variant).is_ok(),
        };
        let extras = (trie.nodes.len()..).zip(&program.extras).filter(|&(_, &role)| is_here(role));
        let slots = Vec::from_iter(nodes.iter().copied().chain(extras.map(|(slot, _)| slot)));
        let queues =
            Vec::from_iter(nodes.iter().filter_map(|&node| Queue::of(node, model, program)));

        let ring_sizes = queues.iter().filter_map(|queue| {
            if let QueueKind::Ring(size) = queue.kind { Some(size) } else { None }
        });
        let (rings, marks) = (ring_sizes.clone().count(), slots.len() + ring_sizes.sum::<usize>());
        // A bucket keeps its level in a sequence number.
        let capacities = nodes.iter().filter_map(|&node| trie.nodes[node].bucket).map(|bucket| {
            match bucket.capacity {
                Length::Known(capacity) => capacity,
                Length::Constant(_) => u64::MAX,
            }
        });
        let sequence_bits = match capacities.fold(marks as u64, u64::max) {
            ..0x4000 if rings == queues.len() => 16,
            ..0x4000_0000 => 32,
            _ => 64,
        };
        let on_the_heap = queues.iter().map(|queue| match queue.kind {
            QueueKind::Ring(_) => 0,
            QueueKind::Measures(measures) => measures,
            _ => 1,
        });
        let bytes = marks * (8 + sequence_bits / 8) + on_the_heap.sum::<usize>() * QUEUE_BYTES;
        let has_deadlines = variants.iter().any(|&variant| model.variants[variant].has_deadline());
        Self { variants, slots, queues, has_deadlines, sequence_bits, bytes }
    }
}

impl Queue {
    fn of(node: usize, model: &Model, program: &Program) -> Option<Self> {
        let nodes = &model.trie.nodes;
        if let Some(measured) = &nodes[node].measured {
            return Some(Self {
                node,
                kind: QueueKind::Measures(measured.measures.len()),
                holds_first_steps: true,
            });
        }
        let Some(tally) = nodes[node].tally else {
            let parent = nodes[node].parent.filter(|_| program.keeping[node].has_queue)?;
            return Some(Self {
                node,
                kind: QueueKind::Earlier,
                holds_first_steps: nodes[parent].parent.is_none(),
            });
        };
        let holds_first_steps = nodes[node].parent.is_none();
        let kind = match (tally.measure, tally.threshold) {
            (TallyKind::Count, Length::Known(size @ ..=LARGEST_RING)) if holds_first_steps => {
                QueueKind::Ring(size as usize)
            }
            (TallyKind::Count, _) => QueueKind::Starts,
            (TallyKind::Sum, _) => QueueKind::Amounts,
            (TallyKind::Distinct, _) => QueueKind::Distinct,
        };
        Some(Self { node, kind, holds_first_steps })
    }
}
