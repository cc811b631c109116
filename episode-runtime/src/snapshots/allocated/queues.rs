//! The queues of one state.

use alloc::vec::Vec;

use serde_core::Serialize;
use serde_core::de::SeqAccess;

use super::Repeat;
use crate::Key;
use crate::automaton::MOST_DISTINCT;
use crate::automaton::queued::line::{Line, Queued, Tallying};
use crate::automaton::queued::look_back::Held;
use crate::automaton::queued::{Queue, Remembered};
use crate::automaton::{Automaton, Mark, Measure, NodePlan, Observer, Role, Saved, State};
use crate::snapshots::List;
use crate::snapshots::cells::arrival;
use crate::snapshots::parsing::{Parse, damaged, each, ensure, next, next_seq};
use crate::snapshots::variants::Carryover;

type QueueOf<A> = Queue<<A as Automaton>::Remembered>;

/// Each node and its queue, with the places and the events that can still be part of an alert.
pub(super) fn live_queues<A: Automaton>(
    state: &impl State<A>,
    now: u64,
) -> impl Iterator<Item = (usize, &QueueOf<A>, impl Iterator<Item = (u32, Queued)> + Clone)> + Clone
{
    state.queues().into_iter().flat_map(|queues| queues.iter()).map(move |(node, queue)| {
        let horizon = A::PLAN.nodes[node].horizon;
        (node, queue, queue.iter().filter(move |(_, event)| event.start.is_within(horizon, now)))
    })
}

pub(in crate::snapshots) fn saved_queues<A: Automaton>(
    state: &impl State<A>,
    now: u64,
) -> impl Serialize {
    List(live_queues::<A>(state, now).map(move |(node, queue, events)| {
        let plan = &A::PLAN.nodes[node];
        let events = events.map(move |(place, Queued { start, time, amount })| {
            (now - start.time, start.rank, now - time, amount, value_at(queue, plan, place))
        });
        (node as u16, plan.tally.map_or(0, |tally| tally.threshold), List(events))
    }))
}

/// The distinct value of an event, or what is remembered of it.
fn value_at<V: Remembered>(queue: &Queue<V>, plan: &NodePlan, place: u32) -> Key {
    let mut bytes = Vec::new();
    match queue {
        Queue::Distinct(own) => return Key::from_bytes(own.value(place).unwrap_or_default()),
        Queue::Earlier(own) if plan.look.is_some_and(|look| look.relation.is_some()) => {
            own.events
                .get(place as usize)
                .into_iter()
                .for_each(|held| held.value.write(&mut bytes));
        }
        _ => {}
    }
    Key::from_bytes(&bytes)
}

fn restore<V: Remembered>(
    queue: &mut Queue<V>,
    plan: &NodePlan,
    event: Queued,
    value: &Key,
) -> Result<(), &'static str> {
    let threshold = plan.tally.map_or(0, |tally| tally.threshold);
    let is_sum = plan.tally.is_some_and(|tally| tally.measure == Measure::Sum);
    let event = Queued { amount: if is_sum { event.amount } else { 1 }, ..event };
    let bytes = value.bytes();
    // A threshold that has been lowered is no bound yet.
    let most = if (queue.line().len() as u64) < threshold { threshold } else { u64::MAX };
    match queue {
        Queue::Starts(own) => _ = own.push(event, bytes, most),
        Queue::Amounts(own) => _ = own.push(event, bytes, most),
        Queue::Distinct(own) => {
            if own.renew(event, bytes).is_some() || own.len() >= MOST_DISTINCT {
                return Err("a queue has a value twice, or too many");
            }
            own.push(event, bytes, most);
        }
        Queue::Earlier(own) => {
            let relation = plan.look.and_then(|look| look.relation);
            let value =
                relation.map_or(Some(V::BLANK), |own| V::read(own.kind, &mut value.parts()));
            let value = value.ok_or("a remembered value is not of its type")?;
            own.events.push_back(Held { start: event.start, time: event.time, value });
        }
    }
    Ok(())
}

