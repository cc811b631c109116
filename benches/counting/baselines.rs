//! The paper's four algorithms, with patterns given at run time.
//!
//! They are meant to be hard to beat: node indices are bytes into arrays of 256,
//! so that nothing is bounds-checked, and no branch depends on a match.

use std::hint::select_unpredictable;
use std::ops::{Add, BitAnd, BitOr, Not, Shl, Shr, Sub};

/// Windows per episode, then windows with all of them.
pub type Answer = Vec<u64>;

/// The paper's `tr`, `pr` and `f`. Node 0 is the root.
pub struct Tables {
    /// The letter and the parent of nodes 1, 2, …
    nodes: Vec<(u8, u8)>,
    ends: Vec<u8>,
    window: usize,
}

impl Tables {
    pub fn trie(patterns: &[&str], window: usize) -> Self {
        Self::new(patterns, window, true)
    }

    pub fn concatenated(patterns: &[&str], window: usize) -> Self {
        Self::new(patterns, window, false)
    }

    fn new(patterns: &[&str], window: usize, share: bool) -> Self {
        let mut nodes = Vec::new();
        let mut end = |pattern: &&str| {
            pattern.bytes().fold(0, |parent, letter| {
                let index = nodes
                    .iter()
                    .position(|&node| share && node == (letter, parent))
                    .unwrap_or_else(|| {
                        nodes.push((letter, parent));
                        nodes.len() - 1
                    });
                u8::try_from(index + 1).expect("at most 255 nodes")
            })
        };
        let ends = patterns.iter().map(&mut end).collect();
        std::hint::black_box(Self { nodes, ends, window })
    }

    /// `(node, letter, parent)`, children first.
    fn updates(&self) -> impl Iterator<Item = (u8, u8, u8)> {
        self.nodes
            .iter()
            .enumerate()
            .rev()
            .map(|(index, &(letter, parent))| (index as u8 + 1, letter, parent))
    }

    /// The standard algorithm: each node holds the position at which its latest
    /// occurrence leaves the window.
    #[inline(always)]
    fn standard<E>(&self, events: &[E], mut update: impl FnMut(&mut [usize; 256], &E)) -> Answer {
        let mut deadlines = [0; 256];
        let mut counts = vec![0; self.ends.len()];
        let mut all = 0;
        for (position, event) in events.iter().enumerate() {
            deadlines[0] = position + self.window;
            update(&mut deadlines, event);
            if position + 1 >= self.window {
                let mut every = true;
                for (count, &end) in counts.iter_mut().zip(&self.ends) {
                    let contained = deadlines[usize::from(end)] > position;
                    *count += u64::from(contained);
                    every &= contained;
                }
                all += u64::from(every);
            }
        }
        counts.push(all);
        counts
    }

    /// The standard algorithm as a branch-free pass over all nodes.
    pub fn every_node<E>(&self, events: &[E], letter_of: impl Fn(&E) -> u8) -> Answer {
        let updates: Vec<_> = self.updates().collect();
        self.standard(events, |deadlines, event| {
            let read = letter_of(event);
            for &(node, letter, parent) in &updates {
                let source = select_unpredictable(letter == read, parent, node);
                deadlines[usize::from(node)] = deadlines[usize::from(source)];
            }
        })
    }

    /// The standard algorithm with a list of the nodes to update for each letter.
    pub fn letter_lists<E>(&self, events: &[E], letter_of: impl Fn(&E) -> u8) -> Answer {
        let mut lists = [const { Vec::new() }; 256];
        self.updates()
            .for_each(|(node, letter, parent)| lists[usize::from(letter)].push((node, parent)));
        self.standard(events, |deadlines, event| {
            for &(node, parent) in &lists[usize::from(letter_of(event))] {
                deadlines[usize::from(node)] = deadlines[usize::from(parent)];
            }
        })
    }

    /// The paper's packed-word algorithm, on the narrower of `u64` and `u128` that fits.
    pub fn packed(&self, text: &[u8]) -> Answer {
        let omega = (self.window + 2).next_power_of_two().ilog2();
        match self.nodes.len() as u32 * (omega + 1) {
            ..=64 => self.packed_in::<u64>(text, omega),
            65..=128 => self.packed_in::<u128>(text, omega),
            _ => panic!("the state does not fit in 128 bits"),
        }
    }

    fn packed_in<W>(&self, text: &[u8], omega: u32) -> Answer
    where
        W: Copy + Ord + From<u64> + Add<Output = W> + Sub<Output = W> + Not<Output = W>,
        W: BitAnd<Output = W> + BitOr<Output = W> + Shl<u32, Output = W> + Shr<u32, Output = W>,
    {
        let zero = W::from(0);
        let in_block =
            |value: u64, node: u8| W::from(value) << ((u32::from(node) - 1) * (omega + 1));
        let in_all =
            |value: u64| self.updates().fold(zero, |all, (node, ..)| all | in_block(value, node));
        let infinity = (1 << omega) - 1;
        let (e1, e2, i0) = (in_all(1), in_all(1 << omega), in_all(infinity));

        let mut kept = [i0; 256];
        let mut moves: Vec<(u32, [W; 256])> = Vec::new();
        for (node, letter, parent) in self.updates() {
            let (letter, block) = (usize::from(letter), in_block(infinity, node));
            kept[letter] = kept[letter] & !block;
            let shift = u32::from(node - parent) * (omega + 1);
            if parent != 0 {
                let known =
                    moves.iter().position(|(known, _)| *known == shift).unwrap_or_else(|| {
                        moves.push((shift, [zero; 256]));
                        moves.len() - 1
                    });
                moves[known].1[letter] = moves[known].1[letter] | block;
            }
        }
        let limit = self.window as u64 + 1;
        let ends: Vec<(W, W)> =
            self.ends.iter().map(|&end| (in_block(infinity, end), in_block(limit, end))).collect();

        let mut state = i0;
        let mut counts = vec![0; ends.len()];
        let mut all = 0;
        for (position, &letter) in text.iter().enumerate() {
            let letter = usize::from(letter);
            let stayed = (state & kept[letter]) + e1;
            let next = moves
                .iter()
                .fold(stayed, |next, (shift, masks)| next + (state << *shift & masks[letter]));
            state = next - ((next & e2) >> omega);
            if position + 1 >= self.window {
                let mut every = true;
                for (count, &(block, limit)) in counts.iter_mut().zip(&ends) {
                    let contained = state & block < limit;
                    *count += u64::from(contained);
                    every &= contained;
                }
                all += u64::from(every);
            }
        }
        counts.push(all);
        counts
    }
}
