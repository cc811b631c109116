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

    /// Runs a *group* of three passes over the rows. Of the `N` nodes from `FIRST` on,
    /// each moves the next `PER_PASS`. Where the registers hold all `N`, the passes
    /// share one loop and its compares.
    fn group<const FIRST: usize, const N: usize, const PER_PASS: usize>(
        &mut self,
        a: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; N]),
        b: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; N]),
        c: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; N]),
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
    /// The same within a group, where a shared loop needs no buffer.
    fn carry_in_group(&mut self, buffer: usize, own: Self::Deadlines);
    fn carried_in_group(&self, buffer: usize, parent: Self::Deadlines) -> Self::Deadlines;
    /// Records which stripes' windows contain the episode.
    fn end(&mut self, episode: usize, own: Self::Deadlines);
}

/// Stripes warm up on w − 1 events, or on at least this many.
pub const LEAST_TRIAL: usize = 256;

pub trait Kernel {
    /// Takes as many leading events as is worth it, and returns how many. It counts
    /// all but the first `lead_in`, which are no more than a warm-up.
    #[inline(always)]
    fn scan<M: Reads<E> + EventWindow, E>(
        _: Isa,
        _: &mut M::__State,
        _: &mut M::__Counts,
        _: &[E],
        _lead_in: usize,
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
