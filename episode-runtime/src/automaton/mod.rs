//! What generated code implements and uses.
//!
//! For each node of the trie, a state remembers where the latest occurrence of that prefix starts.
//!
//! | Folder | Holds |
//! |---|---|
//! | `keys` | The state of one key among many, and the tables that keys are in |
//! | `cells` | The ways to store those starts, each with the transition that suits it |
//! | `step` | The step rule, with waits, latches, tallies, buckets and steps that look back, whichever way the cells are stored |
//! | `answers` | Finding the tests that an event passes, and reading its keys and values |
//! | `plan` | The constants and the sizes that the macro chose |

pub(crate) mod answers;
mod cells;
#[cfg(feature = "alloc")]
mod keys;
mod plan;
mod step;

pub use answers::*;
pub use cells::*;
#[cfg(feature = "alloc")]
pub use keys::*;
pub use plan::*;
pub use step::*;

/// Without an allocator there are no maps, so an automaton needs no tables.
#[cfg(not(feature = "alloc"))]
pub trait Keys: Automaton {}
#[cfg(not(feature = "alloc"))]
impl<A: Automaton> Keys for A {}
#[cfg(all(not(feature = "alloc"), feature = "serde"))]
#[expect(clippy::extra_unused_type_parameters, reason = "the real function has one")]
pub(crate) fn table_of<A>(_slot: usize) -> usize {
    0
}

/// One enum's trie, and the sizes of what holds its results.
pub trait Automaton: Sized + 'static {
    const PLAN: Plan;
    /// What `explain` prints. They are apart from the plan, so that a program has them only if it asks.
    const EXPLANATION: &'static str;
    const CHART: &'static str;
    /// The lengths of time that are written as constants.
    const LENGTHS: &'static [u64] = &[];

    /// The values of the thresholds that are written as constants.
    const THRESHOLDS: &'static [u64] = &[];

    /// By node, or empty if no rule has any.
    const MEASURES: &'static [Option<&'static queued::MeasuresPlan>] = &[];

    /// Arm 0 stands for no pattern, and names no test.
    const ARMS: &'static [Arm] = &[Arm::NONE];
    /// By indexed clause, the tests that it wakes. Those tests have no arms.
    const WAKES: &'static [&'static [u32]] = &[];

    type Now: KeptTime;
    /// The state of a lone stream.
    type State: State<Self>;
    /// Present if a step has a key, or a tally reads a value.
    type Values: Optional<Values>;
    /// What `let` remembers.
    type Remembered: Remembered;
    /// What a `Counter` holds; `()` for a time window.
    type WindowCounter: Clone + Send + Sync;

    /// Empty if no transition reads symbols.
    type Symbol: Array<u8>;
    /// A bit per test, and one per indexed clause.
    type TestSet: BitSet;
    type Hits: BitSet;
    type Slots: Array<()>;
    /// A count per target.
    type Counts: Array<u64>;
    /// A bit and a span per variant, for alerts that travel by value. Both are
    /// empty if the variants are too many for that.
    type Fired: Array<u32>;
    type Spans: Array<u64>;
    /// Room for the other alerts of one call.
    type Outbox: Outbox;
}

/// An automaton with a time window.
pub trait Ticking: Automaton {}
