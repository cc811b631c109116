//! The step rule for states that hold an event per slot, however they store it.

use super::rules::{admits, completes};
use super::{Answers, Automaton, Limit, Observer, Zero};

/// An event. Times may tie, so it also has a *rank* in the order of arrival.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub time: u64,
    /// Zero if there is no event.
    pub rank: u64,
}

impl Zero for Mark {
    const ZERO: Self = Self { time: 0, rank: 0 };
}

impl Mark {
    /// In an event window, a position is both a time and a rank.
    #[inline(always)]
    pub(crate) fn at(position: u64) -> Self {
        Self { time: position, rank: position }
    }

    #[inline(always)]
    pub(crate) fn is_set(self) -> bool {
        self.rank != 0
    }

    #[inline(always)]
    pub(crate) fn is_within(self, length: u64, now: u64) -> bool {
        self.is_set() & (now - self.time <= length)
    }
}

/// A [`Mark`] per slot.
pub trait Cells: Clone + Send + Sync + 'static {
    const EMPTY: Self;
    /// Whether it costs to hold a start that no longer fits.
    const IS_SPARSE: bool = false;

    fn get(&self, slot: usize) -> Mark;

    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark);

    /// Ranks a new event.
    fn stamp<A: Automaton>(&mut self, now: u64) -> Mark;

    /// Visits the events in the slots from `first` on.
    #[inline(always)]
    fn each<A: Automaton>(&self, first: usize, mut visit: impl FnMut(usize, Mark)) {
        for slot in first..A::PLAN.slots() {
            if self.get(slot).is_set() {
                visit(slot, self.get(slot));
            }
        }
    }

    /// No wait ends before this, if the waits are too many to look at on every event.
    #[inline(always)]
    fn earliest_deadline(&mut self) -> Option<&mut u64> {
        None
    }

    fn tidy<A: Automaton>(&mut self, _now: u64) {}

    #[inline(always)]
    fn heap_items(&self) -> usize {
        0
    }

    /// The earliest start among the episodes that the target needs.
    #[inline(always)]
    fn start_of<A: Automaton>(&self, target: usize) -> Mark {
        let latest = Mark { time: u64::MAX, rank: u64::MAX };
        A::PLAN
            .ends_of(target)
            .map(|end| self.get(end))
            .fold(latest, |a, b| Mark { time: a.time.min(b.time), rank: a.rank.min(b.rank) })
    }
}

/// Cells that know how to make an event's moves.
pub trait Transition<A: Automaton>: Cells {
    type Answers: Answers<A>;

    /// Makes the moves, then concludes each variant that they moved, in order.
    fn take<O: Observer>(step: Step<'_, A, Self, O>, answers: &Self::Answers);
}

/// The kinds of move. Each is made only if `passed`.
pub trait Mover {
    /// Puts the event itself in a slot.
    fn note(&mut self, passed: bool, slot: usize);
    fn inherit(&mut self, passed: bool, node: usize, parent: usize);
    /// For a node with a limit, or one whose parent a barred event may have ended.
    fn reach(&mut self, passed: bool, node: usize);
    fn clear(&mut self, passed: bool, slot: usize);
    fn tally(&mut self, passed: bool, node: usize);
}

/// One event being taken.
pub struct Step<'a, A: Automaton, C, O> {
    pub(super) cells: &'a mut C,
    pub(super) event: Mark,
    pub(super) observer: &'a mut O,
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only tallies use these"))]
    pub(super) queues: &'a mut A::Queues,
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only tallies use these"))]
    pub(super) values: &'a A::Values,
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

    /// Whether the moves so far complete the variant, which started at `before`.
    #[inline(always)]
    pub(super) fn completes(&self, variant: usize, before: Mark) -> bool {
        let (plan, after) = (&A::PLAN.variants[variant], self.cells.start_of::<A>(variant));
        let is_reached = |slot: u16| self.cells.get(slot.into()).rank == self.event.rank;
        // With `every`, an earlier occurrence with the same start is no obstacle.
        let is_anew = const { !A::PLAN.alerts_as_usual() } && plan.every.is_some_and(is_reached);
        completes(if is_anew { Mark::ZERO } else { before }, after, plan.max_span, self.event.time)
    }

    /// Alerts or begins a wait, now that the variant's latest occurrence starts later than it did.
    #[inline(always)]
    pub(crate) fn conclude(&mut self, variant: usize) {
        self.conclude_from(variant, self.cells.start_of::<A>(variant));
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
            if !self.cells.get(wait.slot.into()).is_set() {
                self.cells.set_if(true, wait.slot.into(), start);
                if let Some(limit) = wait.limit {
                    self.cells.set_if(true, limit.slot.into(), self.event);
                }
                let deadline = deadline::<A>(self.cells, variant, start);
                if let Some(earliest) = self.cells.earliest_deadline() {
                    *earliest = deadline.min(*earliest);
                }
                A::PLAN.ends_of(variant).for_each(|end| self.observer.waits(wait.slot.into(), end));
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
    fn tally(&mut self, _passed: bool, _node: usize) {
        #[cfg(feature = "alloc")]
        if _passed {
            self.enqueue(_node);
        }
    }
}

/// The deadline of a variant that waits on the occurrence from `start`. The clock
/// never passes one that saturates.
#[inline(always)]
pub(super) fn deadline<A: Automaton>(cells: &impl Cells, variant: usize, start: Mark) -> u64 {
    let plan = &A::PLAN.variants[variant];
    match plan.wait.and_then(|wait| wait.limit) {
        Some(Limit { slot, length }) => cells.get(slot.into()).time.saturating_add(length),
        None => start.time.saturating_add(plan.max_span),
    }
}

/// Whether the variant's options would let an occurrence through.
#[inline(always)]
pub(super) fn is_admitted<A: Automaton>(
    cells: &impl Cells,
    variant: usize,
    start: Mark,
    end: u64,
) -> bool {
    let plan = &A::PLAN.variants[variant];
    (const { A::PLAN.alerts_as_usual() } || plan.alerts)
        && plan.gate.is_none_or(|gate| {
            let previous = cells.get(gate.slot.into());
            !previous.is_set()
                || admits(gate, end.saturating_sub(previous.time), start.rank <= previous.rank)
        })
}

/// The same, and if so it records the alert.
#[inline(always)]
pub(super) fn admit<A: Automaton>(
    cells: &mut impl Cells,
    variant: usize,
    start: Mark,
    end: Mark,
) -> bool {
    let admitted = is_admitted::<A>(cells, variant, start, end.time);
    if let Some(gate) = A::PLAN.variants[variant].gate {
        cells.set_if(admitted, gate.slot.into(), end);
    }
    admitted
}
