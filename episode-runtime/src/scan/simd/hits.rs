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

/// Adds to each target's sums the windows that contain all its episodes. Rows count
/// in the first stripe from `lead_in` on, and in the others from `warm_up` on.
#[inline(always)]
pub fn tally<S: Simd, L: Lane, M: Episodes, const ROWS: usize, const ENDS: usize>(
    simd: S,
    hits: &[Hits<ROWS>; ENDS],
    [lead_in, warm_up, height]: [u8; 3],
    sums: &mut [S::u64s],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let (row_bytes, len) = (L::Vector::<S>::LEN.div_ceil(8), S::u8s::LEN);
            let vectors = (ROWS * row_bytes).div_ceil(len);
            let [none, all] = [0, u8::MAX].map(|bits| S::u8s::splat(simd, bits));
            let mut counted = [all; 8];
            if warm_up > 0 || usize::from(height) < vectors * len / row_bytes {
                let first_stripe = S::u8s::from_fn(simd, |byte| u8::from(byte % row_bytes == 0));
                let mut rows = S::u8s::from_fn(simd, |byte| (byte / row_bytes) as u8);
                for counted in &mut counted[..vectors] {
                    let stripes = rows.simd_lt(warm_up).select(first_stripe, all);
                    *counted = (rows.simd_ge(lead_in) & rows.simd_lt(height)).select(stripes, none);
                    rows += (len / row_bytes) as u8;
                }
            }
            let targets = M::__PLAN.targets;
            for (sums, episodes) in sums[..targets.len()].iter_mut().zip(targets) {
                let mut shared = counted;
                for &episode in *episodes {
                    let bits = hits[usize::from(episode)].0.as_flattened();
                    for index in 0..vectors {
                        shared[index] &= S::u8s::from_slice(simd, &bits[index * len..][..len]);
                    }
                }
                for bits in &shared[..vectors] {
                    *sums += bits.bitcast::<S::u64s>().count_ones();
                }
            }
        },
    );
}
