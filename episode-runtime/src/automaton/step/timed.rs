//! The state of a time window.

use super::latch::Latch;
use super::waits::deadline;
use crate::automaton::{
    Automaton, Due, Mark, Observer, Optional, Queues, Role, Saved, State, Step, Transition,
};

#[derive(Clone, Debug)]
pub struct Timed<C, Q = ()> {
    pub(crate) cells: C,
    pub(crate) queues: Q,
}

impl<A: Automaton, C: Transition<A>> State<A> for Timed<C, A::Queues> {
    type Answers = C::Answers;
    const FRESH: Self = Self { cells: C::EMPTY, queues: Optional::EMPTY };

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn rehearse(
        &mut self,
        now: u64,
        answers: &C::Answers,
        event: &impl crate::automaton::Related<A>,
    ) {
        if const { A::PLAN.looks_back }
            && let Some(queues) = self.queues.get_mut()
        {
            C::rehearse(&mut super::queued::look_back::Rehearsal { queues, event, now }, answers);
        }
    }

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
        // A map's clock may have passed deadlines whose alerts nobody has read yet.
        if let Some(latch) = Latch::of::<A>(&self.cells, variant) {
            return latch.at(now).0;
        }
        match plan.wait.map(|wait| self.cells.get(wait.slot.into())) {
            Some(start) => start.is_set() && now <= deadline::<A>(&self.cells, variant, start),
            None if A::PLAN.targets[variant].is_empty() => false,
            None => self.cells.start_of::<A>(variant).is_within(plan.max_span, now),
        }
    }

    fn elapsed(&self, now: u64, slot: usize) -> Option<u64> {
        Some(self.cells.get(slot)).filter(|mark| mark.is_set()).map(|mark| now - mark.time)
    }

    fn level(&self, now: u64, node: usize) -> u64 {
        let bucket = A::PLAN.nodes[node].bucket;
        bucket.map_or(0, |bucket| bucket.drained(self.cells.get(bucket.slot.into()), now).rank)
    }

    #[inline(always)]
    fn queues(&self) -> Option<&Queues<A::Remembered>> {
        self.queues.get()
    }

    fn queues_mut(&mut self) -> Option<&mut Queues<A::Remembered>> {
        self.queues.get_mut()
    }

    fn retune(&mut self, node: usize, old_threshold: u64, observer: &mut impl Observer) {
        if let Some(queues) = self.queues.get_mut() {
            queues.retune::<A>(&mut self.cells, node, old_threshold, observer);
        }
    }

    fn adopt(&mut self, slot: usize, member: usize) -> bool {
        let start = self.cells.start_of::<A>(member);
        self.cells.set_if(start.is_set(), slot, start);
        start.is_set()
    }

    #[inline(always)]
    fn live_until(&self) -> Option<u64> {
        let mut last = self.queues.get().and_then(Queues::live_until::<A>);
        let latched =
            |variant: u16| Latch::of::<A>(&self.cells, variant.into()).map(Latch::live_until);
        self.cells.each::<A>(0, |slot, mark| {
            last = last.max(match A::PLAN.role(slot) {
                Role::Active(variant) if !A::PLAN.variants[usize::from(variant)].alerts => {
                    latched(variant)
                }
                _ => A::PLAN
                    .keeps_alive(slot, mark.rank)
                    .map(|lasts| mark.time.saturating_add(lasts)),
            });
        });
        self.each_wait::<A>(|due, alerts| {
            last = last.max(if alerts {
                Some(u64::MAX)
            } else {
                latched(due.variant).or(Some(due.deadline))
            });
        });
        last
    }

    #[inline(always)]
    fn next_due(&self) -> Option<Due> {
        self.first_wait::<A>(false)
    }

    #[inline(always)]
    fn is_awaited(&self) -> bool {
        let mut is_awaited = self.first_wait::<A>(false).is_some();
        if const { A::PLAN.has_latches } {
            self.cells.each::<A>(A::PLAN.nodes.len(), |slot, _| {
                is_awaited |= matches!(A::PLAN.role(slot), Role::Active(_) | Role::Changing(_));
            });
        }
        is_awaited
    }

    #[inline(always)]
    fn end_wait(&mut self, due: Due, observer: &mut impl Observer) {
        self.run_out::<A>(due, observer);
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

    fn tidy(&mut self, now: u64, observer: &mut impl Observer) {
        self.cells.tidy::<A>(now);
        self.queues.get_mut().into_iter().for_each(|queues| queues.tidy::<A>(now, observer));
    }

    #[inline(always)]
    fn heap_items(&self) -> usize {
        self.cells.heap_items() + self.queues.get().map_or(0, Queues::events)
    }

    #[inline]
    fn save(&self, now: u64, mut visit: impl FnMut(Saved)) {
        self.cells.each::<A>(0, |slot, Mark { time, rank }| {
            let saved = Saved { slot: slot as u16, elapsed: now - time, order: rank };
            if let Some(saved) =
                if A::PLAN.waits == 0 { Some(saved) } else { self.saved::<A>(saved, now) }
            {
                visit(saved);
            }
        });
    }

    #[inline]
    fn load(now: u64, slots: &[Saved]) -> Self {
        let mut cells = C::EMPTY;
        for same in slots.chunk_by(|a, b| (a.elapsed, a.order) == (b.elapsed, b.order)) {
            let mark = cells.stamp::<A>(now - same[0].elapsed);
            for saved in same.iter().filter(|saved| saved.slot != Saved::NO_SLOT) {
                let is_level = matches!(A::PLAN.role(saved.slot.into()), Role::Level(_));
                let rank = if is_level { saved.order } else { mark.rank };
                cells.set_if(true, saved.slot.into(), Mark { rank, ..mark });
            }
        }
        for saved in
            slots.iter().filter(|saved| A::PLAN.has_latches && saved.slot != Saved::NO_SLOT)
        {
            if let Role::Changing(variant) = A::PLAN.role(saved.slot.into())
                && let Some(latch) = Latch::of::<A>(&cells, variant.into())
            {
                latch.retune(&mut cells, saved.order, now);
            }
        }
        Self { cells, queues: Optional::EMPTY }
    }
}
