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
    /// Runs `step` on each row, with the nodes that it moves held in registers.
    #[inline(always)]
    fn pass<const FIRST: usize, const N: usize, const PER_PASS: usize, const PASS: usize>(
        &mut self,
        step: impl Fn(&mut Cursor<'_, S, L, ROWS, SYMBOL>, &mut [L::Vector<S>; N]),
    ) {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            move || {
                let ahead = self.ahead;
                let Some(stored) = self.deadlines[FIRST..].first_chunk_mut::<N>() else { return };
                let mut nodes = *stored;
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
                    if FIRST + PASS == 0 {
                        prefetch(simd, ahead.wrapping_add(row.index * L::Vector::<S>::LEN));
                    }
                    for byte in 0..SYMBOL {
                        row.symbols.0[byte] = self.symbols[byte][row.index];
                    }
                    step(&mut row, &mut nodes);
                    row.index += 1;
                }
                for index in PASS * PER_PASS..N.min((PASS + 1) * PER_PASS) {
                    stored[index] = nodes[index].saturating_sub(L::wrapping(height as u32));
                }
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
    fn group<const FIRST: usize, const N: usize, const PER_PASS: usize>(
        &mut self,
        a: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; N]),
        b: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; N]),
        c: impl Fn(&mut Self::Row<'_>, &mut [Self::Deadlines; N]),
    ) {
        if const { holds_a_group::<S>() } {
            return self.pass::<FIRST, N, N, 0>(
                #[inline(always)]
                |row, nodes| {
                    // Children first, as within a pass.
                    c(row, nodes);
                    b(row, nodes);
                    a(row, nodes);
                },
            );
        }
        self.pass::<FIRST, N, PER_PASS, 0>(a);
        if const { N > PER_PASS } {
            self.pass::<FIRST, N, PER_PASS, 1>(b);
        }
        if const { N > 2 * PER_PASS } {
            self.pass::<FIRST, N, PER_PASS, 2>(c);
        }
    }
}

/// AVX-512 has 32 registers, and keeps masks in others.
const fn holds_a_group<S: Simd>() -> bool {
    S::u8s::LEN == 64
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
    fn carry_in_group(&mut self, buffer: usize, own: Self::Deadlines) {
        if !holds_a_group::<S>() {
            self.carry(buffer, own);
        }
    }

    #[inline(always)]
    fn carried_in_group(&self, buffer: usize, parent: Self::Deadlines) -> Self::Deadlines {
        if holds_a_group::<S>() { parent } else { self.carried(buffer) }
    }

    #[inline(always)]
    fn end(&mut self, episode: usize, own: Self::Deadlines) {
        let contained = own.simd_gt(self.clock[self.index].now.load::<S, L>(self.simd));
        self.hits[episode].set_row(self.index, L::Vector::<S>::LEN, contained.to_bitmask());
    }
}
