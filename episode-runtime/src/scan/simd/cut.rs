//! Where to cut a slice into stripes, and whether to.

use super::fetch::CACHE_LINE;
use super::transpose::BLOCK;
use crate::scan::Vectors;
use crate::scan::tuning::stripes::*;
use crate::scan::tuning::{LEAST_TRIAL, window};

/// Lane `i` reads `warm_up + stride` events from `i * stride` on, and counts the
/// last `stride`. Lane 0 carries on from the scalar state, so it counts them all.
#[derive(Clone, Copy)]
pub struct Cut {
    pub warm_up: usize,
    pub stride: usize,
    /// Whether the warm-up is shorter than the window. It then suffices only if
    /// it leaves every node alive: what came before could only start earlier.
    pub is_trial: bool,
}

/// Whether `len` events repay setting up and warming up this many stripes, rather than half.
#[inline]
pub fn suits<A: Vectors>(len: usize, lanes: usize) -> bool {
    len / lanes / WARM_UPS_PER_STRIPE >= next_warm_up::<A>(0, len).max(2 * BLOCK)
}

/// The warm-ups to try, shortest first.
#[inline(always)]
fn next_warm_up<A: Vectors>(after: usize, len: usize) -> usize {
    let (trial, full) = ((after * 2).max(LEAST_TRIAL), window::<A>() - 1);
    let longest = LONGEST_TRIAL.min(full / TRIALS_PER_WINDOW).min(len / TRIALS_PER_SLICE);
    if trial <= longest { trial } else { full }
}

impl Cut {
    /// The cut to try once a warm-up of `failed` fell short, if it would beat the scalar loop.
    #[inline(always)]
    pub fn new<A: Vectors>(
        failed: usize,
        len: usize,
        lanes: usize,
        of_bytes: bool,
    ) -> Option<Self> {
        let warm_up = next_warm_up::<A>(failed, len);
        // Events are read a whole block at a time, so the last stripe needs some to over-read.
        let read = |stride: usize| (warm_up + stride).next_multiple_of(BLOCK);
        let mut stride = len.checked_sub(warm_up)? / lanes;
        while stride > 0 && read(stride) > len - stride * (lanes - 1) {
            stride -= 1;
        }
        let stride = staggered(stride, of_bytes);
        let cost = (warm_up + stride).saturating_mul(A::ROW_COST).saturating_add(SET_UP_COST);
        let rereads_little = of_bytes || read(stride) - stride <= stride / EVENTS_PER_REREAD;
        let is_trial = warm_up < window::<A>() - 1;
        (rereads_little && cost < warm_up + stride * lanes).then_some(Self {
            warm_up,
            stride,
            is_trial,
        })
    }
}

/// Shortens a stride that would put many stripes in one cache set. The scalar
/// loop takes the difference, so only long stripes can afford the best spread.
fn staggered(stride: usize, of_bytes: bool) -> usize {
    if stride >= LONG_STRIPE_LINES * CACHE_LINE {
        return stride - (stride - CACHE_LINE) % (2 * CACHE_LINE);
    }
    // Bytes are transposed in place, which visits each cache line four times.
    let margin = stride.div_ceil(ALIASING_MARGIN);
    let into_margin = (stride + margin) % ALIASING_BYTES;
    if of_bytes && into_margin < 2 * margin { stride.saturating_sub(into_margin) } else { stride }
}
