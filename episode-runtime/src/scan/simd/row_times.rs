//! The deadlines that each row of a tile compares with and starts.

use fearless_simd::prelude::*;

use super::lane::Lane;
use super::transpose::BLOCK;

/// The most that a tile has.
pub const MOST_ROWS: usize = 64;

/// One deadline in every lane. In memory, it leaves its register to the nodes.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Splat([u32; 8]);

impl Splat {
    const fn new<L: Lane>(deadline: u32) -> Self {
        let bits = 8 * size_of::<L>() as u32;
        let copies = u32::MAX / (u32::MAX >> (u32::BITS - bits));
        Self([(deadline ^ 1 << (bits - 1)) * copies; 8])
    }

    /// Up to AVX2, a whole vector can be an operand. AVX-512 has registers to broadcast into.
    #[inline(always)]
    pub fn load<S: Simd, L: Lane>(&self, simd: S) -> L::Vector<S> {
        let words = match self.0.get(..S::u32s::LEN) {
            Some(words) => S::u32s::from_slice(simd, words),
            None => S::u32s::splat(simd, self.0[0]),
        };
        words.to_bytes().bitcast()
    }
}

#[derive(Clone, Copy)]
pub struct Tick {
    /// The row's index.
    pub now: Splat,
    /// The row's index plus the window.
    pub start: Splat,
}

pub const fn row_times<L: Lane>(rows: usize, window: u32) -> [Tick; MOST_ROWS] {
    assert!(rows <= MOST_ROWS && rows.is_multiple_of(BLOCK), "the macro's tile does not fit");
    let mut ticks = [Tick { now: Splat([0; 8]), start: Splat([0; 8]) }; MOST_ROWS];
    let mut row = 0;
    while row < rows {
        let now = row as u32;
        ticks[row] = Tick { now: Splat::new::<L>(now), start: Splat::new::<L>(now + window) };
        row += 1;
    }
    ticks
}
