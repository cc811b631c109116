//! Cutting a slice into stretches that must be read, and stretches that need not.
//!
//! One step of each episode is its *anchor*. No occurrence lies further than a
//! window from an event that matches an anchor. Which steps are rare is not known
//! ahead, so an anchor that turns up too soon gives way to another step.

use core::mem::take;

use super::needle::Needle;
use super::{Isa, Scanned, tuning};
use crate::automaton::{Array, Automaton, Tester, Zero};

/// The next events of a slice.
pub(crate) enum Stretch {
    Busy(usize),
    /// They may be passed as positions at which nothing happened.
    Quiet(usize),
}

/// What came before the stretch that is being planned.
#[derive(Clone, Copy)]
enum Previous {
    Nothing,
    Quiet,
    /// Busy events, this many.
    Busy(usize),
}

pub(crate) struct Anchors<A: Automaton> {
    /// The anchor of each episode. There are fewer episodes than targets.
    nodes: A::Counts,
    tries: usize,
    previous: Previous,
    /// The stretches already decided on.
    queued_quiet: usize,
    queued_busy: usize,
    needle: Option<Needle<A>>,
}

impl<A: Scanned> Anchors<A> {
    #[inline]
    pub fn new(len: usize) -> Self {
        let mut nodes = A::Counts::ZERO;
        nodes.as_mut().iter_mut().zip(A::FIRSTS).for_each(|(node, &first)| *node = first.into());
        let tries = (1 + len / tuning::EVENTS_PER_TRY).min(tuning::MOST_TRIES);
        Self {
            nodes,
            tries,
            previous: Previous::Nothing,
            queued_quiet: 0,
            queued_busy: 0,
            needle: None,
        }
    }

    /// The stretch at the start of `events`, which are all that follow the previous one.
    #[inline]
    pub fn next<E>(&mut self, isa: Isa, events: &[E], is_idle: impl FnOnce() -> bool) -> Stretch
    where
        A: Tester<E>,
    {
        if self.queued_quiet == 0 && self.queued_busy == 0 {
            let busy = self.plan(isa, events, is_idle);
            if busy > 0 {
                return Stretch::Busy(busy);
            }
        }
        match take(&mut self.queued_quiet) {
            0 => Stretch::Busy(take(&mut self.queued_busy).min(events.len())),
            quiet => Stretch::Quiet(quiet),
        }
    }

    /// Queues a quiet stretch if one is near, and returns how many events come before it.
    fn plan<E>(&mut self, isa: Isa, events: &[E], is_idle: impl FnOnce() -> bool) -> usize
    where
        A: Tester<E>,
    {
        let (worth_skipping, reach) = (tuning::worth_skipping::<A>(), tuning::window::<A>() - 1);
        if events.len() < worth_skipping {
            return events.len();
        }
        // Without symbols, finding an anchor costs as much as taking the event.
        for tried in 0..if A::Symbol::LEN > 0 { self.tries } else { 0 } {
            let nodes = self.nodes.as_ref()[..A::FIRSTS.len()].iter().map(|&node| node as u16);
            let quiet =
                self.needle.get_or_insert_with(|| Needle::new(nodes.clone())).find(isa, events);
            if quiet >= worth_skipping {
                let before = if is_idle() { 0 } else { reach };
                let after = if nodes.eq(A::FIRSTS.iter().copied()) { 0 } else { reach };
                (self.queued_quiet, self.queued_busy) = (quiet - before - after, after + 1);
                (self.previous, self.tries) = (Previous::Quiet, tuning::MOST_TRIES);
                return before;
            }
            // Even rare events sometimes come in pairs.
            if let Previous::Quiet = self.previous {
                self.previous = Previous::Busy(quiet + 1);
                return quiet + 1;
            }
            if tried + 1 < self.tries {
                self.replace(&events[quiet]);
            }
        }
        self.tries = tuning::TRIES_WHEN_BUSY;
        let longest = tuning::longest_stretch::<A, E>();
        let busy = match self.previous {
            Previous::Nothing | Previous::Quiet => longest,
            Previous::Busy(len) => {
                len.max(worth_skipping).saturating_mul(tuning::STRETCH_GROWTH).min(longest)
            }
        };
        self.previous = Previous::Busy(busy);
        // A short remainder joins this stretch rather than warming up on its own.
        if events.len() / 2 < busy { events.len() } else { busy }
    }

    /// Moves each anchor that `event` matches back a step, or from the first to the last.
    fn replace<E>(&mut self, event: &E)
    where
        A: Tester<E>,
    {
        let symbol = A::__symbol_of(event);
        for (anchor, &end) in self.nodes.as_mut().iter_mut().zip(A::PLAN.ends) {
            if Needle::<A>::matches(*anchor as u16, &symbol) {
                *anchor = A::PLAN.nodes[*anchor as usize].parent.unwrap_or(end).into();
            }
        }
        self.needle = None;
    }
}

impl<A: Automaton> Clone for Anchors<A> {
    fn clone(&self) -> Self {
        Self { needle: None, ..*self }
    }
}
