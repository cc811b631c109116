//! What generated code implements and uses.
//!
//! For each node of the trie, a state remembers where the latest occurrence of
//! that prefix starts. The macro picks a state for a lone stream and one for a
//! key, and implements the trait that holds each one's transition:
//!
//! | State | Window | Transition |
//! |---|---|---|
//! | [`Ages`] | events | [`Masks`]: the paper's, on packed words |
//! | [`Timed`] of [`Starts`] | time | [`Unrolled`]: every move, each under its test |
//! | [`Timed`] or [`Positions`], of [`Dense`] or [`Sparse`] | time or events | [`Lists`]: only the moves that the event sets off |

mod ages;
mod answers;
mod array;
mod dense;
mod heads;
mod lists;
mod marks;
mod optional;
mod plan;
mod positions;
#[cfg(feature = "alloc")]
pub(crate) mod queue;
mod rules;
#[cfg(feature = "alloc")]
mod slot_map;
#[cfg(feature = "alloc")]
mod sparse;
mod starts;
mod state;
mod symbol;
#[cfg(feature = "alloc")]
pub(crate) mod tally;
mod timed;
#[cfg(feature = "alloc")]
mod values;

pub use ages::{Ages, Masks, Word, WordPlan};
pub use answers::{Answers, Arm, Passed, Tester};
#[cfg(any(feature = "simd", feature = "serde"))]
pub use array::Of;
pub use array::{Array, BitSet, Zero};
pub use dense::Dense;
pub use heads::{DenseHeads, Heads, SparseHeads};
#[cfg(feature = "alloc")]
pub use heads::{NO_LINK, TallyHeads};
pub use lists::{ListPlan, Lists, Move, MoveKind};
pub use marks::{Cells, Mark, Mover, Step};
pub use optional::Optional;
pub use plan::{
    GatePlan, Limit, Measure, NodePlan, Plan, Role, TallyPlan, Unit, VariantPlan, WaitPlan, longest,
};
pub use positions::Positions;
#[cfg(feature = "alloc")]
pub use slot_map::SlotMap;
#[cfg(feature = "alloc")]
pub use sparse::Sparse;
pub use starts::{Starts, Unrolled};
pub use state::{Aging, Clock, Due, Observer, Record, Saved, State};
pub use symbol::{Compare, LetterTable, Symbol, table_rows};
#[cfg(feature = "alloc")]
pub use tally::{Queues, threshold};
pub use timed::Timed;
#[cfg(feature = "alloc")]
pub use values::Values;

/// Without an allocator there is no `Keyed`, so this is named but never made.
#[cfg(not(feature = "alloc"))]
pub type Sparse = Dense<Mark, 0>;
/// Nor are there keys or tallies.
#[cfg(not(feature = "alloc"))]
pub enum Values {}
#[cfg(not(feature = "alloc"))]
pub enum Queues {}

/// One enum's trie, and the sizes of what holds its results.
pub trait Automaton: Sized + 'static {
    const PLAN: Plan;
    /// The lengths of time that are written as constants.
    const LENGTHS: &'static [u64] = &[];

    /// Likewise the thresholds.
    const THRESHOLDS: &'static [u64] = &[];

    /// Arm 0 stands for no pattern, and names no test.
    const ARMS: &'static [Arm] = &[Arm::NONE];
    /// By indexed clause, the tests that it wakes. Those tests have no arms.
    const WAKES: &'static [&'static [u32]] = &[];

    type Clock: Clock;
    /// The state of a lone stream.
    type State: State<Self>;
    /// The state of one key among many.
    type KeyState: State<Self>;
    type Heads: Heads;
    /// Present if a step has a key, or a tally reads a value.
    type Values: Optional<Values>;
    /// Present if a step is a tally.
    type Queues: Optional<Queues>;
    /// What a `Counter` holds; `()` for a time window.
    type Census: Clone + Send + Sync;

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
    type Outbox: Array<Record>;
}

/// An automaton with a time window.
pub trait Ticking: Automaton {}