struct SavedEvent {
    start: Saved,
    elapsed: u64,
    amount: u64,
    value: Key,
}

/// Each queue's node and threshold as they were saved, and its events.
struct SavedQueues {
    all: Vec<(u16, u64, Vec<SavedEvent>)>,
    now: u64,
}

impl<'de> Parse<'de> for &mut SavedQueues {
    type Value = ();

    fn fields(&self) -> Option<usize> {
        Some(3)
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        let (node, threshold, mut events) = (next(seq)?, next(seq)?, Vec::new());
        let add = each(|(since_start, order, elapsed, amount, value)| {
            if since_start > self.now || elapsed > since_start || amount == 0 {
                return Err("a queue has an impossible event");
            }
            let start = Saved { slot: Saved::NO_SLOT, elapsed: since_start, order };
            events.push(SavedEvent { start, elapsed, amount, value });
            Ok(())
        });
        next_seq(seq, add)?;
        self.all.push((node, threshold, events));
        Ok(())
    }
}

pub(in crate::snapshots) struct QueueLoader {
    /// The tallies of the latest state whose thresholds have changed, with the old ones.
    retuned: Vec<(usize, u64)>,
}

impl QueueLoader {
    pub const NEW: Self = Self { retuned: Vec::new() };

    #[inline]
    pub fn retune<A: Automaton>(
        &mut self,
        state: &mut impl State<A>,
        observer: &mut impl Observer,
    ) {
        self.retuned.drain(..).for_each(|(node, old)| state.retune(node, old, observer));
    }

    /// Reads the queues, and makes a state of them and of its `cells`. A queue's events take its
    /// places in order.
    #[inline]
    pub fn next<'de, A: Automaton, T: State<A>, Q: SeqAccess<'de>>(
        &mut self,
        seq: &mut Q,
        carryover: &Carryover<A>,
        (now, cells): (u64, &[Saved]),
    ) -> Result<T, Q::Error> {
        let mut saved = SavedQueues { all: Vec::new(), now };
        next_seq(seq, Repeat(&mut saved))?;
        let nodes = |saved: u16| {
            let nodes = carryover
                .slots(Role::Start(saved))
                .map(|node| (usize::from(node), &A::PLAN.nodes[usize::from(node)]));
            nodes.filter(|(_, plan)| {
                plan.tally.is_some() || plan.look.is_some_and(|look| look.has_queue)
            })
        };
        saved.all.retain(|&(node, ..)| nodes(node).next().is_some());
        if saved.all.is_empty() {
            return Ok(T::load(now, cells));
        }

        let starts = saved.all.iter().flat_map(|(.., events)| events).map(|event| event.start);
        let mut arrivals: Vec<Saved> = cells.iter().copied().chain(starts).collect();
        arrivals.sort_unstable_by_key(arrival);
        let mut state = T::load(now, &arrivals);
        arrivals.dedup_by_key(|saved| arrival(saved));

        for (saved_node, threshold, events) in &saved.all {
            for (node, plan) in nodes(*saved_node) {
                let Some(queue) = state.queues_mut().map(|queues| queues.of::<A>(node)) else {
                    continue;
                };
                ensure(queue.line().len() == 0, "a step has two queues")?;
                for SavedEvent { start, elapsed, amount, value } in events {
                    let rank =
                        1 + arrivals.partition_point(|own| arrival(own) < arrival(start)) as u64;
                    let start = Mark { time: now - start.elapsed, rank };
                    restore(
                        queue,
                        plan,
                        Queued { start, time: now - elapsed, amount: *amount },
                        value,
                    )
                    .map_err(damaged)?;
                }
                let is_retuned = plan.tally.is_some_and(|tally| tally.threshold != *threshold);
                self.retuned.extend(is_retuned.then_some((node, *threshold)));
            }
        }
        Ok(state)
    }
}
