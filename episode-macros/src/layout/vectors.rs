//! The SIMD scan: one vector per node, in passes that fit the registers.

use super::Alphabet;
use crate::model::Trie;

/// Leaves half of AVX2's registers for the row, its masks and the clock.
const NODES_PER_PASS: usize = 8;
/// AVX-512 runs this many passes in one loop.
pub const PASSES_PER_GROUP: usize = 3;
/// The runtime transposes events 16 at a time, and a tile is at most this many rows.
const MAX_ROWS: u64 = 64;
/// Each byte of a symbol takes a tile of its own on the stack.
const MAX_SYMBOL_LEN: usize = 16;
/// Each episode keeps a bit per row and lane on the stack, so many make tiles lower.
const MAX_EPISODE_ROWS: u64 = 4096;

pub struct Vectors {
    /// Wide enough for a deadline: the window plus the rows of a tile.
    pub lane_bits: u32,
    pub rows: usize,
    /// The vector that holds each trie node.
    pub vector_of: Vec<usize>,
    /// By vector.
    pub nodes: Vec<PassNode>,
    pub per_pass: usize,
    /// How many buffers carry a parent's rows to a later pass.
    pub carries: usize,
}

pub struct PassNode {
    pub node: usize,
    /// The buffer this node fills for its children in later passes.
    pub carry: Option<Carry>,
}

#[derive(Clone, Copy)]
pub struct Carry {
    pub buffer: usize,
    pub leaves_group: bool,
}

impl Vectors {
    /// `None` if the window or the symbol is too wide for any lane.
    pub fn new(trie: &Trie, window: u32, alphabet: &Alphabet) -> Option<Self> {
        if alphabet.symbol_len() > MAX_SYMBOL_LEN {
            return None;
        }
        let max_rows = (MAX_EPISODE_ROWS / trie.ends.len() as u64).clamp(16, MAX_ROWS);
        let (lane_bits, rows) = [8, 16, 32].into_iter().find_map(|bits| {
            let room = (1_u64 << bits).checked_sub(window.into())?;
            (room >= 16).then(|| (bits, room.min(max_rows) as usize / 16 * 16))
        })?;

        let order = depth_first(trie);
        let mut vector_of = vec![0; order.len()];
        order.iter().enumerate().for_each(|(vector, &node)| vector_of[node] = vector);
        let per_pass = order.len().div_ceil(order.len().div_ceil(NODES_PER_PASS));
        let pass_of = |node: usize| vector_of[node] / per_pass;
        let mut last_reader = vec![0; order.len()];
        for (node, parent) in
            trie.nodes.iter().enumerate().filter_map(|(i, node)| Some((i, node.parent?)))
        {
            last_reader[parent] = pass_of(node).max(last_reader[parent]);
        }

        // For each buffer, the last pass that reads it.
        let mut busy_until: Vec<usize> = Vec::new();
        let mut carry = |node: usize| {
            let (pass, last_reader) = (pass_of(node), last_reader[node]);
            if last_reader <= pass {
                return None;
            }
            let leaves_group = last_reader / PASSES_PER_GROUP > pass / PASSES_PER_GROUP;
            // In one loop, a group's passes run last to first.
            let earliest = if leaves_group { pass - pass % PASSES_PER_GROUP } else { pass };
            let free = busy_until.iter().position(|&until| until < earliest);
            let buffer = free.unwrap_or(busy_until.len());
            busy_until.resize(busy_until.len().max(buffer + 1), 0);
            busy_until[buffer] = last_reader;
            Some(Carry { buffer, leaves_group })
        };
        let nodes = order.iter().map(|&node| PassNode { node, carry: carry(node) }).collect();
        Some(Self { lane_bits, rows, vector_of, nodes, per_pass, carries: busy_until.len() })
    }
}

/// Parents first and small subtrees first, which keeps the number of parents
/// that wait for a later pass logarithmic.
fn depth_first(trie: &Trie) -> Vec<usize> {
    let root = trie.nodes.len();
    let mut children = vec![Vec::new(); root + 1];
    let mut sizes = vec![1_usize; root + 1];
    for (index, node) in trie.nodes.iter().enumerate().rev() {
        let parent = node.parent.unwrap_or(root);
        children[parent].push(index);
        sizes[parent] += sizes[index];
    }
    let mut order = Vec::new();
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        order.extend((node != root).then_some(node));
        children[node].sort_by_key(|&child| std::cmp::Reverse(sizes[child]));
        pending.extend(&children[node]);
    }
    order
}
