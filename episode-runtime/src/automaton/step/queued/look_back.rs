//! The step rule for `where` and `after`.
//!
//! Such a step has a queue of the events that reached the step before, each with the start that it
//! brought. An event takes the latest start among those that it may follow. After `where`, that may
//! be earlier than the start which an earlier event brought. So the node keeps the latest so far, and
//! the event's own goes to a slot of `Role::Brought`, if anything needs it.

use alloc::collections::VecDeque;

use super::line::{Line, Queued, drop_while, push_thriftily};
use super::{Queue, Queues, Remembered};
use crate::automaton::{
    Automaton, Cells, LookPlan, Mark, Mover, NodePlan, Observer, Optional, Related, Step,
};

#[derive(Clone)]
pub(crate) struct Held<V> {
    pub start: Mark,
    pub time: u64,
    pub value: V,
}

/// Invariant: the events are in order of arrival.
#[derive(Clone)]
pub(crate) struct Earlier<V> {
    pub events: VecDeque<Held<V>>,
    /// What the user's code has said of the event that is about to be taken: the place of the one
    /// that it follows, and what to remember of it.
    followed: Option<usize>,
    value: Option<V>,
}

impl<V> Line for Earlier<V> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.events.len()
    }

    #[inline(always)]
    fn get(&self, place: u32) -> Option<Queued> {
        self.events.get(place as usize).map(|&Held { start, time, .. }| Queued {
            start,
            time,
            amount: 1,
        })
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        self.events.pop_front();
        None
    }
}

#[inline(always)]
fn is_of_use(plan: &NodePlan, start: Mark, time: u64, now: u64) -> bool {
    start.is_within(plan.horizon, now) && plan.limit.is_none_or(|limit| now - time <= limit.length)
}

impl<V> Earlier<V> {
    pub const EMPTY: Self = Self { events: VecDeque::new(), followed: None, value: None };

    /// Of the events that one at `now` may follow, the last with the latest start.
    #[inline(always)]
    fn find(
        &self,
        plan: &NodePlan,
        look: &LookPlan,
        now: u64,
        relates: impl Fn(&V) -> bool,
    ) -> Option<usize> {
        let old_enough = match look.after {
            0 => self.events.len(),
            after => self.events.partition_point(|held| now - held.time >= after),
        };
        let (mut found, mut latest) = (None, 0);
        for (place, own) in self.events.range(..old_enough).enumerate().rev() {
            if own.start.rank > latest
                && is_of_use(plan, own.start, own.time, now)
                && relates(&own.value)
            {
                (found, latest) = (Some(place), own.start.rank);
                if look.starts_rise {
                    break;
                }
            }
        }
        found
    }

    /// Drops the oldest events, as long as no later one can follow them.
    #[inline(always)]
    fn prune(
        &mut self,
        node: usize,
        plan: &NodePlan,
        look: &LookPlan,
        now: u64,
        observer: &mut impl Observer,
    ) {
        drop_while(self, node, observer, |own, _| !is_of_use(plan, own.start, own.time, now));
        // With `after` alone, the latest event that is old enough is as good as all before it.
        while look.starts_rise
            && look.relation.is_none()
            && self.events.get(1).is_some_and(|next| now - next.time >= look.after)
        {
            observer.dequeued(node, self.pop());
        }
    }
}

impl<V> Queues<V> {
    #[inline(always)]
    fn earlier(&mut self, node: usize) -> Option<&mut Earlier<V>> {
        let place = self.place(node).ok()?;
        if let Queue::Earlier(own) = &mut self.0[place].1 { Some(own) } else { None }
    }
}

/// Goes through an event's moves before any is made, and runs the user's `where` and `let`. So if
/// they panic, nothing has moved.
pub(crate) struct Rehearsal<'a, A: Automaton, R> {
    pub queues: &'a mut Queues<A::Remembered>,
    pub event: &'a R,
    pub now: u64,
}

