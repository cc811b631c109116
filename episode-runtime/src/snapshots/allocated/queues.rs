//! The queues of one state.

use alloc::vec::Vec;

use serde_core::Serialize;
use serde_core::de::{Error, SeqAccess};

use super::{OwnedList, Repeat, measures};
use crate::Key;
use crate::automaton::queued::measures::measures_of;
use crate::automaton::queued::{Queue, Queued};
use crate::automaton::{Automaton, Mark, Observer, Role, Saved, State};
use crate::snapshots::cells::arrival;
use crate::snapshots::parsing::{Parse, each, ensure, next, next_seq};
use crate::snapshots::variants::Carryover;

/// The age and the order of an event's start, its own age, its amount and its value.
type SavedEvent = (u64, u64, u64, u64, Key);
/// A node, its threshold and its events.
pub(super) type SavedQueue = (u16, u64, OwnedList<SavedEvent>);

/// The places and the events of a node's queue that can still be part of an alert.
pub(super) fn live_events<A: Automaton>(
    node: usize,
    queue: &dyn Queue,
    now: u64,
) -> impl Iterator<Item = (u32, Queued)> {
    let events = core::iter::successors(queue.after(None), |&(place, _)| queue.after(Some(place)));
    events.filter(move |(_, event)| event.start.is_within(A::PLAN.nodes[node].horizon, now))
}

pub(super) fn save_queues<A: Automaton>(
    state: &impl State<A>,
    now: u64,
    saved: &mut Vec<SavedQueue>,
) {
    state.each_queue(|node, queue| {
        if let Some(plan) = measures_of::<A>(node) {
            return measures::save(state, (node, plan, queue.series()), now, saved);
        }
        let plan = &A::PLAN.nodes[node];
        let events =
            live_events::<A>(node, queue, now).map(|(place, Queued { start, time, amount })| {
                (now - start.time, start.sequence, now - time, amount, queue.value(plan, place))
            });
        let (threshold, events) =
            (plan.tally.map_or(0, |tally| tally.threshold), Vec::from_iter(events));
        saved.extend((!events.is_empty()).then_some((node as u16, threshold, OwnedList(events))));
    });
}

pub(in crate::snapshots) fn saved_queues<A: Automaton>(
    state: &impl State<A>,
    now: u64,
) -> impl Serialize {
    let mut saved = Vec::new();
    save_queues(state, now, &mut saved);
    OwnedList(saved)
}

pub(in crate::snapshots) struct QueueLoader {
    /// The queues of the state that was read last.
    queues: Vec<SavedQueue>,
    now: u64,
    /// The events of its cells and the starts in its queues, in order of arrival.
    arrivals: Vec<Saved>,
    /// Its tallies whose thresholds have changed, with the old ones.
    retuned: Vec<(usize, u64)>,
}

impl<'de> Parse<'de> for &mut QueueLoader {
    type Value = ();

    fn fields(&self) -> Option<usize> {
        Some(3)
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        let (node, threshold, mut events) = (next(seq)?, next(seq)?, Vec::new());
        let add = each(|event @ (since_start, _, elapsed, amount, _): SavedEvent| {
            if since_start > self.now || elapsed > since_start || amount == 0 {
                return Err("a queue has an impossible event");
            }
            events.push(event);
            Ok(())
        });
        next_seq(seq, add)?;
        self.queues.push((node, threshold, OwnedList(events)));
        Ok(())
    }
}

fn start_of(&(elapsed, order, ..): &SavedEvent) -> Saved {
    Saved { slot: Saved::NO_SLOT, elapsed, order }
}

impl QueueLoader {
    pub const NEW: Self =
        Self { queues: Vec::new(), now: 0, arrivals: Vec::new(), retuned: Vec::new() };

    #[inline]
    pub fn read<'de, Q: SeqAccess<'de>>(&mut self, seq: &mut Q, now: u64) -> Result<(), Q::Error> {
        self.queues.clear();
        self.now = now;
        next_seq(seq, Repeat(self))
    }

    #[inline]
    pub fn retune<A: Automaton>(
        &mut self,
        state: &mut impl State<A>,
        observer: &mut impl Observer,
    ) {
        self.retuned.drain(..).for_each(|(node, old)| state.retune(node, old, observer));
    }

    /// Makes a state of the `cells` and the queues whose slots it has. A queue's events take its
    /// places in order. One that has lost room to a lower threshold keeps its newest.
    #[inline]
    pub fn state<A: Automaton, T: State<A>, E: Error>(
        &mut self,
        carryover: &Carryover<A>,
        (now, cells): (u64, &[Saved]),
        has_slot: impl Fn(usize) -> bool,
    ) -> Result<T, E> {
        if self.queues.is_empty() && cells.iter().all(|saved| has_slot(saved.slot.into())) {
            return Ok(T::load(now, cells));
        }
        let (mut fresh, mut queues) = (T::FRESH, Vec::new());
        for (saved_node, threshold, OwnedList(events)) in &self.queues {
            for node in carryover.slots(Role::Start(*saved_node)).map(usize::from) {
                if let Some(queue) = (has_slot(node) && A::PLAN.nodes[node].has_queue())
                    .then(|| fresh.queue_mut(node))
                    .flatten()
                {
                    queues.push((
                        node,
                        *threshold,
                        &events[events.len().saturating_sub(queue.capacity())..],
                    ));
                }
            }
        }
        let arrivals = &mut self.arrivals;
        arrivals.clear();
        arrivals.extend(cells.iter().filter(|saved| has_slot(saved.slot.into())));
        arrivals.extend(queues.iter().flat_map(|&(.., events)| events).map(start_of));
        arrivals.sort_unstable_by_key(arrival);
        let mut state = T::load(now, arrivals);
        arrivals.dedup_by_key(|saved| arrival(saved));

        for queues in self.queues.chunk_by(|a, b| a.0 == b.0).filter(|_| !A::MEASURES.is_empty()) {
            for node in carryover
                .slots(Role::Start(queues[0].0))
                .map(usize::from)
                .filter(|&node| has_slot(node))
            {
                let loaded = measures_of::<A>(node)
                    .map(|plan| measures::load(&mut state, (node, plan), now, queues.iter()));
                ensure(
                    loaded != Some(None),
                    "a measure is missing, or its events are out of order",
                )?;
            }
        }
        for (node, threshold, events) in queues {
            let (plan, Some(queue)) = (&A::PLAN.nodes[node], state.queue_mut(node)) else {
                continue;
            };
            ensure(queue.len() == 0, "a step has two queues")?;
            for event @ &(since_start, _, elapsed, amount, ref value) in events {
                let earlier =
                    arrivals.partition_point(|other| arrival(other) < arrival(&start_of(event)));
                let start = Mark { time: now - since_start, sequence: 1 + earlier as u64 };
                let amount = if plan
                    .tally
                    .is_some_and(|tally| tally.measure == crate::automaton::TallyKind::Sum)
                {
                    amount
                } else {
                    1
                };
                let is_restored =
                    queue.restore(plan, Queued { start, time: now - elapsed, amount }, value);
                ensure(is_restored, "a queue has a value twice, too many, or one of another type")?;
            }
            let is_retuned = plan.tally.is_some_and(|tally| tally.threshold != threshold);
            self.retuned.extend(is_retuned.then_some((node, threshold)));
        }
        Ok(state)
    }
}

impl crate::automaton::NodePlan {
    fn has_queue(&self) -> bool {
        self.tally.is_some() || self.look.is_some_and(|look| look.has_queue)
    }
}
