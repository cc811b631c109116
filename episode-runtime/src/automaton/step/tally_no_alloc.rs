//! Stands in for `tally/` without an allocator, where no step is a tally.

use crate::automaton::{Automaton, Cells, Observer, Step};

pub enum Queues {}

#[expect(clippy::extra_unused_type_parameters, reason = "the real methods have them")]
impl Queues {
    pub(crate) fn events(&self) -> usize {
        match *self {}
    }

    pub(crate) fn live_until<A>(&self) -> Option<u64> {
        match *self {}
    }

    pub(crate) fn value<A>(&self, _node: usize, _max_span: u64, _now: u64) -> u64 {
        match *self {}
    }

    pub(crate) fn tidy<A>(&mut self, _now: u64, _: &mut impl Observer) {}

    pub(crate) fn retune<A>(
        &mut self,
        _: &mut impl Cells,
        _: usize,
        _: u64,
        _: &mut impl Observer,
    ) {
    }
}

impl<A: Automaton, C, O> Step<'_, A, C, O> {
    pub(crate) fn enqueue(&mut self, _node: usize) {}
}
