//! The step rule for tallies: `count`, `distinct` and `sum`.
//!
//! A matching event is queued with its parent's start. The oldest leaves while the rest
//! still meet the threshold, so a queue that meets it is the shortest stretch that does,
//! and the node takes the start of its oldest event.

use super::queue::{Queue, Queued, TallyQueue, drop_while};
use crate::automaton::{
    Automaton, Cells, Mark, NodePlan, Observer, Optional, Step, TallyKind, TallyPlan, Zero,
};
use crate::key::packed::Packed;

/// Measures a restored queue against a threshold that has changed since it was saved.
pub(crate) fn retune<A: Automaton>(
    cells: &mut impl Cells,
    queue: &mut dyn Queue,
    node: usize,
    old_threshold: u64,
    observer: &mut impl Observer,
) {
    let plan = &A::PLAN.nodes[node];
    let (Some(tally), Some(newest)) = (plan.tally, queue.newest()) else { return };
    if queue.total() < tally.threshold.into() {
        // A stretch that met only the old threshold no longer counts.
        if tally.threshold > old_threshold {
            cells.set_if(true, node, Mark::ZERO);
            observer.cleared(node);
        }
    } else if tally.threshold < old_threshold && tally.completes_on_load {
        drop_while(queue, node, observer, |_, rest| rest >= tally.threshold.into());
        complete(cells, queue, node, plan, Mark { time: newest.time, ..newest.start }, observer);
    }
}

/// If the queue meets the threshold, gives the node its stretch.
#[inline(always)]
fn complete(
    cells: &mut impl Cells,
    queue: &(impl Queue + ?Sized),
    node: usize,
    plan: &NodePlan,
    last: Mark,
    observer: &mut impl Observer,
) {
    if queue.total() >= plan.tally.map_or(0, |tally| tally.threshold.into())
        && let Some(oldest) = queue.oldest()
    {
        cells.set_if(true, node, oldest.start);
        if let Some(slot) = plan.reached {
            cells.set_if(true, slot.into(), last);
        }
        observer.tallied(node);
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// The move of a tally.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn tally<Q: TallyQueue>(&mut self, passed: bool, node: usize, queue: &mut Q) {
        let (plan, now) = (&A::PLAN.nodes[node], self.event.time);
        let (true, Some(&TallyPlan { measure, threshold, max_stretch, .. })) = (passed, plan.tally)
        else {
            return;
        };
        let (true, start) = self.arrival(node) else { return };
        let (value, amount) = match (measure, self.values.get()) {
            (TallyKind::Distinct, Some(values)) => {
                (values.resolve(values.operand(plan.test).value), 1)
            }
            (TallyKind::Sum, Some(values)) => {
                (values.resolve(Packed::EMPTY), values.operand(plan.test).amount)
            }
            _ => (Packed::EMPTY.in_buffer(&[]), 1),
        };
        // An old event left in a ring only gives its node a start that no longer fits.
        if !Q::IS_INLINE || O::TRACES || plan.reached.is_some() {
            drop_while(queue, node, self.observer, |event, _| {
                now - event.start.time > plan.horizon
            });
        }
        if queue.oldest().is_some_and(|oldest| now - oldest.time > max_stretch) {
            if O::TRACES && self.cells.get(node).is_within(plan.horizon, now) {
                self.observer.outlasts_queue(node);
            }
            drop_while(queue, node, self.observer, |event, _| now - event.time > max_stretch);
        }
        let event = Queued { start, time: now, amount };
        let mut place = queue.renew(event, value);
        // Before the push, so that a full queue needs no room for one more.
        let needed =
            u128::from(if place.is_some() { threshold } else { threshold.saturating_sub(amount) });
        drop_while(queue, node, self.observer, |_, rest| rest >= needed);
        if place.is_none() {
            place = queue.push(event, value, threshold);
        }
        self.observer.queued(node, place, plan.parent.map(usize::from));
        complete(self.cells, queue, node, plan, self.event, self.observer);
    }
}
