//! Which windows of a tile contain which episodes.

use fearless_simd::prelude::*;

use super::cut::Cut;
use super::lane::Vector;
use super::row_times::MOST_ROWS;
use crate::automaton::{Array, Of};
use crate::scan::Vectors;

/// For one episode, a bit per row and stripe. Rows follow each other in whole bytes.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Hits<Rows: Array<()>>(Of<Rows, [u8; 8]>);

impl<Rows: Array<()>> Hits<Rows> {
    #[inline(always)]
    pub fn none() -> Self {
        Self(Rows::of([0; 8]))
    }

    #[inline(always)]
    pub fn set_row(&mut self, row: usize, lanes: usize, bits: u64) {
        let len = lanes.div_ceil(8);
        self.0.as_mut().as_flattened_mut()[row * len..][..len]
            .copy_from_slice(&bits.to_le_bytes()[..len]);
    }
}

/// Adds to each target's sums the windows that contain all its episodes. Rows count
/// in the first stripe from `lead_in` on, and in the others from `warm_up` on.
#[inline(always)]
pub fn tally<S: Simd, A: Vectors>(
    simd: S,
    hits: &Of<A::Ends, Hits<A::Rows>>,
    [lead_in, warm_up, height]: [u8; 3],
    sums: &mut [S::u64s],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let (row_bytes, len) = (Vector::<S, A>::LEN.div_ceil(8), S::u8s::LEN);
            let vectors = (A::Rows::LEN * row_bytes).div_ceil(len);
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
            let targets = A::PLAN.targets;
            for (sums, episodes) in sums[..targets.len()].iter_mut().zip(targets) {
                let mut shared = counted;
                for &episode in *episodes {
                    let bits = hits.as_ref()[usize::from(episode)].0.as_ref().as_flattened();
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

/// Sets the bit in `ends` of each window that contains any episode, and returns how
/// many there are. The tile has `height` rows, from row `first` of the cut.
#[inline(always)]
pub fn mark<S: Simd, A: Vectors>(
    simd: S,
    hits: &Of<A::Ends, Hits<A::Rows>>,
    cut: Cut,
    (first, height): (usize, usize),
    ends: &mut [u64],
) -> usize {
    simd.vectorize(
        #[inline(always)]
        move || {
            let row_bits = Vector::<S, A>::LEN.next_multiple_of(8);
            let mut words = [0; MOST_ROWS];
            let words = &mut words[..A::Rows::LEN * row_bits / 64];
            for episode in hits.as_ref() {
                for (any, bits) in words.iter_mut().zip(episode.0.as_ref()) {
                    *any |= u64::from_le_bytes(*bits);
                }
            }
            // A branch per word in use, rather than a hard one per word.
            let mut in_use = 0_u64;
            for (index, &word) in words.iter().enumerate() {
                in_use |= u64::from(word != 0) << index;
            }
            let mut found = 0;
            while in_use != 0 {
                let index = in_use.trailing_zeros() as usize;
                let bit = index * 64 + words[index].trailing_zeros() as usize;
                words[index] &= words[index] - 1;
                in_use &= in_use - u64::from(words[index] == 0);
                // A stripe that is still warming up may miss a window, but invents none.
                if bit / row_bits < height {
                    let position = bit % row_bits * cut.stride + first + bit / row_bits;
                    ends[position / 64] |= 1 << (position % 64);
                    found += 1;
                }
            }
            found
        },
    )
}
