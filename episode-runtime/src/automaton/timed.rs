//! The state of a time window.

use super::marks::{Transition, admit, deadline};
use super::{Automaton, Due, Mark, Mover, Observer, Role, Saved, State, Step};

#[derive(Clone, Debug)]
pub struct Timed<C>(pub(super) C);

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
        last
    }

    #[inline(always)]
    fn next_due(&self) -> Option<Due> {
        let mut next: Option<Due> = None;
        self.0.each::<A>(A::PLAN.slots() - A::PLAN.waits, |slot, start| {
            if let Role::Waiting(variant) = A::PLAN.role(slot) {
                let due = Due { deadline: deadline::<A>(&self.0, variant.into(), start), variant };
                next = Some(next.map_or(due, |next| next.min(due)));
            }
        });
        next
    }

    #[inline(always)]
    fn end_wait(&mut self, due: Due, observer: &mut impl Observer) {
        let Some(wait) = A::PLAN.variants[usize::from(due.variant)].wait else { return };
        let start = self.0.get(wait.slot.into());
        // A deadline is no event, and any rank will do where `overlap` is not asked.
        let end = Mark { time: due.deadline, rank: start.rank };
        if admit::<A>(&mut self.0, due.variant.into(), start, end) {
            observer.overdue(due, due.deadline.saturating_sub(start.time));
        }
        let mut step = Step::<A, _, _>::new(&mut self.0, end, observer);
        step.clear(true, wait.slot.into());
        if let Some(limit) = wait.limit {
            step.clear(true, limit.slot.into());
        }
    }

    #[inline(always)]
    fn catch_up(&mut self, now: u64, observer: &mut impl Observer) {
        if const { A::PLAN.waits == 0 }
            || self.0.earliest_deadline().is_some_and(|earliest| now <= *earliest)
        {
            return;
        }
        let next = loop {
            match State::<A>::next_due(self) {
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

    #[inline]
    fn save(&self, now: u64, mut visit: impl FnMut(Saved)) {
        self.0.each::<A>(0, |slot, Mark { time, rank }| {
            visit(Saved { slot: slot as u16, elapsed: now - time, order: rank });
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
