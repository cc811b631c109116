//! The paper's tables `tr`, `pr` and `f`.

use std::collections::HashMap;

use super::measures::Measured;
use super::quantities::{Bucket, Length, Tally};
use super::summary::TestId;

/// Prefixes share a node only if all of this agrees.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Node {
    /// `tr`: the test an event must pass to reach this node.
    pub test: TestId,
    /// `pr`: always an earlier node.
    pub parent: Option<usize>,
    /// The tests barred between this node and its children, sorted.
    pub bars: Vec<TestId>,
    /// On a first step, the tests of its leading absence, sorted.
    pub unwanted: Vec<TestId>,
    /// The length of that absence; on a later step, its gap limit.
    pub limit: Option<Length>,
    pub tally: Option<Tally>,
    pub bucket: Option<Bucket>,
    pub look_back: Option<LookBack>,
    pub measured: Option<Measured>,
}

/// `where` and `after`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LookBack {
    pub relation: Option<RelationId>,
    pub after: Option<Length>,
}

/// A `let` and the `where` after it, as the front end numbers them and their types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RelationId {
    pub number: usize,
    pub kind: usize,
}

#[derive(Clone, Default)]
pub struct Trie {
    pub nodes: Vec<Node>,
    /// `f`: the last node of each serial episode.
    pub ends: Vec<usize>,
    index: HashMap<Node, usize>,
}

impl Trie {
    /// The index of `node`, which is added if it is new.
    pub fn intern(&mut self, node: Node) -> usize {
        *self.index.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    /// Gives a tally that ends an episode a node apart from those that go on from it. When a
    /// snapshot meets a lowered threshold, they are complete at once, and it waits for an event.
    pub fn part_last_tallies(&mut self) {
        let parents = Vec::from_iter(self.nodes.iter().map(|node| node.parent));
        let mut copies = HashMap::new();
        for end in &mut self.ends {
            if self.nodes[*end].tally.is_some() && parents.contains(&Some(*end)) {
                *end = *copies.entry(*end).or_insert_with(|| {
                    self.nodes.push(self.nodes[*end].clone());
                    self.nodes.len() - 1
                });
            }
        }
    }

    /// The nodes from `node` up to the first step.
    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    pub fn has_queues(&self) -> bool {
        self.looks_back()
            || self.nodes.iter().any(|node| node.tally.is_some() || node.measured.is_some())
    }

    pub fn looks_back(&self) -> bool {
        self.nodes.iter().any(|node| node.look_back.is_some())
    }

    pub fn has_buckets(&self) -> bool {
        self.nodes.iter().any(|node| node.bucket.is_some())
    }

    /// How many nodes the episodes take when they share none.
    pub fn concatenated_len(&self) -> usize {
        self.ends.iter().map(|&end| self.ancestry(end).count()).sum()
    }

    /// The episodes end to end, and for each of those nodes the one it copies.
    pub fn concatenated(&self) -> (Trie, Vec<usize>) {
        let mut chains = Trie::default();
        let mut origins = Vec::new();
        for &end in &self.ends {
            let path: Vec<usize> = self.ancestry(end).collect();
            for &origin in path.iter().rev() {
                let mut node = self.nodes[origin].clone();
                node.parent = node.parent.map(|_| chains.nodes.len() - 1);
                chains.nodes.push(node);
                origins.push(origin);
            }
            chains.ends.push(chains.nodes.len() - 1);
        }
        (chains, origins)
    }
}
