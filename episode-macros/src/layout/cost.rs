//! What an event costs in each design, in rough CPU cycles. No result depends on these.

use super::{Alphabet, Design, LetterTable, Lists, Packing, Vectors};
use crate::model::{Model, TestSummary};
use crate::moves::Program;

/// Word operations that a core does in one cycle.
const OPERATIONS_PER_CYCLE: usize = 3;
/// Looking at one variant's age, on the events that complete any.
const PACKED_VARIANT: usize = 2;
/// Two selects and their stores.
const UNROLLED_MOVE: usize = 3;
/// Finding an event's test and its row.
const LIST_LOOKUP: usize = 20;
/// Finding the test alone.
const NUMBER_LOOKUP: usize = 6;
/// Leaving the rows for a loop, whose end is hard to predict.
const LIST_LOOP: usize = 20;
/// Merging the lists of several tests.
const LIST_MERGE: usize = 50;
/// Fetching a key's live nodes from the heap, and searching them for each move. The first is
/// set a little low, so that a key turns sparse as soon as that saves it memory.
const SPARSE_LOOKUP: usize = 250;
const SPARSE_MOVE: usize = 80;
/// A key's state is fetched from beyond the nearest caches.
const CYCLES_PER_BYTE: usize = 1;
/// The vector that the widest instructions have.
const VECTOR_BITS: usize = 512;

/// What it takes to answer an event's tests.
#[derive(Clone, Copy)]
pub struct Search {
    /// The cost of making a symbol. `find` is the cost of finding an event's tests for the lists.
    read: usize,
    find: usize,
    /// How many tests an event is likely to pass.
    passed: usize,
}

impl Search {
    /// As if each event fitted one pattern, and all those that fit anything.
    pub fn new(alphabet: &Alphabet, &TestSummary { catch_alls, hits, .. }: &TestSummary) -> Self {
        let tests = match *alphabet {
            Alphabet::Bytes(_) => 0,
            Alphabet::Bits { tests } => tests,
            Alphabet::Numbers { .. } => NUMBER_LOOKUP,
        };
        let merges = catch_alls > 0 || alphabet.overlaps();
        let find = LIST_LOOKUP + if merges { LIST_MERGE + tests.min(catch_alls * 4) } else { 0 };
        Self { read: if hits == 0 { tests } else { find }, find, passed: 1 + catch_alls }
    }
}

/// Each pair is for the unrolled design, and then for the lists.
pub struct Costs {
    pub monitor: [usize; 2],
    pub counter: [usize; 2],
    /// For an event window. In a time window, the size of a key's state decides.
    pub packed_key: Option<[usize; 2]>,
    /// Reading an event into a symbol.
    read: usize,
    /// A row of the SIMD scan, reading aside.
    row: usize,
}

impl Costs {
    pub fn new(
        model: &Model,
        program: &Program,
        Search { read, find: finding, passed }: Search,
        lists: &Lists,
        packing: Option<&(Packing, Option<LetterTable>)>,
    ) -> Self {
        let ends = model.trie.ends.len();
        let (step, bytes) = match packing {
            Some((packing, table)) => {
                let masks = packing.words.iter().map(|word| word.matches.len() + word.bars.len());
                let masks = if table.is_some() { 0 } else { masks.sum() };
                let step = packing.cost(false) / OPERATIONS_PER_CYCLE + masks + packing.words.len();
                (step, Some(packing.words.len() * packing.word_bits as usize / 8))
            }
            None => (program.moves.len() * UNROLLED_MOVE + ends, None),
        };

        let tests = lists.tests.len().max(1);
        let moves = lists.moves.len().div_ceil(tests) * passed;
        let in_rows = lists.tests.iter().filter(|test| test.has_row).count();
        let looping = LIST_LOOP * (lists.tests.len() - in_rows) / tests;
        let listed = finding + looping + moves.max(lists.row_moves) + 2 * lists.row_ends;
        let (concluding, counting) = match packing {
            // With masks from a table, and no branch, a counter runs two words at once.
            Some((_, table)) => {
                (model.variants.len() * PACKED_VARIANT, step >> usize::from(table.is_some()))
            }
            None => (0, step),
        };
        let sparse = SPARSE_LOOKUP + moves * SPARSE_MOVE;
        Self {
            monitor: [read + step + concluding, listed],
            counter: [read + counting, listed],
            packed_key: bytes
                .map(|bytes| [read + step + bytes * CYCLES_PER_BYTE, finding + sparse]),
            read,
            row: model.trie.nodes.len() + 2 * ends,
        }
    }

    /// Whether the SIMD scan beats taking events one at a time, on any CPU.
    pub fn repays(&self, vectors: &Vectors, counter: Design) -> bool {
        let lanes = VECTOR_BITS / vectors.lane_bits as usize;
        counter == Design::Unrolled || self.read / 2 + self.row / lanes < self.counter[1]
    }

    /// A row of the SIMD scan, in steps of the counter's design. A word takes several
    /// nodes at once, and a row takes each alone.
    pub fn row_in_steps(&self, nodes: usize, words: Option<usize>) -> usize {
        2 + words.map_or(self.row / self.counter[1], |words| nodes / (3 * words))
    }
}
