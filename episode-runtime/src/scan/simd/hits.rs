//! Which windows of a tile contain which episodes.

use fearless_simd::prelude::*;

use super::lane::Lane;
use crate::Episodes;

/// For one episode, a bit per row and stripe. Rows follow each other in whole bytes.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Hits<const ROWS: usize>([[u8; 8]; ROWS]);

impl<const ROWS: usize> Hits<ROWS> {
    pub const NONE: Self = Self([[0; 8]; ROWS]);

    #[inline(always)]
    pub fn set_row(&mut self, row: usize, lanes: usize, bits: u64) {
        let len = lanes.div_ceil(8);
        self.0.as_flattened_mut()[row * len..][..len].copy_from_slice(&bits.to_le_bytes()[..len]);
    }
}

/// Adds to each target the windows, in the first `height` rows, that contain all its episodes.
#[inline(always)]
pub fn tally<S: Simd, L: Lane, M: Episodes, const ROWS: usize, const ENDS: usize>(
    simd: S,
    hits: &mut [Hits<ROWS>; ENDS],
    height: usize,
    first_lane_only: bool,
    counts: &mut M::__Counts,
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let (row_bytes, len) = (L::Vector::<S>::LEN.div_ceil(8), S::u8s::LEN);
            if height < ROWS {
                for hits in hits.iter_mut() {
                    hits.0.as_flattened_mut()[height * row_bytes..ROWS * row_bytes].fill(0);
                }
            }
            let first_lanes = u64::MAX / (u64::MAX >> (64 - 8 * row_bytes));
            let counted =
                S::u64s::splat(simd, if first_lane_only { first_lanes } else { u64::MAX });
            // At most 8, so the bytes of `ones` cannot overflow.
            let vectors = (ROWS * row_bytes).div_ceil(len);
            for (count, episodes) in counts.as_mut().iter_mut().zip(M::__PLAN.targets) {
                let mut shared = [counted.to_bytes(); 8];
                for &episode in *episodes {
                    let bits = hits[usize::from(episode)].0.as_flattened();
                    for index in 0..vectors {
                        shared[index] &= S::u8s::from_slice(simd, &bits[index * len..][..len]);
                    }
                }
                let mut ones = S::u8s::splat(simd, 0);
                for bits in &shared[..vectors] {
                    ones += bits.count_ones();
                }
                let pairs: S::u16s = ones.bitcast();
                *count += u64::from(((pairs & 0xff) + (pairs >> 8)).reduce_sum());
            }
        },
    );
}
