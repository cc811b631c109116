//! The step rule for tallies: `count`, `distinct` and `sum`.
//!
//! A matching event is queued with its parent's start. The oldest leaves while the rest
//! still meet the threshold, so a queue that meets it is the shortest stretch that does,
//! and the node takes the start of its oldest event.

pub(crate) mod queue;

use alloc::vec::Vec;

use self::queue::{Queue, Queued, Share};
use crate::Key;
use crate::automaton::{
    Automaton, Cells, Mark, Measure, NodePlan, Observer, Optional, Step, TallyPlan, Zero, present,
};

/// A stream's queues, by node. Invariant: the nodes are tallies, and in rising order.
#[derive(Clone, Debug)]
pub struct Queues(Vec<(u16, Queue)>);

present!(impl for Queues = Self(Vec::new()));

impl Queues {
    #[inline(always)]
    pub(crate) fn events(&self) -> usize {
        self.iter().map(|(_, queue)| queue.len()).sum()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &Queue)> + Clone {
        self.0.iter().map(|(node, queue)| (usize::from(*node), queue))
    }

    /// A node's queue, which is added if it has none.
    #[inline(always)]
    pub(crate) fn of(&mut self, node: usize) -> &mut Queue {
        let place =
            self.0.binary_search_by_key(&(node as u16), |&(own, _)| own).unwrap_or_else(|place| {
                self.0.reserve_exact(1);
                self.0.insert(place, (node as u16, Queue::EMPTY));
                place
            });
        &mut self.0[place].1
    }

    /// The last time at which any queued event can be part of a stretch.
    #[inline]
    pub(crate) fn live_until<A: Automaton>(&self) -> Option<u64> {
        let of_queue = |(node, queue): (usize, &Queue)| {
            let (plan, newest) = (&A::PLAN.nodes[node], queue.newest()?);
            let stretch_ends = newest.time.saturating_add(plan.tally?.max_stretch);
            Some(newest.start.time.saturating_add(plan.horizon).min(stretch_ends))
        };
        self.iter().filter_map(of_queue).max()
    }

    pub(crate) fn tidy<A: Automaton>(&mut self, now: u64, observer: &mut impl Observer) {
        for (node, queue) in &mut self.0 {
            let horizon = A::PLAN.nodes[usize::from(*node)].horizon;
            drop_while(queue, (*node).into(), observer, |event, _| {
                !event.start.is_within(horizon, now)
            });
        }
        self.0.retain(|(_, queue)| queue.len() > 0);
        self.0.shrink_to_fit();
    }

    /// What a stretch that ended now would add up to, in an occurrence of at most `max_span`.
    pub(crate) fn value<A: Automaton>(&self, node: usize, max_span: u64, now: u64) -> u64 {
        let max_stretch = A::PLAN.nodes[node].tally.map_or(0, |tally| tally.max_stretch);
        let events =
            self.iter().filter(|&(own, _)| own == node).flat_map(|(_, queue)| queue.iter());
        let fitting = events.filter(|(_, event)| {
            event.start.is_within(max_span, now) && now - event.time <= max_stretch
        });
        fitting.fold(0, |total, (_, event)| total.saturating_add(event.share.amount()))
    }

    /// Measures a restored queue against a threshold that has changed since it was saved.
    pub(crate) fn retune<A: Automaton>(
        &mut self,
        cells: &mut impl Cells,
        node: usize,
        old_threshold: u64,
        observer: &mut impl Observer,
    ) {
        let (plan, queue) = (&A::PLAN.nodes[node], self.of(node));
        let (Some(tally), Some(newest)) = (plan.tally, queue.newest()) else { return };
        if queue.total() < tally.threshold.into() {
            // A stretch that met only the old threshold no longer counts.
            if tally.threshold > old_threshold {
                cells.set_if(true, node, Mark::ZERO);
                observer.cleared(node);
            }
        } else if tally.threshold < old_threshold && tally.completes_on_load {
            let last = Mark { time: newest.time, rank: newest.start.rank };
            complete(cells, queue, node, plan, last, observer);
        }
    }
}

#[inline(always)]
fn drop_while(
    queue: &mut Queue,
    node: usize,
    observer: &mut impl Observer,
    leaves: impl Fn(&Queued, u128) -> bool,
) {
    while let Some(place) = queue.pop_if(&leaves) {
        observer.dequeued(node, place);
    }
}

/// If the queue meets the threshold, gives the node the shortest stretch that does.
#[inline(always)]
fn complete(
    cells: &mut impl Cells,
    queue: &mut Queue,
    node: usize,
    plan: &NodePlan,
    last: Mark,
    observer: &mut impl Observer,
) {
    let threshold = plan.tally.map_or(0, |tally| tally.threshold.into());
    drop_while(queue, node, observer, |_, rest| rest >= threshold);
    if let Some(oldest) = queue.oldest().filter(|_| queue.total() >= threshold) {
        cells.set_if(true, node, oldest.start);
        if let Some(slot) = plan.reached {
            cells.set_if(true, slot.into(), last);
        }
        observer.tallied(node);
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Takes an event that matches a tally.
    #[inline(always)]
    pub(crate) fn enqueue(&mut self, node: usize) {
        let (plan, now, (arrives, start)) =
            (&A::PLAN.nodes[node], self.event.time, self.arrival(node));
        let (true, Some(tally), Some(queues)) = (arrives, plan.tally, self.queues.get_mut()) else {
            return;
        };
        let &TallyPlan { measure, threshold, max_stretch, .. } = tally;
        let (value, amount) = match (measure, self.values.get()) {
            (Measure::Distinct, Some(values)) => (Some(values.measured(plan.test).0), 1),
            (Measure::Sum, Some(values)) => (None, values.measured(plan.test).1),
            _ => (None, 1),
        };

        let (queue, observer) = (queues.of(node), &mut *self.observer);
        drop_while(queue, node, observer, |event, _| !event.start.is_within(plan.horizon, now));
        if queue.oldest().is_some_and(|oldest| now - oldest.time > max_stretch) {
            if O::TRACES && self.cells.get(node).is_within(plan.horizon, now) {
                observer.outlasts_queue(node);
            }
            drop_while(queue, node, observer, |event, _| now - event.time > max_stretch);
        }
        // Not `and_then`: its closure would not be inlined, and costs a call on every event.
        let place = if let Some(value) = value
            && let Some(place) = queue.renew(value, start, now)
        {
            place
        } else {
            // First, so that a full queue needs no room for one more.
            let needed = u128::from(threshold.saturating_sub(amount));
            drop_while(queue, node, observer, |_, rest| rest >= needed);
            let share = match value {
                Some(value) => Share::Value(Key::from_bytes(value)),
                None => Share::Amount(amount),
            };
            queue.push(share, start, now)
        };
        observer.queued(node, place, plan.parent.map(usize::from));
        complete(self.cells, queue, node, plan, self.event, observer);
    }
}
