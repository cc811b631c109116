//! The SIMD scan: one vector per node, in passes that fit the registers.

use super::Alphabet;
use crate::trie::Trie;

/// Leaves half of AVX2's registers for the row, its masks and the clock. AVX-512 takes three passes at once.
const NODES_PER_PASS: usize = 8;
/// The runtime transposes events 16 at a time, and a tile is at most this many rows.
const MAX_ROWS: u64 = 64;
/// Each byte of a symbol takes a tile of its own on the stack.
const MAX_SYMBOL_LEN: usize = 16;

pub struct Lanes {
    /// Wide enough for a deadline: the window plus the rows of a tile.
    pub lane_bits: u32,
    pub rows: usize,
    /// The vector that holds each trie node.
    pub vector_of: Vec<usize>,
    pub passes: Vec<Pass>,
    /// How many buffers carry a parent's rows to a later pass.
    pub carries: usize,
}

pub struct Pass {
    pub first_vector: usize,
    pub nodes: Vec<PassNode>,
}

pub struct PassNode {
    pub node: usize,
    pub source: Source,
    /// The buffer this node fills for its children in later passes.
    pub carry: Option<usize>,
}

/// Where a node finds its parent's deadline.
#[derive(Clone, Copy)]
pub enum Source {
    Start,
    /// An index into this pass's nodes.
    Local(usize),
    Carried(usize),
}

impl Lanes {
    /// `None` if the window or the symbol is too wide for any lane.
    pub fn new(trie: &Trie, window: u32, alphabet: &Alphabet) -> Option<Self> {
        if alphabet.symbol_len() > MAX_SYMBOL_LEN {
            return None;
        }
        // Every episode keeps a bit per row and lane on the stack.
        let max_rows = if trie.ends.len() > 256 { 16 } else { MAX_ROWS };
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

        let mut carry_of = vec![None; order.len()];
        // For each buffer, the last pass that reads it.
        let mut busy_until: Vec<usize> = Vec::new();
        let mut passes = Vec::new();
        for (pass, members) in order.chunks(per_pass).enumerate() {
            let first_vector = pass * per_pass;
            let mut nodes = Vec::new();
            for &node in members {
                if last_reader[node] > pass {
                    let carry = busy_until
                        .iter()
                        .position(|&until| until < pass)
                        .unwrap_or(busy_until.len());
                    busy_until.resize(busy_until.len().max(carry + 1), 0);
                    busy_until[carry] = last_reader[node];
                    carry_of[node] = Some(carry);
                }
                let source = match trie.nodes[node].parent.map(|parent| (parent, carry_of[parent]))
                {
                    None => Source::Start,
                    Some((parent, Some(carry))) if pass_of(parent) < pass => Source::Carried(carry),
                    Some((parent, _)) => Source::Local(vector_of[parent] - first_vector),
                };
                nodes.push(PassNode { node, source, carry: carry_of[node] });
            }
            passes.push(Pass { first_vector, nodes });
        }
        Some(Self { lane_bits, rows, vector_of, passes, carries: busy_until.len() })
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
