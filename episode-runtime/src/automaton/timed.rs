//! The state of a time window.

use super::marks::{Transition, admit, deadline, is_admitted};
use super::{Automaton, Cells, Due, Mark, Observer, Role, Saved, State, Step, Zero};

#[derive(Clone, Debug)]
pub struct Timed<C>(pub(super) C);

impl<C: Cells> Timed<C> {
    /// Visits each wait, and says whether it will alert. One that ends in a cooldown is *muted*:
    /// it holds its variant's place until its deadline, but nobody need wake for it.
    #[inline(always)]
    fn each_wait<A: Automaton>(&self, mut visit: impl FnMut(Due, bool)) {
        if const { A::PLAN.waits == 0 } {
            return;
        }
        self.0.each::<A>(A::PLAN.slots() - A::PLAN.waits, |slot, start| {
            if let Role::Waiting(variant) = A::PLAN.role(slot) {
                let deadline = deadline::<A>(&self.0, variant.into(), start);
                visit(
                    Due { deadline, variant },
                    is_admitted::<A>(&self.0, variant.into(), start, deadline),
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
            let start = self.0.get(wait.slot.into());
            let deadline = deadline::<A>(&self.0, variant.into(), start);
            deadline < now && !is_admitted::<A>(&self.0, variant.into(), start, deadline)
        })
    }
}

impl<A: Automaton, C: Transition<A>> State<A> for Timed<C> {
    type Answers = C::Answers;
    const FRESH: Self = Self(C::EMPTY);

    #[inline(always)]
    fn take(&mut self, now: u64, answers: &C::Answers, observer: &mut impl Observer) {
        State::<A>::catch_up(self, now, observer);
        let mark = self.0.stamp::<A>(now);
        C::take(Step::new(&mut self.0, mark, observer), answers);
    }

    #[inline(always)]
    fn holds(&self, now: u64, variant: usize) -> bool {
        let plan = &A::PLAN.variants[variant];
        match plan.wait.map(|wait| self.0.get(wait.slot.into())) {
            Some(start) => start.is_set() && now <= deadline::<A>(&self.0, variant, start),
            None => self.0.start_of::<A>(variant).is_within(plan.max_span, now),
        }
    }

    #[inline(always)]
    fn live_until(&self) -> Option<u64> {
        let mut last = None;
        self.0.each::<A>(0, |slot, mark| {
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
        let start = self.0.get(wait.slot.into());
        // A deadline is no event, and any rank will do where `overlap` is not asked.
        let end = Mark { time: due.deadline, rank: start.rank };
        let is_admitted = admit::<A>(&mut self.0, due.variant.into(), start, end);
        // First, so that the wait is over even if the observer panics.
        self.0.set_if(true, wait.slot.into(), Mark::ZERO);
        if let Some(limit) = wait.limit {
            self.0.set_if(true, limit.slot.into(), Mark::ZERO);
        }
        if is_admitted {
            observer.overdue(due, due.deadline.saturating_sub(start.time));
        }
        observer.cleared(wait.slot.into());
    }

    #[inline(always)]
    fn catch_up(&mut self, now: u64, observer: &mut impl Observer) {
        if const { A::PLAN.waits == 0 }
            || self.0.earliest_deadline().is_some_and(|earliest| now <= *earliest)
        {
            return;
        }
        let next = loop {
            match self.first_wait::<A>(true) {
                Some(due) if due.deadline < now => State::<A>::end_wait(self, due, observer),
                next => break next,
            }
        };
        if let Some(earliest) = self.0.earliest_deadline() {
            *earliest = next.map_or(u64::MAX, |due| due.deadline);
        }
    }

    fn tidy(&mut self, now: u64) {
        self.0.tidy::<A>(now);
    }

    #[inline(always)]
    fn heap_items(&self) -> usize {
        self.0.heap_items()
    }

    #[inline]
    fn save(&self, now: u64, mut visit: impl FnMut(Saved)) {
        self.0.each::<A>(0, |slot, Mark { time, rank }| {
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
            same.iter().for_each(|saved| cells.set_if(true, saved.slot.into(), mark));
        }
        Self(cells)
    }
}
