//! The paper's encoding: one block of Ω + 1 bits per node, packed into words.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Alphabet;
use crate::model::{Encoding, MAX_NODES};
use crate::model::{TestId, Trie};
use crate::moves::{Action, by_node};

/// With masks from a table, the compiler runs two words in one vector register. That is
/// worth a few more words, as long as the state of this many nodes fits the registers.
const PAIRED_NODES: usize = 64;

pub struct Packing {
    pub window: u32,
    pub encoding: Encoding,
    /// One node per block.
    pub blocks: Trie,
    /// For each block, the node of the shared trie that it tracks.
    pub origins: Vec<usize>,
    /// For each block, its place among all that the words have room for.
    pub places: Vec<usize>,
    /// Ω: the least number of bits that holds every age and ∞.
    pub age_bits: u32,
    pub word_bits: u32,
    /// Barred steps need ages saturated at every event. Without them, a counter
    /// may leave that to the end of a batch.
    pub saturates_always: bool,
    pub words: Vec<Word>,
}

#[derive(Default)]
pub struct Word {
    /// `E1`: the lowest bit of each block.
    pub ones: u64,
    /// The blocks that take their parents' ages by each shift.
    pub shifts: BTreeMap<Shift, u64>,
    /// The blocks that each test advances. The paper's `M` is one of these
    /// restricted to a shift, and `N` is its complement.
    pub matches: BTreeMap<TestId, u64>,
    /// The blocks that each barred test resets to ∞.
    pub bars: BTreeMap<TestId, u64>,
    /// Whether a parent can be at ∞ while its child is not.
    pub has_orphans: bool,
}

/// The way from a parent's block to its child's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shift {
    pub words_up: usize,
    pub bits_up: i32,
}

impl Packing {
    /// Packs in whichever way costs least per event, in the given encoding if any.
    pub fn new(trie: &Trie, window: u32, encoding: Option<Encoding>, alphabet: &Alphabet) -> Self {
        let can_pair = matches!(alphabet, Alphabet::Bytes(_)) && trie.nodes.len() <= PAIRED_NODES;
        let cheapest = |a, b| std::cmp::min_by_key(a, b, |way: &Self| way.cost(can_pair));
        let pack = |encoding| {
            cheapest(
                Self::pack(trie, window, encoding, false),
                Self::pack(trie, window, encoding, true),
            )
        };
        match encoding {
            None if trie.concatenated_len() <= MAX_NODES => {
                cheapest(pack(Encoding::Trie), pack(Encoding::Concatenated))
            }
            _ => pack(encoding.unwrap_or(Encoding::Trie)),
        }
    }

    fn pack(trie: &Trie, window: u32, encoding: Encoding, aligned: bool) -> Self {
        let (blocks, origins) = match encoding {
            Encoding::Trie => (trie.clone(), (0..trie.nodes.len()).collect()),
            Encoding::Concatenated => trie.concatenated(),
        };
        let age_bits = (u64::from(window) + 2).next_power_of_two().ilog2();
        let mut packing = Self {
            window,
            encoding,
            origins,
            places: Vec::new(),
            age_bits,
            word_bits: (blocks.nodes.len() as u32 * (age_bits + 1))
                .next_power_of_two()
                .clamp(8, 64),
            saturates_always: blocks.nodes.iter().any(|node| !node.bars.is_empty()),
            words: Vec::new(),
            blocks,
        };
        packing.places = packing.place(aligned);
        packing.words = packing.fill_words();
        packing
    }

    /// If `aligned`, an episode starts a new word rather than straddle two.
    fn place(&self, aligned: bool) -> Vec<usize> {
        let mut places = Vec::new();
        let mut next = 0_usize;
        for run in self.blocks.nodes.chunk_by(|_, node| node.parent.is_some()) {
            if aligned && next % self.per_word() + run.len() > self.per_word() {
                next = next.next_multiple_of(self.per_word());
            }
            places.extend(next..next + run.len());
            next += run.len();
        }
        places
    }

    fn fill_words(&self) -> Vec<Word> {
        let mut words = Vec::new();
        for (block, moves) in by_node(&self.blocks).into_iter().enumerate() {
            let (index, shift) = self.locate(block);
            words.resize_with(index + 1, Word::default);
            let word = &mut words[index];
            let age = self.spread(1 << shift);
            word.ones |= 1 << shift;
            for one in moves {
                let masks =
                    if one.action == Action::Clear { &mut word.bars } else { &mut word.matches };
                one.tests.iter().for_each(|&test| *masks.entry(test).or_default() |= age);
                // A first step has no shift: it takes the age 0 that `N` leaves.
                if let Some((source, source_shift)) =
                    one.action.parent().map(|parent| self.locate(parent))
                {
                    let bits_up = shift as i32 - source_shift as i32;
                    *word.shifts.entry(Shift { words_up: index - source, bits_up }).or_default() |=
                        age;
                }
                word.has_orphans |= matches!(one.action, Action::Reach(_));
            }
        }
        words
    }

    /// Six operations per word keep, age and saturate; three more make each shift. Words
    /// that run in pairs must be taken apart for any shift but that to the next block.
    /// Such a shift is reckoned at twelve.
    pub fn cost(&self, can_pair: bool) -> usize {
        let to_next = Shift { words_up: 0, bits_up: self.block_bits() as i32 };
        let in_pairs = can_pair && self.words.len() > 1;
        let moves = self.words.iter().flat_map(|word| word.shifts.keys());
        let moving: usize = moves.map(|&way| if in_pairs && way != to_next { 12 } else { 3 }).sum();
        6 * self.words.len() + moving
    }

    /// An age and its overflow bit.
    pub fn block_bits(&self) -> u32 {
        self.age_bits + 1
    }

    fn per_word(&self) -> usize {
        (self.word_bits / self.block_bits()) as usize
    }

    /// The word that holds a block, and the block's lowest bit in it.
    pub fn locate(&self, block: usize) -> (usize, u32) {
        let place = self.places[block];
        (place / self.per_word(), (place % self.per_word()) as u32 * self.block_bits())
    }

    pub fn blocks_of(&self, word: usize) -> Range<usize> {
        let first_from =
            |word| self.places.partition_point(|&place| place < word * self.per_word());
        first_from(word)..first_from(word + 1)
    }

    pub fn infinity(&self) -> u64 {
        (1 << self.age_bits) - 1
    }

    /// From the lowest bits of some blocks, a mask that keeps their ages. Where
    /// saturation may wait, an age takes in the overflow bit.
    pub fn spread(&self, ones: u64) -> u64 {
        ones * if self.saturates_always { self.infinity() } else { self.infinity() * 2 + 1 }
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
}
