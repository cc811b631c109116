//! The queues of one state's tallies.

use alloc::vec::Vec;
use core::cmp::Reverse;

use serde_core::Serialize;
use serde_core::de::SeqAccess;

use super::Repeat;
use super::keys::saved_key;
use crate::Key;
use crate::automaton::MOST_DISTINCT;
use crate::automaton::tally::queue::{Queued, Share};
use crate::automaton::{Automaton, Mark, Measure, Observer, Role, Saved, State};
use crate::snapshots::List;
use crate::snapshots::parsing::{Parse, each, ensure, next, next_seq};
use crate::snapshots::variants::Carryover;

/// By node, the places and the events that can still be part of an alert.
pub(super) fn live_queues<A: Automaton>(
    state: &impl State<A>,
    now: u64,
) -> impl Iterator<Item = (usize, impl Iterator<Item = (u32, &Queued)> + Clone)> + Clone {
    state.queues().into_iter().flat_map(|queues| queues.iter()).map(move |(node, queue)| {
        let horizon = A::PLAN.nodes[node].horizon;
        (node, queue.iter().filter(move |(_, event)| event.start.is_within(horizon, now)))
    })
}

pub(in crate::snapshots) fn saved_queues<A: Automaton>(
    state: &impl State<A>,
    now: u64,
) -> impl Serialize {
    List(live_queues::<A>(state, now).map(move |(node, events)| {
        let events = events.map(move |(_, event)| {
            let (share, Mark { time, rank }) = (&event.share, event.start);
            (
                now - time,
                rank,
                now - event.time,
                share.amount(),
                saved_key(share.value().unwrap_or_default()),
            )
        });
        (node as u16, A::PLAN.nodes[node].tally.map_or(0, |tally| tally.threshold), List(events))
    }))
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
        let tallies = |saved: u16| {
            let nodes = carryover.slots(Role::Start(saved)).map(usize::from);
            nodes.filter_map(|node| Some((node, A::PLAN.nodes[node].tally?)))
        };
        saved.all.retain(|&(node, ..)| tallies(node).next().is_some());
        if saved.all.is_empty() {
            return Ok(T::load(now, cells));
        }

        let arrival = |saved: &Saved| (Reverse(saved.elapsed), saved.order);
        let starts = saved.all.iter().flat_map(|(.., events)| events).map(|event| event.start);
        let mut arrivals: Vec<Saved> = cells.iter().copied().chain(starts).collect();
        arrivals.sort_unstable_by_key(arrival);
        let mut state = T::load(now, &arrivals);
        arrivals.dedup_by_key(|saved| arrival(saved));

        for (saved_node, threshold, events) in &saved.all {
            for (node, tally) in tallies(*saved_node) {
                let Some(queue) = state.queues_mut().map(|queues| queues.of(node)) else {
                    continue;
                };
                ensure(queue.len() == 0, "a tally has two queues")?;
                for SavedEvent { start, elapsed, amount, value } in events {
                    let rank =
                        1 + arrivals.partition_point(|own| arrival(own) < arrival(start)) as u64;
                    let (start, time) = (Mark { time: now - start.elapsed, rank }, now - elapsed);
                    let share = match tally.measure {
                        Measure::Count => Share::Amount(1),
                        Measure::Sum => Share::Amount(*amount),
                        Measure::Distinct => {
                            let is_new = queue.renew(value.bytes(), start, time).is_none();
                            ensure(
                                is_new && queue.len() < MOST_DISTINCT,
                                "a queue has a value twice, or too many",
                            )?;
                            Share::Value(value.clone())
                        }
                    };
                    queue.push(share, start, time);
                }
                self.retuned.extend((*threshold != tally.threshold).then_some((node, *threshold)));
            }
        }
        Ok(state)
    }
}
