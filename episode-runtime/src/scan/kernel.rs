//! The interface between the generated SIMD transition and its driver. It
//! exists without the `simd` feature too, so that generated code is the same.

use super::Isa;
#[cfg(feature = "simd")]
use super::simd::Lane;
use crate::automaton::{Aging, Array, Automaton, Compare, Tester};

/// What it takes to scan slices. Every event window has it.
pub trait Scanned: Automaton<State: Aging<Self>> {
    type Kernel: Kernel<Self>;
    /// The first node of each serial episode.
    const FIRSTS: &'static [u16];
    /// By test, the ranges of symbols that it accepts, unless a symbol has a bit for each.
    const LETTERS: &'static [&'static [(u8, u8)]];
}

/// The transition on vectors, and the sizes of a tile's buffers.
pub trait Vectors: Scanned {
    type Lane: Lane;
    type Rows: Array<()>;
    type Nodes: Array<()>;
    type Carries: Array<()>;
    type Ends: Array<()>;
    /// The vector that holds each node.
    const VECTOR_OF: &'static [u16];
    /// A row of the scan, in scalar steps.
    const ROW_COST: usize;

    fn passes<T: Tile>(tile: &mut T);
}

/// Up to 64 rows of events, where a row holds the next event of every stripe.
pub trait Tile {
    /// For one node, a deadline per stripe: the row at which the node's latest
    /// occurrence leaves the window.
    type Deadlines: Copy;
    type Row<'a>: Row<Deadlines = Self::Deadlines>;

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

pub trait Row: Compare {
    type Deadlines: Copy;

    /// The deadline of an occurrence that starts on this row.
    fn start(&self) -> Self::Deadlines;
    fn inherit(
        &self,
        matched: Self::Mask,
        current: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines;
    /// For a parent that a barred event may have ended.
    fn inherit_live(
        &self,
        matched: Self::Mask,
        current: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines;
    fn bar(&self, matched: Self::Mask, current: Self::Deadlines) -> Self::Deadlines;
    /// Leaves a node's deadlines for its children in a later pass.
    fn carry(&mut self, buffer: usize, current: Self::Deadlines);
    fn carried(&self, buffer: usize) -> Self::Deadlines;
    /// The same within a group, where a shared loop needs no buffer.
    fn carry_in_group(&mut self, buffer: usize, current: Self::Deadlines);
    fn carried_in_group(&self, buffer: usize, parent: Self::Deadlines) -> Self::Deadlines;
    /// Records which stripes' windows contain the episode.
    fn end(&mut self, episode: usize, current: Self::Deadlines);
}

/// What to make of the windows that contain episodes.
#[derive(Debug)]
pub enum Output<'a> {
    /// Adds them up by target, but for the first `lead_in`, which are no more than a warm-up.
    Counts { targets: &'a mut [u64], lead_in: usize },
    /// Sets the bit of each one's last event. The scan gives up if they are many.
    Ends(&'a mut [u64]),
}

pub trait Kernel<A: Automaton> {
    const ROW_COST: usize = 2;

    /// Takes as many leading events as is worth it, and returns how many.
    #[inline(always)]
    fn scan<E>(_: Isa, _: &mut impl Aging<A>, _: &[E], _: Output<'_>) -> usize
    where
        A: Tester<E>,
    {
        0
    }
}

/// For an automaton without [`Vectors`].
#[derive(Debug)]
pub struct NoVectors;

impl<A: Automaton> Kernel<A> for NoVectors {}

#[derive(Debug)]
pub struct Striped;

#[cfg(not(feature = "simd"))]
impl<A: Vectors> Kernel<A> for Striped {}

#[cfg(not(feature = "simd"))]
pub trait Lane {}

#[cfg(not(feature = "simd"))]
impl<L> Lane for L {}
