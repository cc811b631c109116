//! The paper's encoding: one block of Ω + 1 bits per node, packed into words.

use std::collections::BTreeMap;

use super::Alphabet;
use crate::model::{Encoding, MAX_NODES};
use crate::trie::{TestId, Trie};

/// A table past this many masks costs more in cache and build time than it saves.
const MAX_TABLE_MASKS: usize = 8192;

pub struct Packing {
    pub encoding: Encoding,
    /// One node per block.
    pub blocks: Trie,
    /// For each block, the node of the shared trie that it tracks.
    pub origins: Vec<usize>,
    /// Ω: the least number of bits that holds every age and ∞.
    pub age_bits: u32,
    pub word_bits: u32,
    pub words: Vec<Word>,
}

#[derive(Default)]
pub struct Word {
    /// `E1`: the lowest bit of each block.
    pub ones: u64,
    /// The blocks whose parents lie in the given word, the given number of bits lower.
    pub moves: BTreeMap<(usize, i32), u64>,
    /// The blocks that each test advances. The paper's `M` is one of these
    /// restricted to a move, and `N` is its complement.
    pub matches: BTreeMap<TestId, u64>,
    /// The blocks that each barred test resets to ∞.
    pub bars: BTreeMap<TestId, u64>,
    /// Whether a parent can be at ∞ while its child is not.
    pub has_orphans: bool,
}

/// The masks of every word, for each class of bytes that no test tells apart.
pub struct MaskTable {
    pub class_of: Vec<u8>,
    /// For each word in turn: `M` for each move, `N`, and the barred blocks if any.
    pub rows: Vec<Vec<u64>>,
}

impl Packing {
    /// Packs in the given encoding, or else in the cheaper one.
    pub fn new(trie: &Trie, window: u32, encoding: Option<Encoding>) -> Self {
        let shared =
            || Self::pack(Encoding::Trie, (trie.clone(), (0..trie.nodes.len()).collect()), window);
        let apart = || Self::pack(Encoding::Concatenated, trie.concatenated(), window);
        match encoding {
            Some(Encoding::Concatenated) => apart(),
            None if trie.concatenated_len() <= MAX_NODES => {
                std::cmp::min_by_key(shared(), apart(), Self::operations)
            }
            _ => shared(),
        }
    }

    fn pack(encoding: Encoding, (blocks, origins): (Trie, Vec<usize>), window: u32) -> Self {
        let age_bits = (u64::from(window) + 2).next_power_of_two().ilog2();
        let bits = blocks.nodes.len() as u32 * (age_bits + 1);
        let word_bits = bits.next_power_of_two().clamp(8, 64);
        let mut packing =
            Self { encoding, blocks, origins, age_bits, word_bits, words: Vec::new() };

        let mut words = Vec::new();
        for (block, node) in packing.blocks.nodes.iter().enumerate() {
            let (index, shift) = packing.locate(block);
            words.resize_with(index + 1, Word::default);
            let word = &mut words[index];
            let age = packing.infinity() << shift;
            word.ones |= 1 << shift;
            *word.matches.entry(node.test).or_default() |= age;
            for &bar in &node.bars {
                *word.bars.entry(bar).or_default() |= age;
            }
            // A first step has no move: it takes the age 0 that `N` leaves.
            if let Some((source, source_shift)) = node.parent.map(|parent| packing.locate(parent)) {
                *word.moves.entry((source, shift as i32 - source_shift as i32)).or_default() |= age;
            }
            word.has_orphans |= packing.blocks.outlives_parent(block);
        }
        packing.words = words;
        packing
    }

    /// Six operations per word keep, age and saturate; three more make each move.
    fn operations(&self) -> usize {
        self.words.iter().map(|word| 6 + 3 * word.moves.len()).sum()
    }

    /// The word that holds a block, and the block's lowest bit in it.
    pub fn locate(&self, block: usize) -> (usize, u32) {
        let per_word = (self.word_bits / (self.age_bits + 1)) as usize;
        (block / per_word, (block % per_word) as u32 * (self.age_bits + 1))
    }

    pub fn infinity(&self) -> u64 {
        (1 << self.age_bits) - 1
    }

    /// `I0`: every block at ∞.
    pub fn initial(&self, word: &Word) -> u64 {
        word.ones * self.infinity()
    }

    /// `E2`: the top bit of each block.
    pub fn overflow_bits(&self, word: &Word) -> u64 {
        word.ones << self.age_bits
    }

    /// By word, the overflow bits of the given episodes' last blocks.
    pub fn end_bits(&self, episodes: impl IntoIterator<Item = usize>) -> BTreeMap<usize, u64> {
        let mut bits = BTreeMap::new();
        for episode in episodes {
            let (word, shift) = self.locate(self.blocks.ends[episode]);
            *bits.entry(word).or_default() |= 1 << (shift + self.age_bits);
        }
        bits
    }

    pub fn mask_table(&self, alphabet: &Alphabet) -> Option<MaskTable> {
        let Alphabet::Bytes(tests) = alphabet else { return None };
        let mut classes: Vec<Vec<bool>> = Vec::new();
        let mut class_of = Vec::new();
        for byte in 0..=u8::MAX {
            let passes: Vec<bool> = tests
                .iter()
                .map(|ranges| ranges.iter().any(|&(low, high)| (low..=high).contains(&byte)))
                .collect();
            let class = classes.iter().position(|known| *known == passes).unwrap_or_else(|| {
                classes.push(passes);
                classes.len() - 1
            });
            class_of.push(class as u8);
        }
        let width: usize = self.words.iter().map(Word::columns).sum();
        (width * classes.len() <= MAX_TABLE_MASKS).then(|| MaskTable {
            class_of,
            rows: classes.iter().map(|passes| self.mask_row(passes)).collect(),
        })
    }

    fn mask_row(&self, passes: &[bool]) -> Vec<u64> {
        let union = |masks: &BTreeMap<TestId, u64>| {
            masks.iter().filter(|&(&test, _)| passes[test]).fold(0, |all, (_, mask)| all | mask)
        };
        let mut row = Vec::new();
        for word in &self.words {
            let matched = union(&word.matches);
            row.extend(word.moves.values().map(|blocks| matched & blocks));
            row.push(self.initial(word) & !matched);
            row.extend((!word.bars.is_empty()).then(|| union(&word.bars)));
        }
        row
    }
}

impl Word {
    /// How many masks the word takes in a row of the [`MaskTable`].
    pub fn columns(&self) -> usize {
        self.moves.len() + 1 + usize::from(!self.bars.is_empty())
    }
}
