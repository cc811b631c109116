//! The interface between the generated SIMD transition and its driver. It
//! exists without the `simd` feature too, so that generated code is the same.

use core::marker::PhantomData;

use super::Isa;
use crate::symbol::Probe;
use crate::{EventWindow, Reads};

/// Up to 64 rows of events, where a row holds the next event of every stripe.
pub trait Tile {
    /// For one node, a deadline per stripe: the row at which the node's latest
    /// occurrence leaves the window.
    type Deadlines: Copy;
    type Row<'a>: Row<Deadlines = Self::Deadlines>
    where
        Self: 'a;

    /// Runs three passes over the rows, each on a run of nodes given by its start and
    /// length. Where the registers hold them all, they share a loop and its compares.
    fn passes<
        const FIRST: usize,
        const A: usize,
        const SECOND: usize,
        const B: usize,
        const THIRD: usize,
        const C: usize,
    >(
        &mut self,
        a: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; A]),
        b: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; B]),
        c: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; C]),
    );
}

pub trait Row: Probe {
    type Deadlines: Copy;

    /// The deadline of an occurrence that starts on this row.
    fn start(&self) -> Self::Deadlines;
    fn inherit(
        &self,
        matched: Self::Mask,
        own: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines;
    /// For a parent that a barred event may have ended.
    fn inherit_live(
        &self,
        matched: Self::Mask,
        own: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines;
    fn bar(&self, matched: Self::Mask, own: Self::Deadlines) -> Self::Deadlines;
    /// Leaves a node's deadlines for its children in a later pass.
    fn carry(&mut self, buffer: usize, own: Self::Deadlines);
    fn carried(&self, buffer: usize) -> Self::Deadlines;
    /// Records which stripes' windows contain the episode.
    fn end(&mut self, episode: usize, own: Self::Deadlines);
}

pub trait Kernel {
    /// Counts as many leading events as is worth it, and returns how many.
    #[inline(always)]
    fn scan<M: Reads<E> + EventWindow, E>(
        _: Isa,
        _: &mut M::__State,
        _: &mut M::__Counts,
        _: &[E],
    ) -> usize {
        0
    }
}

/// For episodes that have no SIMD transition.
#[derive(Debug)]
pub struct NoLanes;

impl Kernel for NoLanes {}

/// The lane type and the sizes of a tile's buffers.
#[derive(Debug)]
pub struct Lanes<
    L,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
>(PhantomData<L>);

#[cfg(not(feature = "simd"))]
impl<
    L,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
> Kernel for Lanes<L, ROWS, SYMBOL, NODES, CARRIES, ENDS>
{
}
