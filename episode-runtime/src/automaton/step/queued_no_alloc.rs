//! Stands in for `queued/` without an allocator, where no step has a queue.

use core::convert::Infallible;
use core::marker::PhantomData;

use crate::automaton::{Automaton, Cells, Observer, Step};

pub trait Remembered {}
impl Remembered for () {}

pub struct Queues<V>(Infallible, PhantomData<V>);

#[expect(clippy::extra_unused_type_parameters, reason = "the real methods have them")]
impl<V> Queues<V> {
    pub(crate) fn events(&self) -> usize {
        match self.0 {}
    }

    pub(crate) fn live_until<A>(&self) -> Option<u64> {
        match self.0 {}
    }

    pub(crate) fn fitting(
        &self,
        _node: usize,
        _limits: [u64; 2],
        _now: u64,
    ) -> core::iter::Empty<u64> {
        match self.0 {}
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

    pub(crate) fn look_back(&mut self, _node: usize) {}

    pub(crate) fn hold_for(&mut self, _node: usize) {}

    pub(crate) fn forget_for(&mut self, _node: usize) {}
}
