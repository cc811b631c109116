//! The vectors that generated passes work on.

use fearless_simd::prelude::*;

use super::fetch::prefetch;
use super::hits::Hits;
use super::lane::{Lane, Vector};
use super::row_times::{MOST_ROWS, Tick, row_times};
use crate::automaton::{Array, Compare, Of};
use crate::scan::{Row, Tile, Vectors};

/// A vector per row.
type Column<S, A> = Of<<A as Vectors>::Rows, Vector<S, A>>;

/// Each buffer is borrowed, so that none is ever copied on the stack.
pub struct Buffers<'a, S: Simd, A: Vectors> {
    pub simd: S,
    /// How many rows are in use.
    pub height: usize,
    /// What to prefetch.
    pub ahead: *const u8,
    pub symbols: &'a mut <A::Symbol as Array<u8>>::Of<Column<S, A>>,
    /// Counted from the tile's first row.
    pub deadlines: &'a mut Of<A::Nodes, Vector<S, A>>,
    pub carries: &'a mut Of<A::Carries, Column<S, A>>,
    pub hits: &'a mut Of<A::Ends, Hits<A::Rows>>,
}

impl<S: Simd, A: Vectors> Buffers<'_, S, A> {
    /// Runs `step` on each row, with the nodes that it moves held in registers.
    #[inline(always)]
    fn pass<const FIRST: usize, const N: usize, const PER_PASS: usize, const PASS: usize>(
        &mut self,
        step: impl Fn(&mut Cursor<'_, S, A>, &mut [Vector<S, A>; N]),
    ) {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            move || {
                let (ahead, symbols) = (self.ahead, self.symbols.as_ref());
                let Some(stored) = self.deadlines.as_mut()[FIRST..].first_chunk_mut::<N>() else {
                    return;
                };
                let mut nodes = *stored;
                let mut row = Cursor::<S, A> {
                    simd,
                    index: 0,
                    times: const { &row_times::<A::Lane>(A::Rows::LEN, A::PLAN.window as u32) },
                    symbols: A::Symbol::of(Vector::<S, A>::splat(simd, A::Lane::DEAD)),
                    carries: self.carries.as_mut(),
                    hits: self.hits.as_mut(),
                };
                let height = self.height.min(A::Rows::LEN);
                while row.index < height {
                    if FIRST + PASS == 0 {
                        prefetch(ahead.wrapping_add(row.index * Vector::<S, A>::LEN));
                    }
                    for (byte, column) in symbols.iter().enumerate() {
                        row.symbols.as_mut()[byte] = column.as_ref()[row.index];
                    }
                    step(&mut row, &mut nodes);
                    row.index += 1;
                }
                for index in PASS * PER_PASS..N.min((PASS + 1) * PER_PASS) {
                    stored[index] = nodes[index].saturating_sub(A::Lane::wrapping(height as u32));
                }
            },
        );
    }
}

impl<S: Simd, A: Vectors> Tile for Buffers<'_, S, A> {
    type Deadlines = Vector<S, A>;
    type Row<'a> = Cursor<'a, S, A>;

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

pub struct Cursor<'a, S: Simd, A: Vectors> {
    simd: S,
    index: usize,
    times: &'static [Tick; MOST_ROWS],
    symbols: <A::Symbol as Array<u8>>::Of<Vector<S, A>>,
    carries: &'a mut [Column<S, A>],
    hits: &'a mut [Hits<A::Rows>],
}

impl<S: Simd, A: Vectors> Compare for Cursor<'_, S, A> {
    type Mask = <Vector<S, A> as SimdBase<S>>::Mask;

    #[inline(always)]
    fn has(&self, byte: usize, mask: u8, value: u8) -> Self::Mask {
        let symbols = self.symbols.as_ref()[byte];
        let masked =
            if mask == u8::MAX { symbols } else { symbols & A::Lane::wrapping(mask.into()) };
        masked.simd_eq(A::Lane::wrapping(value.into()))
    }

    #[inline(always)]
    fn between(&self, low: u8, high: u8) -> Self::Mask {
        let above_low = self.symbols.as_ref()[0] - A::Lane::from_deadline(low.into());
        above_low.simd_le(A::Lane::from_deadline((high - low).into()))
    }
}

impl<S: Simd, A: Vectors> Row for Cursor<'_, S, A> {
    type Deadlines = Vector<S, A>;

    #[inline(always)]
    fn start(&self) -> Self::Deadlines {
        self.times[self.index].start.load::<S, A::Lane>(self.simd)
    }

    #[inline(always)]
    fn inherit(
        &self,
        matched: Self::Mask,
        current: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines {
        matched.select(parent, current)
    }

    #[inline(always)]
    fn inherit_live(
        &self,
        matched: Self::Mask,
        current: Self::Deadlines,
        parent: Self::Deadlines,
    ) -> Self::Deadlines {
        matched.select(parent.max(current), current)
    }

    #[inline(always)]
    fn bar(&self, matched: Self::Mask, current: Self::Deadlines) -> Self::Deadlines {
        matched.select(Vector::<S, A>::splat(self.simd, A::Lane::DEAD), current)
    }

    #[inline(always)]
    fn carry(&mut self, buffer: usize, current: Self::Deadlines) {
        self.carries[buffer].as_mut()[self.index] = current;
    }

    #[inline(always)]
    fn carried(&self, buffer: usize) -> Self::Deadlines {
        self.carries[buffer].as_ref()[self.index]
    }

    #[inline(always)]
    fn carry_in_group(&mut self, buffer: usize, current: Self::Deadlines) {
        if !holds_a_group::<S>() {
            self.carry(buffer, current);
        }
    }

    #[inline(always)]
    fn carried_in_group(&self, buffer: usize, parent: Self::Deadlines) -> Self::Deadlines {
        if holds_a_group::<S>() { parent } else { self.carried(buffer) }
    }

    #[inline(always)]
    fn end(&mut self, episode: usize, current: Self::Deadlines) {
        let contained = current.simd_gt(self.times[self.index].now.load::<S, A::Lane>(self.simd));
        self.hits[episode].set_row(self.index, Vector::<S, A>::LEN, contained.to_bitmask());
    }
}
