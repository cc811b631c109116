//! The ways to store the starts. The macro picks one, and
//! implements the trait that holds its transition.
//!
//! | State | Window | Transition |
//! |---|---|---|
//! | [`Ages`] | events | [`Masks`]: the paper's, on packed words |
//! | `Timed` of [`UnrolledCells`] | time | [`Unrolled`]: every move, each under its test |
//! | `Timed` or [`Positions`], of [`Dense`] | time or events | [`Lists`]: only the moves that the event sets off |

mod dense;
mod listed;
mod packed;
pub(crate) mod positions;
mod unrolled;

pub use dense::Dense;
pub use listed::{ListPlan, Lists, Move, MoveKind};
pub use packed::{Ages, Masks, WordPlan};
pub use positions::Positions;
pub use unrolled::{Unrolled, UnrolledCells};
