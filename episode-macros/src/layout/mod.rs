//! Decides where everything goes, so that the emitters need not.

mod alphabet;
mod cost;
mod lists;
mod packed;
mod table;
mod vectors;

pub use alphabet::{Alphabet, Comparison};
pub use cost::Costs;
use cost::Search;
pub use lists::{ListedMove, Lists};
pub use packed::{Packing, Shift, Word};
pub use table::{LetterTable, Mask};
pub use vectors::{Carry, PASSES_PER_GROUP, Vectors};

use crate::model::{Forced, Model, TestSummary, Window};
use crate::moves::Program;

/// With more variants, clearing a span for each costs more than borrowing an outbox.
const MOST_ALERTS_BY_VALUE: usize = 16;
/// With more slots, a `u8` would leave too few spare ranks between renumberings. A key, whose
/// time goes to fetching its state, can afford more of them than a lone stream.
const MOST_SLOTS_FOR_U8_RANKS: usize = 16;
const MOST_SLOTS_FOR_U8_RANKS_IN_A_KEY: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Design {
    /// Every node moves on every event: in packed words, or one start after the other.
    Unrolled,
    /// Only the moves that the event sets off are made.
    Lists,
}

pub struct Layout {
    pub alphabet: Alphabet,
    /// Whether even a symbol is made by trying only the tests that an event may pass.
    pub always_searches: bool,
    pub program: Program,
    pub costs: Costs,
    pub monitor: Design,
    /// That of the monitor, for a time window.
    pub counter: Design,
    pub key: Design,
    /// For an event window in which any design is unrolled.
    pub packing: Option<(Packing, Option<LetterTable>)>,
    /// If any design uses them.
    pub lists: Option<Lists>,
    pub vectors: Option<Vectors>,
}

impl Layout {
    pub fn new(model: &Model, tests: &TestSummary) -> Self {
        let alphabet = tests
            .byte_ranges
            .clone()
            .map_or(Alphabet::Bits { tests: tests.count() }, Alphabet::Bytes);
        let program = Program::new(model);
        let lists = Lists::new(model, &program, tests.count());
        let window = if let Window::Events(window) = model.window { Some(window) } else { None };
        let encoding =
            if let Some(Forced::Encoding(asked)) = model.forced { Some(asked) } else { None };
        let packing = window.map(|window| {
            let packing = Packing::new(&model.trie, window, encoding, &alphabet);
            let table = LetterTable::new(&packing, &alphabet);
            (packing, table)
        });

        let slot_bytes = size_of::<u64>() + rank_bits(model, &program, true) as usize / 8;
        let costs = Costs::new(
            model,
            &program,
            Search::new(&alphabet, tests),
            &lists,
            packing.as_ref(),
            slot_bytes,
        );
        let key = if costs.is_too_large_for_a_key { [usize::MAX, 0] } else { costs.key };
        let [monitor, counter, key] =
            [costs.monitor, costs.counter, key].map(|[unrolled, lists]| match model.forced {
                Some(Forced::Lists) => Design::Lists,
                Some(Forced::Unrolled) => Design::Unrolled,
                _ if packing.is_some() && encoding.is_some() || unrolled <= lists => {
                    Design::Unrolled
                }
                _ => Design::Lists,
            });
        let vectors = window
            .and_then(|window| Vectors::new(&model.trie, window, &alphabet))
            .filter(|vectors| {
                model.forced.is_some() || tests.hits == 0 && costs.repays(vectors, counter)
            });
        let uses = |design| [monitor, counter, key].contains(&design);
        let packing = packing.filter(|_| uses(Design::Unrolled));
        let lists = uses(Design::Lists).then_some(lists);
        Self {
            alphabet,
            always_searches: tests.has_values || tests.hits > 0,
            program,
            costs,
            monitor,
            counter,
            key,
            packing,
            lists,
            vectors,
        }
    }

    pub fn unrolls(&self) -> bool {
        [self.monitor, self.counter, self.key].contains(&Design::Unrolled)
    }

    /// Whether some design tries only the tests that an event may pass.
    pub fn searches(&self) -> bool {
        self.lists.is_some() || self.always_searches
    }

    /// 0 if no transition reads symbols.
    pub fn symbol_len(&self) -> usize {
        let is_read = self.unrolls() || self.vectors.is_some();
        if is_read || matches!(self.alphabet, Alphabet::Bytes(_)) {
            self.alphabet.symbol_len()
        } else {
            0
        }
    }

    /// How many alerts travel by value, and how many more an outbox must hold.
    pub fn room_for_alerts(&self, model: &Model) -> (usize, usize) {
        let variants = model.variants.len();
        let latches = model.variants.iter().filter(|variant| variant.latch).count();
        // One call can pass two of a latch's deadlines, before the event's own alert.
        if self.monitor == Design::Unrolled && variants <= MOST_ALERTS_BY_VALUE {
            (
                variants,
                model.variants.iter().filter(|variant| variant.has_deadline()).count() + latches,
            )
        } else {
            let with_state =
                model.targets[..variants].iter().filter(|own| !own.episodes.is_empty());
            (0, with_state.count() + 2 * latches)
        }
    }

    /// A row of the SIMD scan, in steps of the counter's design.
    pub fn row_cost(&self, model: &Model) -> usize {
        let packing = self.packing.as_ref().filter(|_| self.counter == Design::Unrolled);
        self.costs
            .row_in_steps(model.trie.nodes.len(), packing.map(|(packing, _)| packing.words.len()))
    }
}

pub fn rank_bits(model: &Model, program: &Program, is_key: bool) -> u32 {
    let most = if is_key { MOST_SLOTS_FOR_U8_RANKS_IN_A_KEY } else { MOST_SLOTS_FOR_U8_RANKS };
    if model.trie.has_queues() || model.trie.has_buckets() {
        64
    } else if program.slots() <= most {
        8
    } else {
        16
    }
}
