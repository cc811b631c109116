//! Decides where everything goes, so that the emitters need not.

mod alphabet;
mod cost;
mod lists;
mod packed;
mod table;
mod tables;
mod vectors;

pub use alphabet::{Alphabet, Comparison};
pub use cost::Costs;
use cost::Search;
pub use lists::{ListedMove, Lists};
pub use packed::{Packing, Shift, Word};
pub use table::{LetterTable, Mask};
pub use tables::{Queue, QueueKind, Table};
pub use vectors::{Carry, PASSES_PER_GROUP, Vectors};

use crate::model::{Forced, Model, TestSummary, Window};
use crate::moves::Program;

/// With more variants, clearing a span for each costs more than borrowing an outbox.
const MOST_ALERTS_BY_VALUE: usize = 16;
/// With more slots, a `u8` would leave too few spare sequence numbers between renumberings.
const MOST_SLOTS_FOR_U8_SEQUENCES: usize = 16;
/// Rules with `by` and up to this many tests try each in turn, and have a table for each `by`. With
/// more, a search finds the tests faster, and one table is far less to compile.
const MOST_TESTS_TRIED_IN_TURN: usize = 96;
/// Fewer tests are quicker to try side by side than to look up, and more do not fit a byte.
const NUMBERED_TESTS: std::ops::RangeInclusive<usize> = 33..=255;
/// A quiet key pays for the whole of an unrolled state, so it is never larger than this.
const MOST_BYTES_PER_KEY: usize = 768;

#[derive(Clone, Copy, PartialEq)]
pub enum Design {
    /// Every node moves on every event: in packed words, or one start after the other.
    Unrolled,
    /// Only the moves that the event sets off are made.
    Lists,
}

pub struct Layout {
    pub alphabet: Alphabet,
    /// Whether rules with `by` try each test in turn.
    pub routes_directly: bool,
    /// Whether even a symbol is made by trying only the tests that an event may pass.
    pub always_searches: bool,
    pub program: Program,
    pub costs: Costs,
    pub monitor: Design,
    /// A time window has no counter, so there this is the monitor's design.
    pub counter: Design,
    /// The tables of a map, and the design of each.
    pub tables: Vec<(Table, Design)>,
    /// For an event window in which any design is unrolled.
    pub packing: Option<(Packing, Option<LetterTable>)>,
    /// If any design uses them.
    pub lists: Option<Lists>,
    pub vectors: Option<Vectors>,
}

impl Layout {
    pub fn new(model: &Model, tests: &TestSummary) -> Self {
        let is_counted = matches!(model.window, Window::Events(_));
        let alphabet = match &tests.byte_ranges {
            Some(accepted) => Alphabet::Bytes(accepted.clone()),
            None if is_counted
                && tests.are_exclusive
                && NUMBERED_TESTS.contains(&tests.count()) =>
            {
                Alphabet::Numbers { tests: tests.count() }
            }
            None => Alphabet::Bits { tests: tests.count() },
        };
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

        let costs =
            Costs::new(model, &program, Search::new(&alphabet, tests), &lists, packing.as_ref());
        let choose = |[unrolled, lists]: [usize; 2]| match model.forced {
            Some(Forced::Lists) => Design::Lists,
            Some(Forced::Unrolled) => Design::Unrolled,
            _ if packing.is_some() && encoding.is_some() || unrolled <= lists => Design::Unrolled,
            _ => Design::Lists,
        };
        let routes_directly = model.is_routed
            && model.forced != Some(Forced::Lists)
            && tests.count() <= MOST_TESTS_TRIED_IN_TURN;
        let tables = Vec::from_iter(
            tables::tables(model, &program, routes_directly).into_iter().map(|table| {
                let design = choose(costs.packed_key.unwrap_or([table.bytes, MOST_BYTES_PER_KEY]));
                (table, design)
            }),
        );
        // Rules with `by` run in no monitor.
        let [monitor, counter] = if model.is_routed {
            [tables[0].1; 2]
        } else {
            [costs.monitor, costs.counter].map(choose)
        };
        let vectors = window
            .and_then(|window| Vectors::new(&model.trie, window, &alphabet))
            .filter(|vectors| {
                model.forced.is_some() || tests.hits == 0 && costs.repays(vectors, counter)
            });
        let uses = |design| {
            [monitor, counter].contains(&design) || tables.iter().any(|table| table.1 == design)
        };
        let packing = packing.filter(|_| uses(Design::Unrolled));
        let lists = uses(Design::Lists).then_some(lists);
        Self {
            alphabet,
            routes_directly,
            always_searches: model.is_routed || tests.hits > 0,
            program,
            costs,
            monitor,
            counter,
            tables,
            packing,
            lists,
            vectors,
        }
    }

    pub fn unrolls(&self) -> bool {
        [self.monitor, self.counter].contains(&Design::Unrolled)
            || self.tables.iter().any(|table| table.1 == Design::Unrolled)
    }

    /// Whether some design tries only the tests that an event may pass.
    pub fn searches(&self) -> bool {
        !self.routes_directly && (self.lists.is_some() || self.always_searches)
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

    /// How many alerts travel by value, and how many more an outbox must hold, if that has a bound.
    pub fn room_for_alerts(&self, model: &Model) -> (usize, Option<usize>) {
        let variants = model.variants.len();
        let latches = model.variants.iter().filter(|variant| variant.latch).count();
        // One call can pass two of a latch's deadlines, before the event's own alert.
        if model.is_routed {
            (0, Some(0))
        } else if model.trie.nodes.iter().any(|node| node.measured.is_some()) {
            (0, None)
        } else if self.monitor == Design::Unrolled && variants <= MOST_ALERTS_BY_VALUE {
            (
                variants,
                Some(
                    model.variants.iter().filter(|variant| variant.has_deadline()).count()
                        + latches,
                ),
            )
        } else {
            let with_state =
                model.targets[..variants].iter().filter(|target| !target.episodes.is_empty());
            (0, Some(with_state.count() + 2 * latches))
        }
    }

    /// A row of the SIMD scan, in steps of the counter's design.
    pub fn row_cost(&self, model: &Model) -> usize {
        let packing = self.packing.as_ref().filter(|_| self.counter == Design::Unrolled);
        self.costs
            .row_in_steps(model.trie.nodes.len(), packing.map(|(packing, _)| packing.words.len()))
    }
}

/// The width of the sequence numbers of a lone stream that has no queues. A bucket keeps its level in one.
pub fn sequence_bits(model: &Model, program: &Program) -> u32 {
    if model.trie.has_buckets() {
        64
    } else if program.slots() <= MOST_SLOTS_FOR_U8_SEQUENCES {
        8
    } else {
        16
    }
}
