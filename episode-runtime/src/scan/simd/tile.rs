//! The vectors that generated passes work on.

use fearless_simd::prelude::*;

use super::clock::Tick;
use super::hits::Hits;
use super::lane::Lane;
use super::prefetch::prefetch;
use crate::scan::{Row, Tile};
use crate::symbol::Probe;

pub struct Buffers<
    S: Simd,
    L: Lane,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
> {
    pub simd: S,
    pub clock: &'static [Tick; ROWS],
    /// How many rows are in use.
    pub height: usize,
    /// What to prefetch.
    pub ahead: *const u8,
    pub symbols: [[L::Vector<S>; ROWS]; SYMBOL],
    /// Counted from the tile's first row.
    pub deadlines: [L::Vector<S>; NODES],
    pub carries: [[L::Vector<S>; ROWS]; CARRIES],
    pub hits: [Hits<ROWS>; ENDS],
}

impl<
    S: Simd,
    L: Lane,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
> Buffers<S, L, ROWS, SYMBOL, NODES, CARRIES, ENDS>
{
    /// Runs the steps on each row, with their nodes, from `FIRST` on, held in registers.
    #[inline(always)]
    fn sweep<const FIRST: usize, const A: usize, const B: usize, const C: usize>(
        &mut self,
        a: impl Fn(&mut Cursor<'_, S, L, ROWS, SYMBOL>, &mut [L::Vector<S>; A]),
        b: impl Fn(&mut Cursor<'_, S, L, ROWS, SYMBOL>, &mut [L::Vector<S>; B]),
        c: impl Fn(&mut Cursor<'_, S, L, ROWS, SYMBOL>, &mut [L::Vector<S>; C]),
    ) {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            move || {
                let ahead = self.ahead;
                let stored = &mut self.deadlines[FIRST..][..A + B + C];
                let Some((stored_a, rest)) = stored.split_first_chunk_mut() else { return };
                let Some((stored_b, rest)) = rest.split_first_chunk_mut() else { return };
                let Some(stored_c) = rest.first_chunk_mut() else { return };
                let mut nodes = (*stored_a, *stored_b, *stored_c);
                let mut row = Cursor {
                    simd,
                    index: 0,
                    clock: self.clock,
                    symbols: Symbols([L::Vector::<S>::splat(simd, L::DEAD); SYMBOL]),
                    carries: &mut self.carries,
                    hits: &mut self.hits,
                };
                let height = self.height.min(ROWS);
                while row.index < height {
                    if FIRST == 0 {
                        prefetch(simd, ahead.wrapping_add(row.index * L::Vector::<S>::LEN));
                    }
                    for byte in 0..SYMBOL {
                        row.symbols.0[byte] = self.symbols[byte][row.index];
                    }
                    a(&mut row, &mut nodes.0);
                    b(&mut row, &mut nodes.1);
                    c(&mut row, &mut nodes.2);
                    row.index += 1;
                }
                rebase::<S, L, A>(stored_a, nodes.0, height);
                rebase::<S, L, B>(stored_b, nodes.1, height);
                rebase::<S, L, C>(stored_c, nodes.2, height);
            },
        );
    }
}

impl<
    S: Simd,
    L: Lane,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
> Tile for Buffers<S, L, ROWS, SYMBOL, NODES, CARRIES, ENDS>
{
    type Deadlines = L::Vector<S>;
    type Row<'a> = Cursor<'a, S, L, ROWS, SYMBOL>;

    #[inline(always)]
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
    ) {
        // AVX-512 has twice the registers, and more for masks.
        if const { S::u8s::LEN == 64 } {
            return self.sweep::<FIRST, A, B, C>(a, b, c);
        }
        self.sweep::<FIRST, A, 0, 0>(a, |_, _| {}, |_, _| {});
        if const { B > 0 } {
            self.sweep::<SECOND, B, 0, 0>(b, |_, _| {}, |_, _| {});
        }
        if const { C > 0 } {
            self.sweep::<THIRD, C, 0, 0>(c, |_, _| {}, |_, _| {});
        }
    }
}

#[inline(always)]
fn rebase<S: Simd, L: Lane, const N: usize>(
    stored: &mut [L::Vector<S>; N],
    nodes: [L::Vector<S>; N],
    height: usize,
) {
    for index in 0..N {
        stored[index] = nodes[index].saturating_sub(L::wrapping(height as u32));
    }
}

pub struct Cursor<'a, S: Simd, L: Lane, const ROWS: usize, const SYMBOL: usize> {
    simd: S,
    index: usize,
    clock: &'static [Tick; ROWS],
    symbols: Symbols<S, L, SYMBOL>,
    carries: &'a mut [[L::Vector<S>; ROWS]],
    hits: &'a mut [Hits<ROWS>],
}

