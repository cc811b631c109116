//! Where to cut a slice into stripes, and whether to.

use super::prefetch::CACHE_LINE;
use super::transpose::BLOCK;
use crate::plan::Plan;
use crate::scan::kernel::LEAST_TRIAL;

/// Clearing a tile and moving the state in and out, in scalar steps.
const SET_UP_COST: usize = 110;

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
pub fn suits(len: usize, lanes: usize, plan: &Plan) -> bool {
    len / lanes / 6 >= next_warm_up(0, len, plan).max(2 * BLOCK)
}

/// The warm-ups to try, shortest first. A trial is short enough that little is lost if all fail.
#[inline(always)]
fn next_warm_up(after: usize, len: usize, plan: &Plan) -> usize {
    let (trial, full) = ((after * 2).max(LEAST_TRIAL), plan.window as usize - 1);
    if trial <= 65536 && trial * 4 <= full && trial * 64 <= len { trial } else { full }
}

impl Cut {
    /// The cut to try once a warm-up of `failed` fell short, if it would beat the scalar loop.
    #[inline(always)]
    pub fn new(
        failed: usize,
        len: usize,
        lanes: usize,
        plan: &Plan,
        of_bytes: bool,
    ) -> Option<Self> {
        let warm_up = next_warm_up(failed, len, plan);
        // Events are read a whole block at a time, so the last stripe needs some to over-read.
        let read = |stride: usize| (warm_up + stride).next_multiple_of(BLOCK);
        let mut stride = len.checked_sub(warm_up)? / lanes;
        while stride > 0 && read(stride) > len - stride * (lanes - 1) {
            stride -= 1;
        }
        let stride = staggered(stride, of_bytes);
        let cost = (warm_up + stride).saturating_mul(plan.row_cost()).saturating_add(SET_UP_COST);
        // Warming up reads events twice, and guards may be costly.
        let rereads_little = of_bytes || read(stride) - stride <= stride / 4;
        let is_trial = warm_up < plan.window as usize - 1;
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
    if stride >= 512 * CACHE_LINE {
        return stride - (stride - CACHE_LINE) % (2 * CACHE_LINE);
    }
    // Bytes are transposed in place, which visits each cache line four times.
    let margin = stride.div_ceil(256);
    let into_margin = (stride + margin) % 1024;
    if of_bytes && into_margin < 2 * margin { stride.saturating_sub(into_margin) } else { stride }
}
