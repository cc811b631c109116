//! The state of a time window.

use super::latch::Latch;
#[cfg(feature = "alloc")]
use super::queued::{judging::ahead, measures::measures_of};
use super::waits::deadline;
use crate::automaton::{Automaton, Due, Observer, Queue, Queues, Related, State, Step, Transition};

/// In this order, so that an event's first fields are near its key.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Timed<C, Q = ()> {
    pub(crate) cells: C,
    pub(crate) queues: Q,
}

impl<A: Automaton, C: Transition<A, Q>, Q: Queues<A>> State<A> for Timed<C, Q> {
    type Answers = C::Answers;
    const FRESH: Self = Self { cells: C::EMPTY, queues: Q::EMPTY };

    #[inline(always)]
    fn run_conditions(&mut self, now: u64, answers: &C::Answers, event: &impl Related<A>) {
        if const { A::PLAN.looks_back || !A::MEASURES.is_empty() } {
            C::run_conditions(&mut self.queues, answers, now, event);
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
        self.cells.reserve_number(&mut self.queues);
        let event = self.cells.stamp::<A>(now);
        C::take(
            Step { cells: &mut self.cells, event, observer, values },
            &mut self.queues,
            answers,
        );
    }

    #[inline(always)]
    fn holds(&self, now: u64, variant: usize) -> bool {
        let plan = &A::PLAN.variants[variant];
        // A map's clock may have passed deadlines whose alerts nobody has read yet.
        if let Some(latch) = Latch::of::<A>(&self.cells, variant) {
            #[cfg(feature = "alloc")]
            let latch = ahead::<A, C, Q>(self, now)
                .and_then(|(judged, _)| Latch::of::<A>(&judged.cells, variant))
                .unwrap_or(latch);
            return latch.is_active(now);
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
        bucket.map_or(0, |bucket| bucket.drained(self.cells.get(bucket.slot.into()), now).sequence)
    }

    #[inline(always)]
    fn each_queue(&self, visit: impl FnMut(usize, &dyn Queue)) {
        self.queues.each(visit);
    }

    #[inline(always)]
    fn is_live(&self, now: u64) -> bool {
        let mut is_live = false;
        self.cells.each::<A>(
            0,
            #[inline(always)]
            |slot, mark| {
                is_live = is_live
                    || A::PLAN
                        .keeps_alive(slot, mark.sequence)
                        .is_some_and(|lasts| now - mark.time <= lasts);
            },
        );
        #[cfg(feature = "alloc")]
        self.queues.each(|node, queue| {
            let windows = measures_of::<A>(node).map_or(&[][..], |plan| plan.windows);
            is_live = is_live || queue.is_live(&A::PLAN.nodes[node], windows, now);
        });
        #[cfg(feature = "alloc")]
        if !is_live && let Some((judged, has_alerted)) = ahead::<A, C, Q>(self, now) {
            return has_alerted || judged.has_live_wait::<A>(now);
        }
        is_live || self.has_live_wait::<A>(now)
    }

    #[inline(always)]
    fn next_due(&self) -> Option<Due> {
        self.first_wait::<A>(false)
    }

    #[inline(always)]
    fn catch_up(&mut self, now: u64, observer: &mut impl Observer) {
        if const { A::PLAN.waits > 0 && C::MAY_WAIT } {
            match self.cells.earliest_deadline() {
                Some(earliest) if now <= earliest => {}
                Some(_) => crate::__private::outline(|| self.end_waits::<A>(now, observer)),
                None => self.end_waits::<A>(now, observer),
            }
        }
    }
}
