//! Reading the next events of every stripe into symbols. Bytes need none of this.

use fearless_simd::prelude::*;

use super::lane::Lane;
use super::prefetch::{CACHE_LINE, prefetch};
use super::transpose::BLOCK;
use crate::Reads;

/// One byte of each symbol, by stripe and then by row.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Staged(pub [[u8; Self::STRIDE]; 64]);

impl Staged {
    pub const STRIDE: usize = 64;
    pub const EMPTY: Self = Self([[0; _]; _]);
}

/// Stages `rows` events, in whole blocks, from `first` on in each stripe.
#[inline(always)]
pub fn stage<S: Simd, L: Lane, M: Reads<E>, E, const ROWS: usize, const SYMBOL: usize>(
    simd: S,
    events: &[E],
    stride: usize,
    (first, rows): (usize, usize),
    ahead: *const u8,
    staged: &mut [Staged; SYMBOL],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let lanes = L::Vector::<S>::LEN;
            let fetched = ROWS * size_of::<E>().saturating_sub(1);
            for lane in 0..lanes {
                let stripe = &events[first + lane * stride..];
                if rows == ROWS {
                    for line in 0..fetched.div_ceil(CACHE_LINE) {
                        prefetch(simd, ahead.wrapping_add(lane * fetched + line * CACHE_LINE));
                    }
                    read::<M, E, ROWS, SYMBOL>(stripe, 0, lane, staged);
                } else {
                    for row in (0..rows).step_by(BLOCK) {
                        read::<M, E, BLOCK, SYMBOL>(stripe, row, lane, staged);
                    }
                }
            }
        },
    );
}

/// Of fixed length, so that it compiles to a vector copy or to vector compares.
#[inline(always)]
fn read<M: Reads<E>, E, const LEN: usize, const SYMBOL: usize>(
    stripe: &[E],
    first: usize,
    lane: usize,
    staged: &mut [Staged; SYMBOL],
) {
    let mut symbols = [[0; LEN]; SYMBOL];
    for (row, event) in stripe[first..][..LEN].iter().enumerate() {
        let symbol = M::__read(event);
        for (byte, symbols) in symbols.iter_mut().enumerate() {
            symbols[row] = symbol.as_ref()[byte];
        }
    }
    for (staged, symbols) in staged.iter_mut().zip(&symbols) {
        staged.0[lane][first..][..LEN].copy_from_slice(symbols);
    }
}
