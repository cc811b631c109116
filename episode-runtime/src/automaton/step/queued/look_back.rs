//! The step rule for `where` and `after`.
//!
//! Such a step has a queue of the events that reached the step before, each with the start that it
//! brought. An event takes the latest start among those that it may follow. After `where`, that may
//! be earlier than the start which an earlier event brought. So the node keeps the latest so far, and
//! the event's own goes to a slot of `Role::Brought`, if anything needs it.

use alloc::collections::VecDeque;

use super::Remembered;
use super::queue::{Arrival, EmptyQueue, Queue, Queued, drop_while, push_thriftily};
use crate::Key;
use crate::automaton::{Automaton, Cells, LookPlan, Mark, NodePlan, Observer, Related, Step, Word};

/// Invariant: the events are in order of arrival.
#[derive(Clone)]
pub struct Earlier<R: Copy, const TIMES: usize, V> {
    events: VecDeque<(Arrival<R, TIMES>, V)>,
    /// What the user's code has said of the event that is about to be taken: the place of the one
    /// that it follows, and what to remember of it.
    followed: Option<u32>,
    value: V,
}

impl<R: Word, const TIMES: usize, V: Remembered> EmptyQueue for Earlier<R, TIMES, V> {
    const EMPTY: Self = Self { events: VecDeque::new(), followed: None, value: V::BLANK };
}

impl<R: Word, const TIMES: usize, V: Remembered> Queue for Earlier<R, TIMES, V> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.events.len()
    }

    #[inline(always)]
    fn get(&self, place: u32) -> Option<Queued> {
        self.events.get(place as usize).map(|(arrival, _)| arrival.queued(1))
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        self.events.pop_front();
        None
    }

    fn renumber(&mut self, number: &mut dyn FnMut(u64) -> u64) {
        self.events.iter_mut().for_each(|(arrival, _)| arrival.renumber(number));
    }

    fn restore(&mut self, plan: &NodePlan, event: Queued, value: &Key) -> bool {
        let relation = plan.look.and_then(|look| look.relation);
        let value =
            relation.map_or(Some(V::BLANK), |relation| V::read(relation.kind, &mut value.parts()));
        value
            .map(|value| push_thriftily(&mut self.events, (Arrival::new(event), value), u64::MAX))
            .is_some()
    }

    fn value(&self, plan: &NodePlan, place: u32) -> Key {
        let mut bytes = alloc::vec::Vec::new();
        let event = plan.look.and_then(|look| look.relation).and(self.events.get(place as usize));
        event.into_iter().for_each(|(_, value)| value.write(&mut bytes));
        Key::from_bytes(&bytes)
    }
}

#[inline(always)]
fn is_of_use(plan: &NodePlan, Queued { start, time, .. }: Queued, now: u64) -> bool {
    start.is_within(plan.horizon, now) && plan.limit.is_none_or(|limit| now - time <= limit.length)
}

/// The first two methods run the user's code, before any of the event's moves is made. So if that
/// code panics, nothing has moved.
impl<R: Word, const TIMES: usize, V: Remembered> Earlier<R, TIMES, V> {
    #[inline(always)]
    pub fn run_where<A: Automaton<Remembered = V>>(
        &mut self,
        passed: bool,
        node: usize,
        now: u64,
        event: &impl Related<A>,
    ) {
        if passed && let plan @ NodePlan { look: Some(look), .. } = &A::PLAN.nodes[node] {
            let relates = |value: &V| {
                look.relation.is_none_or(|relation| event.relates(relation.number, value))
            };
            self.followed = self.find(plan, look, now, relates);
        }
    }

    #[inline(always)]
    pub fn run_let<A: Automaton<Remembered = V>>(
        &mut self,
        passed: bool,
        node: usize,
        event: &impl Related<A>,
    ) {
        if passed && let Some(relation) = A::PLAN.nodes[node].look.and_then(|look| look.relation) {
            self.value = event.remember(relation.number).unwrap_or(V::BLANK);
        }
    }

