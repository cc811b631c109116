//! The step rule for a leaky bucket.
//!
//! Its slot says that it held `sequence` whole events at `time`, and has drained steadily since.
//! Neither number can overflow: the time is past, and the count is at most a capacity.

use crate::automaton::{Automaton, BucketPlan, Cells, Mark, Observer, Step, Zero};

impl BucketPlan {
    /// The same level, as of the last time at which it was whole. So the count is the level
    /// rounded up, and it passes a capacity just when the level does.
    #[inline(always)]
    pub(super) fn drained(&self, Mark { time, sequence: count }: Mark, now: u64) -> Mark {
        match (now - time).checked_div(self.leak) {
            Some(gone) if gone < count => {
                Mark { time: time + gone * self.leak, sequence: count - gone }
            }
            _ => Mark { time: now, sequence: 0 },
        }
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Adds the event, and empties the bucket if that takes it above its capacity.
    #[inline(always)]
    pub(super) fn overflows(&mut self, node: usize) -> bool {
        let Some(bucket) = A::PLAN.nodes[node].bucket else { return false };
        let level = bucket.drained(self.cells.get(bucket.slot.into()), self.event.time);
        let overflows = level.sequence >= bucket.capacity;
        let level =
            if overflows { Mark::ZERO } else { Mark { sequence: level.sequence + 1, ..level } };
        self.cells.set_if(true, bucket.slot.into(), level);
        overflows
    }
}