impl<A: Automaton, R: Related<A>> Mover for Rehearsal<'_, A, R> {
    #[inline(always)]
    fn look(&mut self, passed: bool, node: usize) {
        if passed
            && let plan = &A::PLAN.nodes[node]
            && let Some(look) = plan.look.filter(|look| look.has_queue)
            && let Some(earlier) = self.queues.earlier(node)
        {
            let relates =
                |value: &_| look.relation.is_none_or(|own| self.event.relates(own.number, value));
            earlier.followed = earlier.find(plan, look, self.now, relates);
        }
    }

    #[inline(always)]
    fn hold(&mut self, passed: bool, node: usize) {
        if passed
            && let Some(relation) = A::PLAN.nodes[node].look.and_then(|look| look.relation)
            && let Queue::Earlier(earlier) = self.queues.of::<A>(node)
        {
            earlier.value = self.event.remember(relation.number);
        }
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Takes an event that matches a step which looks back.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn look_back(&mut self, node: usize) {
        let plan = &A::PLAN.nodes[node];
        let Some(look) = plan.look else { return };
        if !look.has_queue {
            if let (true, start) = self.arrival(node)
                && let Some(slot) = self.bring(node, look, start)
            {
                self.observer.reached(slot, plan.parent.map(usize::from));
                self.keep_if_latest(node, slot, start);
            }
            return;
        }
        let followed = self.earlier(node).and_then(|own| {
            let place = own.followed.take()?;
            Some((place, own.events.get(place)?.start))
        });
        if let Some((place, start)) = followed
            && let Some(slot) = self.bring(node, look, start)
        {
            self.observer.followed(slot, node, place);
            self.keep_if_latest(node, slot, start);
        }
        if let Some(earlier) = self.queues.get_mut().and_then(|queues| queues.earlier(node)) {
            earlier.prune(node, plan, look, self.event.time, self.observer);
        }
    }

    #[inline(always)]
    fn earlier(&mut self, node: usize) -> Option<&mut Earlier<A::Remembered>> {
        self.queues.get_mut()?.earlier(node)
    }

    /// Notes the start that the event brings to a node, unless nothing needs it. Returns its slot.
    #[inline(always)]
    fn bring(&mut self, node: usize, look: &LookPlan, start: Mark) -> Option<usize> {
        let is_latest = start.rank >= self.cells.get(node).rank;
        let slot = look.brought.map(usize::from).or(is_latest.then_some(node))?;
        self.cells.set_if(true, slot, start);
        if let Some(reached) = A::PLAN.nodes[node].reached {
            self.cells.set_if(true, reached.into(), self.event);
        }
        Some(slot)
    }

    #[inline(always)]
    fn keep_if_latest(&mut self, node: usize, slot: usize, start: Mark) {
        if slot != node && start.rank >= self.cells.get(node).rank {
            self.cells.set_if(true, node, start);
            self.observer.copied(node, slot);
        }
    }

    /// Adds the event to a node's queue, if it has just reached the step before.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn hold_for(&mut self, node: usize) {
        let (plan, Mark { time, rank }) = (&A::PLAN.nodes[node], self.event);
        let (Some(look), Some(parent)) = (plan.look, plan.parent.map(usize::from)) else { return };
        let has_reached = |slot: u16| self.cells.get(slot.into()).rank == rank;
        if A::PLAN.nodes[parent].reached.is_some_and(has_reached)
            && let Some(Queue::Earlier(earlier)) =
                self.queues.get_mut().map(|queues| queues.of::<A>(node))
        {
            let slot = A::PLAN.own_start(parent);
            let value = earlier.value.take().unwrap_or(Remembered::BLANK);
            earlier.prune(node, plan, look, time, self.observer);
            push_thriftily(
                &mut earlier.events,
                Held { start: self.cells.get(slot), time, value },
                u64::MAX,
            );
            self.observer.held(node, slot);
        }
    }

    /// Empties a node's queue, since a barred event has come.
    #[inline]
    pub(crate) fn forget_for(&mut self, node: usize) {
        if let Some(earlier) = self.queues.get_mut().and_then(|queues| queues.earlier(node)) {
            drop_while(earlier, node, self.observer, |_, _| true);
        }
    }
}

#[test]
fn with_after_alone_one_event_that_is_old_enough_stays() {
    let look =
        LookPlan { after: 10, relation: None, has_queue: true, starts_rise: true, brought: None };
    let plan = NodePlan {
        test: 0,
        parent: Some(0),
        horizon: 100,
        limit: None,
        reached: None,
        tally: None,
        bucket: None,
        look: None,
    };
    let mut earlier = Earlier::EMPTY;
    for time in 1..50 {
        earlier.events.push_back(Held { start: Mark::at(time), time, value: () });
        earlier.prune(1, &plan, &look, time, &mut ());
        assert_eq!(earlier.len() as u64, time.min(11));
        assert_eq!(earlier.find(&plan, &look, time, |()| true), (time > 10).then_some(0));
    }
}
