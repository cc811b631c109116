//! Reading the next events of every stripe into symbols. Bytes need none of this.

use fearless_simd::prelude::*;

use super::fetch::{CACHE_LINE, prefetch};
use super::lane::Vector;
use super::row_times::MOST_ROWS;
use super::transpose::BLOCK;
use crate::automaton::{Array, Tester};
use crate::scan::Vectors;

/// One byte of each symbol, by stripe and then by row.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Staged(pub [[u8; Self::STRIDE]; 64]);

impl Staged {
    pub const STRIDE: usize = MOST_ROWS;
    pub const EMPTY: Self = Self([[0; _]; _]);
}

/// Stages `rows` events, in whole blocks, from `first` on in each stripe.
#[inline(always)]
pub fn stage<S: Simd, A: Vectors + Tester<E>, E>(
    simd: S,
    events: &[E],
    stride: usize,
    (first, rows): (usize, usize),
    ahead: *const u8,
    staged: &mut [Staged],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let lanes = Vector::<S, A>::LEN;
            let fetched = A::Rows::LEN * size_of::<E>().saturating_sub(1);
            for lane in 0..lanes {
                let stripe = &events[first + lane * stride..];
                if rows == A::Rows::LEN {
                    for line in 0..fetched.div_ceil(CACHE_LINE) {
                        prefetch(ahead.wrapping_add(lane * fetched + line * CACHE_LINE));
                    }
                    read::<A, E, A::Rows>(stripe, 0, lane, staged);
                } else {
                    for row in (0..rows).step_by(BLOCK) {
                        read::<A, E, [(); BLOCK]>(stripe, row, lane, staged);
                    }
                }
            }
        },
    );
}

/// Of fixed length, so that it compiles to a vector copy or to vector compares.
#[inline(always)]
fn read<A: Tester<E>, E, Rows: Array<()>>(
    stripe: &[E],
    first: usize,
    lane: usize,
    staged: &mut [Staged],
) {
    let mut symbols = A::Symbol::of(Rows::of(0));
    for (row, event) in stripe[first..][..Rows::LEN].iter().enumerate() {
        let symbol = A::__symbol_of(event);
        for (byte, symbols) in symbols.as_mut().iter_mut().enumerate() {
            symbols.as_mut()[row] = symbol.as_ref()[byte];
        }
    }
    for (staged, symbols) in staged[..A::Symbol::LEN].iter_mut().zip(symbols.as_ref()) {
        staged.0[lane][first..][..Rows::LEN].copy_from_slice(symbols.as_ref());
    }
}
