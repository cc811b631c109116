//! What a matcher remembers: for each node of the trie, where the latest
//! occurrence of that prefix starts.

mod ages;
mod starts;

use core::fmt::Debug;

pub use ages::{Ages, Packed};
pub use starts::{Starts, Timed};

use crate::plan::Plan;

pub trait State: Copy + Send + Sync + 'static {
    type Clock: Copy + Ord + Debug + Send + Sync;
    const EPOCH: Self::Clock;

    /// Makes ready for one more event.
    fn tick(&mut self);

    /// A quick test that is true whenever [`moved`](Self::moved) is for a target that fits.
    fn any_moved(&self, before: &Self, plan: &Plan) -> bool;

    /// Whether the target's latest occurrence starts later than it did.
    fn moved(&self, before: &Self, plan: &Plan, target: usize) -> bool;

    /// The span from the start of the target's latest occurrence until now.
    /// It has a meaning only if the target [`fits`](Self::fits).
    fn span(&self, plan: &Plan, target: usize, now: Self::Clock) -> u64;

    fn fits(&self, plan: &Plan, target: usize, now: Self::Clock) -> bool;

    /// Whether a gate lets the target's new occurrence through. If so, it records the alert.
    fn admit(&mut self, plan: &Plan, target: usize, gate: usize, now: Self::Clock) -> bool;

    /// The last time at which this state can act differently from a fresh one.
    fn live_until(&self, plan: &Plan) -> Option<Self::Clock>;
}
