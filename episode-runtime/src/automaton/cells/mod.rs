//! The ways to store the starts. The macro picks one for a lone stream and one for a key, and
//! implements the trait that holds its transition.
//!
//! | State | Window | Transition |
//! |---|---|---|
//! | [`Ages`] | events | [`Masks`]: the paper's, on packed words |
//! | `Timed` of [`UnrolledCells`] | time | [`Unrolled`]: every move, each under its test |
//! | `Timed` or [`Positions`], of [`Dense`] or [`Sparse`] | time or events | [`Lists`]: only the moves that the event sets off |

mod dense;
mod listed;
mod packed;
mod per_slot;
mod positions;
#[cfg_attr(not(feature = "alloc"), path = "sparse_no_alloc.rs")]
mod sparse;
mod unrolled;

pub use dense::Dense;
pub use listed::{ListPlan, Lists, Move, MoveKind};
pub use packed::{Ages, Masks, WordPlan};
pub use per_slot::{PerSlot, VACANT};
pub use positions::Positions;
pub use sparse::{Sparse, SparsePerSlot};
pub use unrolled::{Unrolled, UnrolledCells};
