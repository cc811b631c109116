//! The step rule, as the moves that an event may set off. Every emitter reads these.
//!
//! A *slot* holds one event: each node has one for the start of its latest
//! occurrence, and the runtime's `Role` lists the others.

use crate::model::{Length, Model};
use crate::model::{TestId, Trie};

/// Made if the event passes any of the tests.
#[derive(Clone)]
pub struct Move {
    pub tests: Vec<TestId>,
    pub slot: usize,
    pub action: Action,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Clear,
    /// Puts the event itself in the slot.
    Note,
    /// Copies the parent's start.
    Inherit(usize),
    /// A note or a copy that also takes a look at a limit, or at whether a barred
    /// event has ended the parent.
    Reach(Option<usize>),
    /// Queues the event.
    Tally,
    /// Adds the event to a bucket, and notes it if that overflows.
    Pour,
    /// Clears a latch, and tells of it.
    Resolve,
}

impl Action {
    pub fn parent(self) -> Option<usize> {
        match self {
            Self::Inherit(parent) => Some(parent),
            Self::Reach(parent) => parent,
            Self::Clear | Self::Note | Self::Tally | Self::Pour | Self::Resolve => None,
        }
    }
}

/// Whether each node has a child with a gap limit.
fn measured(trie: &Trie) -> Vec<bool> {
    let mut measured = vec![false; trie.nodes.len()];
    let parents = trie.nodes.iter().filter_map(|node| node.limit.and(node.parent));
    parents.for_each(|parent| measured[parent] = true);
    measured
}

/// Each node's moves, in order: an event that is barred after a step may also fill it.
/// Children must move before their parents, so that one event never fills two steps.
pub fn by_node(trie: &Trie) -> Vec<Vec<Move>> {
    with_measured(trie, &measured(trie))
}

fn with_measured(trie: &Trie, measured: &[bool]) -> Vec<Vec<Move>> {
    let nodes = trie.nodes.iter().zip(measured.iter().copied()).enumerate();
    let moves = nodes.map(|(slot, (node, is_measured))| {
        let is_orphan = node.parent.is_some_and(|parent| !trie.nodes[parent].bars.is_empty());
        let action = match node.parent {
            _ if node.tally.is_some() => Action::Tally,
            _ if node.bucket.is_some() => Action::Pour,
            parent if is_orphan || is_measured || node.limit.is_some() => Action::Reach(parent),
            parent => parent.map_or(Action::Note, Action::Inherit),
        };
        let bar = Move { tests: node.bars.clone(), slot, action: Action::Clear };
        let moves = [bar, Move { tests: vec![node.test], slot, action }];
        moves.into_iter().filter(|one| !one.tests.is_empty()).collect()
    });
    moves.collect()
}

/// Of a node or a variant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Alerted(usize),
    Reached(usize),
    Unwanted(usize),
    Level(usize),
    Active(usize),
    WaitingSince(usize),
    Waiting(usize),
}

pub struct Program {
    nodes: usize,
    /// The slots after the nodes, sorted: the runtime wants gates first and waits last.
    pub extras: Vec<Role>,
    /// In the order in which one event makes them.
    pub moves: Vec<Move>,
    /// By node, the windows of the variants that need it.
    pub horizons: Vec<Vec<Length>>,
}

impl Program {
    pub fn new(model: &Model) -> Self {
        let Model { trie, variants, targets, .. } = model;
        let (mut extras, mut measured) = (Vec::new(), measured(trie));
        // `every` needs to know which event last reached the end.
        for (_, target) in variants.iter().zip(targets).filter(|(variant, _)| variant.every) {
            target.episodes.iter().for_each(|&episode| measured[trie.ends[episode]] = true);
        }
        for (index, (node, is_measured)) in trie.nodes.iter().zip(&measured).enumerate() {
            extras.extend(is_measured.then_some(Role::Reached(index)));
            extras.extend((!node.unwanted.is_empty()).then_some(Role::Unwanted(index)));
            extras.extend(node.bucket.map(|_| Role::Level(index)));
        }
        let mut horizons = vec![Vec::new(); trie.nodes.len()];
        for (index, variant) in variants.iter().enumerate() {
            extras.extend(variant.gate.as_ref().map(|_| Role::Alerted(index)));
            extras.extend(variant.latch.then_some(Role::Active(index)));
            extras.extend(variant.has_deadline().then_some(Role::Waiting(index)));
            let limit = variant.wait.as_ref().and_then(|wait| wait.limit);
            extras.extend(limit.map(|_| Role::WaitingSince(index)));
            for &episode in &targets[index].episodes {
                for node in trie.ancestry(trie.ends[episode]) {
                    if horizons[node].contains(&variant.max_span) {
                        break;
                    }
                    horizons[node].push(variant.max_span);
                }
            }
        }
        extras.sort_unstable();

        let moves = with_measured(trie, &measured).into_iter().rev().flatten().collect();
        let mut program = Self { nodes: trie.nodes.len(), extras, moves, horizons };
        let absent =
            |variant: usize| variants[variant].wait.as_ref().map(|wait| &wait.called_off_by);
        // Last, since an event is no earlier than itself. Waits begin after all moves.
        for (index, &role) in program.extras.iter().enumerate() {
            let (tests, action) = match role {
                Role::Unwanted(node) => (Some(&trie.nodes[node].unwanted), Action::Note),
                Role::Waiting(variant) | Role::WaitingSince(variant) => {
                    (absent(variant), Action::Clear)
                }
                Role::Active(variant) => (absent(variant), Action::Resolve),
                Role::Alerted(_) | Role::Reached(_) | Role::Level(_) => continue,
            };
            let slot = program.nodes + index;
            program.moves.extend(tests.map(|tests| Move { tests: tests.clone(), slot, action }));
        }
        program
    }

    pub fn slots(&self) -> usize {
        self.nodes + self.extras.len()
    }

    pub fn slot(&self, role: Role) -> Option<usize> {
        self.extras.binary_search(&role).ok().map(|index| self.nodes + index)
    }
}
