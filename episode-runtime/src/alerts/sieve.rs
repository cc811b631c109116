//! Narrowing a slice down to the events on which an occurrence may end.

use core::ops::Range;

use crate::automaton::{Automaton, State, Tester};
use crate::scan::tuning::{self, SIFTED_EVENTS, SIFTING_REST};
use crate::scan::{Anchors, Isa, Kernel, Output, Scanned, Stretch};

pub(super) enum Lead {
    /// Nothing ends before these events, and something may end on each.
    Check(Range<usize>),
    /// Nothing before this position matters from there on.
    SkipTo(usize),
}

pub(super) struct Sieve<A: Automaton> {
    anchors: Anchors<A>,
    /// Everything before this has been given as a lead, or ruled out.
    position: usize,
    busy_until: usize,
    resting_until: usize,
    /// The events that `ends` has a bit for.
    sifted: Range<usize>,
    ends: Option<[u64; SIFTED_EVENTS / 64]>,
}

impl<A: Scanned> Sieve<A> {
    #[inline]
    pub fn new(len: usize) -> Self {
        let anchors = Anchors::new(len);
        Self { anchors, position: 0, busy_until: 0, resting_until: 0, sifted: 0..0, ends: None }
    }

    /// `is_idle_at` tells whether nothing is known to be under way at a position.
    #[inline]
    pub fn next<E>(&mut self, events: &[E], is_idle_at: impl Fn(usize) -> bool) -> Option<Lead>
    where
        A: Tester<E>,
    {
        loop {
            let from = self.position;
            if from < self.sifted.end {
                if let Some(run) = self.next_run() {
                    return Some(Lead::Check(run));
                }
            } else if from < self.busy_until {
                if from < self.resting_until || !self.sift(events) {
                    self.position = self.busy_until.min(self.resting_until);
                    return Some(Lead::Check(from..self.position));
                }
            } else if from == events.len() {
                return None;
            } else {
                match self.anchors.next(Isa::Best, &events[from..], || is_idle_at(from)) {
                    Stretch::Busy(len) => self.busy_until = from + len,
                    Stretch::Quiet(len) => {
                        self.position += len;
                        return Some(Lead::SkipTo(self.position));
                    }
                }
            }
        }
    }

    /// Marks the windows ahead that contain an episode, unless that does not pay.
    #[inline(never)]
    fn sift<E>(&mut self, events: &[E]) -> bool
    where
        A: Tester<E>,
    {
        let first = self.position.saturating_sub(tuning::window::<A>() - 1);
        let events = &events[first..self.busy_until.min(first.saturating_add(SIFTED_EVENTS))];
        let is_short = tuning::is_short::<A>(events.len());
        let mut scanned = 0;
        if !is_short {
            let (ends, mut state) = (self.ends.insert([0; _]), A::State::FRESH);
            scanned = A::Kernel::scan(Isa::Best, &mut state, events, Output::Ends(ends));
        }
        self.sifted = first..first + scanned;
        let has_sifted = self.sifted.end > self.position;
        if !has_sifted {
            let rest_until = self.position.saturating_add(SIFTING_REST);
            let is_last = first + events.len() == self.busy_until;
            self.resting_until = if is_last { self.busy_until } else { rest_until };
        }
        has_sifted
    }

    /// The next marked events in a row, as far as the end of a word.
    #[inline]
    fn next_run(&mut self) -> Option<Range<usize>> {
        let (mut bit, len) = (self.position - self.sifted.start, self.sifted.len());
        self.position = self.sifted.end;
        let ends = self.ends.as_ref()?;
        while bit < len {
            let word = ends[bit / 64] >> (bit % 64);
            if word != 0 {
                let start = self.sifted.start + bit + word.trailing_zeros() as usize;
                self.position = start + (word >> word.trailing_zeros()).trailing_ones() as usize;
                return Some(start..self.position);
            }
            bit = (bit / 64 + 1) * 64;
        }
        None
    }
}

impl<A: Automaton> Clone for Sieve<A> {
    fn clone(&self) -> Self {
        Self { anchors: self.anchors.clone(), sifted: self.sifted.clone(), ..*self }
    }
}
