//! The step rule for tallies: `count`, `distinct` and `sum`.
//!
//! A matching event is queued with its parent's start. The oldest leaves while the rest
//! still meet the threshold, so a queue that meets it is the shortest stretch that does,
//! and the node takes the start of its oldest event.

use super::line::{Line, Queued, Tallying, drop_while};
use super::{Queue, Queues};
use crate::automaton::{
    Automaton, Cells, Mark, Measure, NodePlan, Observer, Optional, Step, TallyPlan, Zero,
};

impl<V> Queues<V> {
    /// Measures a restored queue against a threshold that has changed since it was saved.
    pub(crate) fn retune<A: Automaton>(
        &mut self,
        cells: &mut impl Cells,
        node: usize,
        old_threshold: u64,
        observer: &mut impl Observer,
    ) {
        let (plan, line) = (&A::PLAN.nodes[node], self.of::<A>(node).line_mut());
        let (Some(tally), Some(newest)) = (plan.tally, line.newest()) else { return };
        if line.total() < tally.threshold.into() {
            // A stretch that met only the old threshold no longer counts.
            if tally.threshold > old_threshold {
                cells.set_if(true, node, Mark::ZERO);
                observer.cleared(node);
            }
        } else if tally.threshold < old_threshold && tally.completes_on_load {
            let last = Mark { time: newest.time, rank: newest.start.rank };
            complete(cells, line, node, plan, last, observer);
        }
    }
}

/// If the line meets the threshold, gives the node the shortest stretch that does.
#[inline(always)]
fn complete(
    cells: &mut impl Cells,
    line: &mut (impl Line + ?Sized),
    node: usize,
    plan: &NodePlan,
    last: Mark,
    observer: &mut impl Observer,
) {
    let threshold = plan.tally.map_or(0, |tally| tally.threshold.into());
    drop_while(line, node, observer, |_, rest| rest >= threshold);
    if let Some(oldest) = line.oldest().filter(|_| line.total() >= threshold) {
        cells.set_if(true, node, oldest.start);
        if let Some(slot) = plan.reached {
            cells.set_if(true, slot.into(), last);
        }
        observer.tallied(node);
    }
}

/// Adds the event that is `now`, with its distinct value.
#[cfg_attr(not(debug_assertions), inline(always))]
fn add<O: Observer>(
    line: &mut impl Tallying,
    (node, plan): (usize, &NodePlan),
    (now, event, value): (Mark, Queued, &[u8]),
    cells: &mut impl Cells,
    observer: &mut O,
) {
    let Some(&TallyPlan { threshold, max_stretch, .. }) = plan.tally else { return };
    drop_while(line, node, observer, |own, _| !own.start.is_within(plan.horizon, now.time));
    if line.oldest().is_some_and(|oldest| now.time - oldest.time > max_stretch) {
        if O::TRACES && cells.get(node).is_within(plan.horizon, now.time) {
            observer.outlasts_queue(node);
        }
        drop_while(line, node, observer, |own, _| now.time - own.time > max_stretch);
    }
    let mut place = line.renew(event, value);
    if place.is_none() {
        // First, so that a full line needs no room for one more.
        let needed = u128::from(threshold.saturating_sub(event.amount));
        drop_while(line, node, observer, |_, rest| rest >= needed);
        place = line.push(event, value, threshold);
    }
    observer.queued(node, place, plan.parent.map(usize::from));
    complete(cells, line, node, plan, now, observer);
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Takes an event that matches a tally.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enqueue(&mut self, node: usize) {
        let (plan, (arrives, start)) = (&A::PLAN.nodes[node], self.arrival(node));
        let (true, Some(tally), Some(queues)) = (arrives, plan.tally, self.queues.get_mut()) else {
            return;
        };
        let (value, amount) = match (tally.measure, self.values.get()) {
            (Measure::Distinct | Measure::Sum, Some(values)) => values.measured(plan.test),
            _ => (&[][..], 1),
        };
        let event = (self.event, Queued { start, time: self.event.time, amount }, value);
        let (own, cells, observer) = ((node, plan), &mut *self.cells, &mut *self.observer);
        // The plan says which kind it is, so an unrolled step has the code of that alone.
        match (tally.measure, plan.parent, queues.of::<A>(node)) {
            (Measure::Count, None, Queue::Starts(line)) => add(line, own, event, cells, observer),
            (Measure::Count, Some(_), Queue::Amounts(line))
            | (Measure::Sum, _, Queue::Amounts(line)) => {
                add(line, own, event, cells, observer);
            }
            (Measure::Distinct, _, Queue::Distinct(line)) => add(line, own, event, cells, observer),
            _ => debug_assert!(false, "a tally has another kind of queue"),
        }
    }
}
