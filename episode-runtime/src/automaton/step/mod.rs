//! The step rule for states that hold an event per slot, however they store it.

mod bucket;
mod firing;
mod latch;
mod mark;
mod observer;
#[cfg_attr(not(feature = "alloc"), path = "queued_no_alloc.rs")]
pub(crate) mod queued;
mod state;
mod timed;
mod waits;

pub(crate) use firing::{admits, completes};
pub use mark::{Cells, Mark};
pub use observer::{Observer, RawAlert};
pub use queued::{Queues, Remembered};
pub use state::{Aging, KeptTime, Saved, State};
pub use timed::Timed;
pub use waits::Due;

use self::firing::admit;
use crate::automaton::{Answers, Automaton, Limit, Role, Zero};

/// Cells that know how to make an event's moves.
pub trait Transition<A: Automaton>: Cells {
    type Answers: Answers<A>;

    /// Makes the moves, then concludes each variant that they moved, in order.
    fn take<O: Observer>(step: Step<'_, A, Self, O>, answers: &Self::Answers);

    /// Gives `mover` at least the moves that look back and those that hold, in any order.
    fn rehearse(mover: &mut impl Mover, answers: &Self::Answers);
}

/// The kinds of move. Each is made only if `passed`.
pub trait Mover {
    /// Puts the event itself in a slot.
    fn note(&mut self, _passed: bool, _slot: usize) {}
    fn inherit(&mut self, _passed: bool, _node: usize, _parent: usize) {}
    /// For a node with a limit, or one whose parent a barred event may have ended.
    fn reach(&mut self, _passed: bool, _node: usize) {}
    fn clear(&mut self, _passed: bool, _slot: usize) {}
    fn tally(&mut self, _passed: bool, _node: usize) {}
    /// Adds the event to a node's bucket.
    fn pour(&mut self, _passed: bool, _node: usize) {}
    /// For the slot of a latch whose absence the event ends.
    fn resolve(&mut self, _passed: bool, _slot: usize) {}
    /// For the slot of a group's member that has its own window.
    fn fit(&mut self, _passed: bool, _slot: usize) {}
    /// For a node that looks back.
    fn look(&mut self, _passed: bool, _node: usize) {}
    /// Adds the event to the queue of such a node, if it has reached the step before.
    fn hold(&mut self, _passed: bool, _node: usize) {}
    /// Empties that queue.
    fn forget(&mut self, _passed: bool, _node: usize) {}
}

/// One event being taken.
pub struct Step<'a, A: Automaton, C, O> {
    pub(crate) cells: &'a mut C,
    pub(crate) event: Mark,
    pub(crate) observer: &'a mut O,
    pub queues: &'a mut A::Queues,
    pub values: &'a A::Values,
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Whether the event, if it matches, reaches `node`; and the start that it brings.
    #[inline(always)]
    pub(crate) fn arrival(&self, node: usize) -> (bool, Mark) {
        let (node, now) = (&A::PLAN.nodes[node], self.event.time);
        let start = node.parent.map_or(self.event, |parent| self.cells.get(parent.into()));
        // A gap limit needs a recent event, and a leading absence needs none.
        let is_allowed = node.limit.is_none_or(|Limit { slot, length }| {
            self.cells.get(slot.into()).is_within(length, now) == node.parent.is_some()
        });
        (is_allowed & start.is_within(node.horizon, now), start)
    }

    /// The start of the occurrence that the variant would alert on.
    #[inline(always)]
    fn start_of(&self, variant: usize) -> Mark {
        match A::PLAN.brought(variant) {
            Some(slot) => self.cells.get(slot),
            None => self.cells.start_of::<A>(variant),
        }
    }

    /// Whether the moves so far complete the variant, which started at `before`.
    #[inline(always)]
    pub(crate) fn completes(&self, variant: usize, before: Mark) -> bool {
        let (plan, after) = (&A::PLAN.variants[variant], self.start_of(variant));
        let is_reached = |slot: u16| self.cells.get(slot.into()).rank == self.event.rank;
        // With `every`, an earlier occurrence with the same start is no obstacle.
        let is_anew = const { !A::PLAN.alerts_as_usual() } && plan.every.is_some_and(is_reached);
        completes(if is_anew { Mark::ZERO } else { before }, after, plan.max_span, self.event.time)
    }

