//! The step rule for states that hold an event per slot, however they store it.

mod bucket;
mod deadlines;
mod firing;
mod latch;
mod mark;
mod observer;
#[cfg_attr(not(feature = "alloc"), path = "queued_no_alloc.rs")]
pub(crate) mod queued;
#[cfg_attr(not(any(feature = "alloc", feature = "serde")), path = "saving_no_alloc.rs")]
mod saving;
mod state;
mod timed;
mod waits;

pub use deadlines::Due;
pub(crate) use firing::{admits, completes};
pub use mark::{Cells, Mark};
pub use observer::{Observer, Outbox, RawAlert};
pub use queued::Remembered;
pub use saving::*;
pub use state::{Aging, KeptTime, State};
pub use timed::Timed;

use self::firing::admit;
pub(crate) use self::queued::Queue;
use crate::automaton::{Answers, Automaton, Limit, Move, Related, Role, Zero};

/// Cells that know how to make an event's moves, with the queues `Q` beside them.
pub trait Transition<A: Automaton, Q>: Cells {
    type Answers: Answers<A>;

    /// Runs each `where` and `let` that the moves will need.
    fn run_conditions(_: &mut Q, _: &Self::Answers, _now: u64, _: &impl Related<A>) {}

    /// Makes sure that there is a sequence number for one more event.
    #[inline(always)]
    fn reserve_number(&mut self, _: &mut Q) {}

    /// Makes the moves, then concludes each variant that they moved, in order.
    fn take<O: Observer>(step: Step<'_, A, Self, O>, queues: &mut Q, answers: &Self::Answers);
}

/// The queues of a state's steps, by node. A state that needs none has `()`.
pub trait Queues<A: Automaton>: Clone + Send + Sync + 'static {
    const EMPTY: Self;

    /// Makes a move from a list. Unrolled moves name their queues themselves.
    #[inline(always)]
    fn make(&mut self, _: &mut Step<'_, A, impl Cells, impl Observer>, _: Move) {}

    /// Runs the `where` or the `let` of such a move.
    fn run_condition(&mut self, _: Move, _now: u64, _: &impl Related<A>) {}

    #[inline(always)]
    fn each(&self, _visit: impl FnMut(usize, &dyn Queue)) {}

    fn each_mut(&mut self, _visit: impl FnMut(usize, &mut dyn Queue)) {}

    /// Gives back the memory of the queues that are empty.
    fn shrink(&mut self) {}

    fn get_mut(&mut self, _node: usize) -> Option<&mut dyn Queue> {
        None
    }
}

impl<A: Automaton> Queues<A> for () {
    const EMPTY: Self = ();
}

/// One event being taken.
pub struct Step<'a, A: Automaton, C, O> {
    pub(crate) cells: &'a mut C,
    pub(crate) event: Mark,
    pub(crate) observer: &'a mut O,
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
        let is_reached = |slot: u16| self.cells.get(slot.into()).sequence == self.event.sequence;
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
        if const { A::PLAN.waits > 0 && C::MAY_WAIT }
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

/// The moves. Each is made only if the event has `passed` its test.
impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Puts the event itself in a slot.
    #[inline(always)]
    pub fn note(&mut self, passed: bool, slot: usize) {
        self.cells.set_if(passed, slot, self.event);
        if O::TRACES && passed && slot < A::PLAN.nodes.len() {
            self.observer.reached(slot, None);
        }
    }

    #[inline(always)]
    pub fn inherit(&mut self, passed: bool, node: usize, parent: usize) {
        // Links and sparse cells are too dear to spend on a start that no longer fits.
        if O::TRACES || C::IS_SPARSE {
            self.reach(passed, node);
        } else {
            self.cells.set_if(passed, node, self.cells.get(parent));
        }
    }

    /// For a node with a limit, or one whose parent a barred event may have ended.
    #[inline(always)]
    pub fn reach(&mut self, passed: bool, node: usize) {
        if C::BRANCHES && !passed {
            return;
        }
        let (plan, (arrives, start)) = (&A::PLAN.nodes[node], self.arrival(node));
        self.cells.set_if(passed & arrives, node, start);
        if let Some(slot) = plan.reached {
            self.cells.set_if(passed & arrives, slot.into(), self.event);
        }
        if O::TRACES && arrives {
            self.observer.reached(node, plan.parent.map(usize::from));
        }
    }

    #[inline(always)]
    pub fn clear(&mut self, passed: bool, slot: usize) {
        self.cells.set_if(passed, slot, Mark::ZERO);
        if O::TRACES && passed {
            self.observer.cleared(slot);
        }
    }

    /// Adds the event to a node's bucket.
    #[inline(always)]
    pub fn pour(&mut self, passed: bool, node: usize) {
        if const { A::PLAN.has_buckets } && passed && self.overflows(node) {
            self.reach(true, node);
        }
    }

    /// For the slot of a latch whose absence the event ends.
    #[inline(always)]
    pub fn resolve(&mut self, passed: bool, slot: usize) {
        if const { A::PLAN.has_latches } && passed {
            self.end_absence(slot);
        }
    }

    /// For the slot of a group's member that has its own window.
    #[inline(always)]
    pub fn fit(&mut self, passed: bool, slot: usize) {
        if const { !A::PLAN.groups.is_empty() }
            && passed
            && let Role::Fitted(member) = A::PLAN.role(slot)
            && let start = self.cells.start_of::<A>(member.into())
            && start.is_within(A::PLAN.variants[usize::from(member)].max_span, self.event.time)
            && start.sequence >= self.cells.get(slot).sequence
        {
            self.cells.set_if(true, slot, start);
            self.observer.kept(slot, member.into());
        }
    }
}
