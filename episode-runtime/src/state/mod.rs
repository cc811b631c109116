//! What a matcher remembers: for each node of the trie, where the latest
//! occurrence of that prefix starts.
//!
//! A minimal occurrence ends on just the events that move a variant's latest
//! start forward, so alerts come from comparing the state before and after.

mod ages;
mod starts;

use core::fmt::Debug;

pub use ages::{Ages, Packed};
pub use starts::{Starts, Timed};

use crate::Reads;
use crate::episodes::Clock;
use crate::plan::{Array, Plan};
use crate::symbol::Symbol;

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

/// Takes one event, and returns a bit for each variant that it alerts on.
#[inline(always)]
pub(crate) fn advance<M: Reads<E>, E>(
    state: &mut M::__State,
    now: Clock<M>,
    event: &E,
) -> M::__Fired {
    let plan = &M::__PLAN;
    // First, so that a guard that panics leaves the state whole.
    let symbol = Symbol(M::__read(event));
    state.tick();
    let before = *state;
    M::__step::<true>(state, symbol, now);

    let mut fired = M::__Fired::ZERO;
    if state.any_moved(&before, plan) {
        for (index, variant) in plan.variants.iter().enumerate() {
            let alerts = state.moved(&before, plan, index)
                && state.fits(plan, index, now)
                && variant.gate.is_none_or(|gate| state.admit(plan, index, gate.into(), now));
            fired.as_mut()[index / 32] |= u32::from(alerts) << (index % 32);
        }
    }
    fired
}