    /// Alerts or begins a wait, now that the variant's latest occurrence starts later than it did.
    #[inline(always)]
    pub(crate) fn conclude(&mut self, variant: usize) {
        self.conclude_from(variant, self.start_of(variant));
    }

    #[inline(always)]
    pub(crate) fn conclude_from(&mut self, variant: usize, start: Mark) {
        let (plan, now) = (&A::PLAN.variants[variant], self.event.time);
        // The constants spare a large enum a look at a table that is seldom cached.
        if const { A::PLAN.is_plain() } {
            if start.is_within(A::PLAN.variants[0].max_span, now) {
                self.observer.alert(variant, now - start.time);
            }
            return;
        }
        if !start.is_within(plan.max_span, now) {
            return;
        }
        if const { A::PLAN.waits > 0 }
            && let Some(wait) = plan.wait
        {
            match A::PLAN.latch(variant) {
                Some(latch) => self.conclude_latched(variant, latch, wait, start),
                None => self.begin_wait(variant, wait, start),
            }
        } else if admit::<A>(self.cells, variant, start, self.event) {
            self.observer.alert(variant, now - start.time);
        }
    }
}

impl<A: Automaton, C: Cells, O: Observer> Mover for Step<'_, A, C, O> {
    #[inline(always)]
    fn note(&mut self, passed: bool, slot: usize) {
        self.cells.set_if(passed, slot, self.event);
        if O::TRACES && passed && slot < A::PLAN.nodes.len() {
            self.observer.reached(slot, None);
        }
    }

    #[inline(always)]
    fn inherit(&mut self, passed: bool, node: usize, parent: usize) {
        // Links and sparse cells are too dear to spend on a start that no longer fits.
        if O::TRACES || C::IS_SPARSE {
            if passed {
                self.reach(true, node);
            }
        } else {
            self.cells.set_if(passed, node, self.cells.get(parent));
        }
    }

    #[inline(always)]
    fn reach(&mut self, passed: bool, node: usize) {
        let (plan, (arrives, start)) = (&A::PLAN.nodes[node], self.arrival(node));
        self.cells.set_if(passed & arrives, node, start);
        if let Some(slot) = plan.reached {
            self.cells.set_if(passed & arrives, slot.into(), self.event);
        }
        if O::TRACES && passed & arrives {
            self.observer.reached(node, plan.parent.map(usize::from));
        }
    }

    #[inline(always)]
    fn clear(&mut self, passed: bool, slot: usize) {
        self.cells.set_if(passed, slot, Mark::ZERO);
        if O::TRACES && passed {
            self.observer.cleared(slot);
        }
    }

    #[inline(always)]
    fn tally(&mut self, passed: bool, node: usize) {
        if const { size_of::<A::Queues>() > 0 } && passed {
            self.enqueue(node);
        }
    }

    #[inline(always)]
    fn pour(&mut self, passed: bool, node: usize) {
        if const { A::PLAN.has_buckets } && passed && self.overflows(node) {
            self.reach(true, node);
        }
    }

    #[inline(always)]
    fn resolve(&mut self, passed: bool, slot: usize) {
        if const { A::PLAN.has_latches } && passed {
            self.end_absence(slot);
        }
    }

    #[inline(always)]
    fn fit(&mut self, passed: bool, slot: usize) {
        if const { !A::PLAN.groups.is_empty() }
            && passed
            && let Role::Fitted(member) = A::PLAN.role(slot)
            && let start = self.cells.start_of::<A>(member.into())
            && start.is_within(A::PLAN.variants[usize::from(member)].max_span, self.event.time)
            && start.rank >= self.cells.get(slot).rank
        {
            self.cells.set_if(true, slot, start);
            self.observer.kept(slot, member.into());
        }
    }

    #[inline(always)]
    fn look(&mut self, passed: bool, node: usize) {
        if const { A::PLAN.looks_back } && passed {
            self.look_back(node);
        }
    }

    #[inline(always)]
    fn hold(&mut self, passed: bool, node: usize) {
        if const { A::PLAN.looks_back } && passed {
            self.hold_for(node);
        }
    }

    #[inline(always)]
    fn forget(&mut self, passed: bool, node: usize) {
        if const { A::PLAN.looks_back } && passed {
            self.forget_for(node);
        }
    }
}