/// One symbol per lane.
pub struct Symbols<S: Simd, L: Lane, const SYMBOL: usize>(pub [L::Vector<S>; SYMBOL]);

impl<S: Simd, L: Lane, const SYMBOL: usize> Probe for Symbols<S, L, SYMBOL> {
    type Mask = <L::Vector<S> as SimdBase<S>>::Mask;

    #[inline(always)]
    fn has(&self, byte: usize, mask: u8, value: u8) -> Self::Mask {
        let symbols = self.0[byte];
        let masked = if mask == u8::MAX { symbols } else { symbols & L::wrapping(mask.into()) };
        masked.simd_eq(L::wrapping(value.into()))
    }

    #[inline(always)]
    fn between(&self, low: u8, high: u8) -> Self::Mask {
        let above_low = self.0[0] - L::from_deadline(low.into());
        above_low.simd_le(L::from_deadline((high - low).into()))
    }
}

impl<S: Simd, L: Lane, const ROWS: usize, const SYMBOL: usize> Probe
    for Cursor<'_, S, L, ROWS, SYMBOL>
{
    type Mask = <L::Vector<S> as SimdBase<S>>::Mask;

    #[inline(always)]
    fn has(&self, byte: usize, mask: u8, value: u8) -> Self::Mask {
        self.symbols.has(byte, mask, value)
    }

    #[inline(always)]
    fn between(&self, low: u8, high: u8) -> Self::Mask {
        self.symbols.between(low, high)
    }
}

impl<S: Simd, L: Lane, const ROWS: usize, const SYMBOL: usize> Row
    for Cursor<'_, S, L, ROWS, SYMBOL>
{
    type Deadlines = L::Vector<S>;

    #[inline(always)]
    fn start(&self) -> Self::Deadlines {
        self.clock[self.index].start.load::<S, L>(self.simd)
    }

    #[inline(always)]
    fn inherit(
        &self,
        matched: Self::Mask,
        own: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines {
        matched.select(parent, own)
    }

    #[inline(always)]
    fn inherit_live(
        &self,
        matched: Self::Mask,
        own: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines {
        matched.select(parent.max(own), own)
    }

    #[inline(always)]
    fn bar(&self, matched: Self::Mask, own: Self::Deadlines) -> Self::Deadlines {
        matched.select(L::Vector::<S>::splat(self.simd, L::DEAD), own)
    }

    #[inline(always)]
    fn carry(&mut self, buffer: usize, own: Self::Deadlines) {
        self.carries[buffer][self.index] = own;
    }

    #[inline(always)]
    fn carried(&self, buffer: usize) -> Self::Deadlines {
        self.carries[buffer][self.index]
    }

    #[inline(always)]
    fn end(&mut self, episode: usize, own: Self::Deadlines) {
        let contained = own.simd_gt(self.clock[self.index].now.load::<S, L>(self.simd));
        self.hits[episode].set_row(self.index, L::Vector::<S>::LEN, contained.to_bitmask());
    }
}