    /// Of the events that one at `now` may follow, the last with the latest start.
    #[inline(always)]
    fn find(
        &self,
        plan: &NodePlan,
        look: &LookPlan,
        now: u64,
        relates: impl Fn(&V) -> bool,
    ) -> Option<u32> {
        let old_enough = match look.after {
            0 => self.events.len(),
            after => {
                self.events.partition_point(|(arrival, _)| now - arrival.queued(1).time >= after)
            }
        };
        let (mut found, mut latest) = (None, 0);
        for (place, (arrival, value)) in self.events.range(..old_enough).enumerate().rev() {
            let event = arrival.queued(1);
            if event.start.sequence > latest && is_of_use(plan, event, now) && relates(value) {
                (found, latest) = (Some(place as u32), event.start.sequence);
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
        drop_while(self, node, observer, |event, _| !is_of_use(plan, event, now));
        // With `after` alone, the latest event that is old enough is as good as all before it.
        while look.starts_rise
            && look.relation.is_none()
            && self.get(1).is_some_and(|next| now - next.time >= look.after)
        {
            observer.dequeued(node, self.pop());
        }
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// The move of a step that comes after a `where`, and needs no queue itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn follow(&mut self, passed: bool, node: usize) {
        if passed
            && let plan @ NodePlan { look: Some(look), .. } = &A::PLAN.nodes[node]
            && let (true, start) = self.arrival(node)
            && let Some(slot) = self.bring(node, look, start)
        {
            self.observer.reached(slot, plan.parent.map(usize::from));
            self.keep_if_latest(node, slot, start);
        }
    }

    /// The move of a step that looks back.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn look<R: Word, const TIMES: usize>(
        &mut self,
        passed: bool,
        node: usize,
        earlier: &mut Earlier<R, TIMES, A::Remembered>,
    ) {
        let (true, plan @ NodePlan { look: Some(look), .. }) = (passed, &A::PLAN.nodes[node])
        else {
            return;
        };
        if let Some(place) = earlier.followed.take()
            && let Some(Queued { start, .. }) = earlier.get(place)
            && let Some(slot) = self.bring(node, look, start)
        {
            self.observer.followed(slot, node, place as usize);
            self.keep_if_latest(node, slot, start);
        }
        earlier.prune(node, plan, look, self.event.time, self.observer);
    }

    /// Notes the start that the event brings to a node, unless nothing needs it. Returns its slot.
    #[inline(always)]
    fn bring(&mut self, node: usize, look: &LookPlan, start: Mark) -> Option<usize> {
        let is_latest = start.sequence >= self.cells.get(node).sequence;
        let slot = look.brought.map(usize::from).or(is_latest.then_some(node))?;
        self.cells.set_if(true, slot, start);
        if let Some(reached) = A::PLAN.nodes[node].reached {
            self.cells.set_if(true, reached.into(), self.event);
        }
        Some(slot)
    }

    #[inline(always)]
    fn keep_if_latest(&mut self, node: usize, slot: usize, start: Mark) {
        if slot != node && start.sequence >= self.cells.get(node).sequence {
            self.cells.set_if(true, node, start);
            self.observer.copied(node, slot);
        }
    }

    /// Adds the event to a node's queue, if it has just reached the step before.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hold<R: Word, const TIMES: usize>(
        &mut self,
        passed: bool,
        node: usize,
        earlier: &mut Earlier<R, TIMES, A::Remembered>,
    ) {
        let (plan, Mark { time, sequence }) = (&A::PLAN.nodes[node], self.event);
        let (true, Some(look), Some(parent)) = (passed, plan.look, plan.parent.map(usize::from))
        else {
            return;
        };
        let value = core::mem::replace(&mut earlier.value, Remembered::BLANK);
        if A::PLAN.nodes[parent]
            .reached
            .is_some_and(|slot| self.cells.get(slot.into()).sequence == sequence)
        {
            let slot = A::PLAN.own_start(parent);
            earlier.prune(node, plan, look, time, self.observer);
            let event = Queued { start: self.cells.get(slot), time, amount: 1 };
            push_thriftily(&mut earlier.events, (Arrival::new(event), value), u64::MAX);
            self.observer.held(node, slot);
        }
    }

    /// Empties a node's queue, since a barred event has come.
    #[inline(always)]
    pub fn forget(&mut self, passed: bool, node: usize, earlier: &mut impl Queue) {
        if passed {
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
    let mut earlier = Earlier::<u32, 0, ()>::EMPTY;
    for time in 1..50 {
        earlier.restore(&plan, Queued { start: Mark::at(time), time, amount: 1 }, &Key::of(()));
        earlier.prune(1, &plan, &look, time, &mut ());
        assert_eq!(earlier.len() as u64, time.min(11));
        assert_eq!(earlier.find(&plan, &look, time, |()| true), (time > 10).then_some(0));
    }
}
