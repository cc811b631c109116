//! The state of a time window.

use super::marks::{Transition, admit, deadline, is_admitted};
use super::{Automaton, Cells, Due, Mark, Observer, Optional, Role, Saved, State, Step, Zero};

#[derive(Clone, Debug)]
pub struct Timed<C, Q = ()> {
    pub(super) cells: C,
    pub(super) queues: Q,
}

impl<C: Cells, Q> Timed<C, Q> {
    /// Visits each wait, and says whether it will alert. One that will not, as in a cooldown, is
    /// *muted*: it holds its variant's place until its deadline, but nobody need wake for it.
    #[inline(always)]
    fn each_wait<A: Automaton>(&self, mut visit: impl FnMut(Due, bool)) {
        if const { A::PLAN.waits == 0 } {
            return;
        }
        self.cells.each::<A>(A::PLAN.slots() - A::PLAN.waits, |slot, start| {
            if let Role::Waiting(variant) = A::PLAN.role(slot) {
                let deadline = deadline::<A>(&self.cells, variant.into(), start);
                visit(
                    Due { deadline, variant },
                    is_admitted::<A>(&self.cells, variant.into(), start, deadline),
                );
            }
        });
    }

    #[inline(always)]
    fn first_wait<A: Automaton>(&self, even_if_muted: bool) -> Option<Due> {
        let mut first: Option<Due> = None;
        self.each_wait::<A>(|due, alerts| {
            if alerts || even_if_muted {
                first = Some(first.map_or(due, |first| first.min(due)));
            }
        });
        first
    }

    /// Whether the slot holds a muted wait that has run out, and that no event has cleared yet.
    fn is_spent<A: Automaton>(&self, slot: usize, now: u64) -> bool {
        let (Role::Waiting(variant) | Role::WaitingSince(variant)) = A::PLAN.role(slot) else {
            return false;
        };
        A::PLAN.variants[usize::from(variant)].wait.is_some_and(|wait| {
            let start = self.cells.get(wait.slot.into());
            let deadline = deadline::<A>(&self.cells, variant.into(), start);
            deadline < now && !is_admitted::<A>(&self.cells, variant.into(), start, deadline)
        })
    }
}

impl<A: Automaton, C: Transition<A>> State<A> for Timed<C, A::Queues> {
    type Answers = C::Answers;
    const FRESH: Self = Self { cells: C::EMPTY, queues: Optional::EMPTY };

    #[inline(always)]
    fn take(
        &mut self,
        now: u64,
        answers: &C::Answers,
        values: &A::Values,
        observer: &mut impl Observer,
    ) {
        State::<A>::catch_up(self, now, observer);
        let event = self.cells.stamp::<A>(now);
        C::take(
            Step { cells: &mut self.cells, event, observer, queues: &mut self.queues, values },
            answers,
        );
    }

    #[inline(always)]
    fn holds(&self, now: u64, variant: usize) -> bool {
        let plan = &A::PLAN.variants[variant];
        match plan.wait.map(|wait| self.cells.get(wait.slot.into())) {
            Some(start) => start.is_set() && now <= deadline::<A>(&self.cells, variant, start),
            None => self.cells.start_of::<A>(variant).is_within(plan.max_span, now),
        }
    }

    fn elapsed(&self, now: u64, slot: usize) -> Option<u64> {
        Some(self.cells.get(slot)).filter(|mark| mark.is_set()).map(|mark| now - mark.time)
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn queues(&self) -> Option<&super::Queues> {
        self.queues.get()
    }

    #[cfg(all(feature = "alloc", feature = "serde"))]
    fn queues_mut(&mut self) -> Option<&mut super::Queues> {
        self.queues.get_mut()
    }

    #[cfg(all(feature = "alloc", feature = "serde"))]
    fn retune(&mut self, node: usize, old_threshold: u64, observer: &mut impl Observer) {
        if let Some(queues) = self.queues.get_mut() {
            super::tally::retune::<A>(
                &mut self.cells,
                queues.of(node),
                node,
                old_threshold,
                observer,
            );
        }
    }

    #[inline(always)]
    fn live_until(&self) -> Option<u64> {
        let mut last = None;
        #[cfg(feature = "alloc")]
        if let Some(queues) = self.queues.get() {
            last = queues.live_until::<A>();
        }
        self.cells.each::<A>(0, |slot, mark| {
            last = last.max(A::PLAN.keeps_alive(slot).map(|lasts| mark.time.saturating_add(lasts)));
        });
        self.each_wait::<A>(|due, alerts| {
            last = last.max(Some(if alerts { u64::MAX } else { due.deadline }))
        });
        last
    }

    #[inline(always)]
    fn next_due(&self) -> Option<Due> {
        self.first_wait::<A>(false)
    }

    #[inline(always)]
    fn end_wait(&mut self, due: Due, observer: &mut impl Observer) {
        let Some(wait) = A::PLAN.variants[usize::from(due.variant)].wait else { return };
        let start = self.cells.get(wait.slot.into());
        // A deadline is no event, and any rank will do where `overlap` is not asked.
        let end = Mark { time: due.deadline, rank: start.rank };
        let is_admitted = admit::<A>(&mut self.cells, due.variant.into(), start, end);
        // First, so that the wait is over even if the observer panics.
        self.cells.set_if(true, wait.slot.into(), Mark::ZERO);
        if let Some(limit) = wait.limit {
            self.cells.set_if(true, limit.slot.into(), Mark::ZERO);
        }
        if is_admitted {
            observer.overdue(due, due.deadline.saturating_sub(start.time));
        }
        observer.cleared(wait.slot.into());
    }

    #[inline(always)]
    fn catch_up(&mut self, now: u64, observer: &mut impl Observer) {
        if const { A::PLAN.waits == 0 }
            || self.cells.earliest_deadline().is_some_and(|earliest| now <= *earliest)
        {
            return;
        }
        let next = loop {
            match self.first_wait::<A>(true) {
                Some(due) if due.deadline < now => State::<A>::end_wait(self, due, observer),
                next => break next,
            }
        };
        if let Some(earliest) = self.cells.earliest_deadline() {
            *earliest = next.map_or(u64::MAX, |due| due.deadline);
        }
    }

    #[cfg(feature = "alloc")]
    fn tidy(&mut self, now: u64, observer: &mut impl Observer) {
        self.cells.tidy::<A>(now);
        self.queues.get_mut().into_iter().for_each(|queues| queues.tidy::<A>(now, observer));
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn heap_items(&self) -> usize {
        let queues = self.queues.get().into_iter().flat_map(super::Queues::iter);
        queues.fold(self.cells.heap_items(), |items, (_, queue)| items + queue.len())
    }

    #[inline]
    fn save(&self, now: u64, mut visit: impl FnMut(Saved)) {
        self.cells.each::<A>(0, |slot, Mark { time, rank }| {
            if A::PLAN.waits == 0 || !self.is_spent::<A>(slot, now) {
                visit(Saved { slot: slot as u16, elapsed: now - time, order: rank });
            }
        });
    }

    #[inline]
    fn load(now: u64, slots: &[Saved]) -> Self {
        let mut cells = C::EMPTY;
        for same in slots.chunk_by(|a, b| (a.elapsed, a.order) == (b.elapsed, b.order)) {
            let mark = cells.stamp::<A>(now - same[0].elapsed);
            same.iter()
                .filter(|saved| saved.slot != Saved::NO_SLOT)
                .for_each(|saved| cells.set_if(true, saved.slot.into(), mark));
        }
        Self { cells, queues: Optional::EMPTY }
    }
}
