//! Where to cut a slice into stripes, and whether to.

use super::prefetch::CACHE_LINE;
use super::transpose::BLOCK;
use crate::plan::Plan;

/// Clearing a tile and moving the state in and out, in scalar steps.
const SET_UP_COST: usize = 400;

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

fn full_warm_up(plan: &Plan) -> usize {
    (plan.window as usize - 1).next_multiple_of(BLOCK)
}

/// Whether `len` events repay setting up and warming up this many stripes, rather than half.
#[inline]
pub fn suits(len: usize, lanes: usize, plan: &Plan) -> bool {
    len / lanes / 6 >= full_warm_up(plan).max(2 * BLOCK)
}

/// The cuts of `len` events that would beat the scalar loop, in the order to try them.
pub fn cuts(
    len: usize,
    lanes: usize,
    plan: &Plan,
    of_bytes: bool,
) -> impl Iterator<Item = Cut> + Clone {
    let full = full_warm_up(plan);
    // Short enough that little is lost if they all fail.
    let trials = [256, 1024, 4096, 16384, 65536]
        .into_iter()
        .filter(move |&short| short * 4 <= full && short * 64 <= len);
    trials.chain([full]).filter_map(move |warm_up| {
        // Events are read a whole block at a time, so leave some to over-read.
        let stride = len.checked_sub(warm_up)?.checked_sub(BLOCK)? / lanes;
        let stride = staggered(stride, of_bytes);
        // In scalar steps. A word takes several nodes at once, and a row takes each alone.
        let row_cost = 2 + plan.nodes / (3 * plan.packing.ones.len());
        let cost = (warm_up + stride).saturating_mul(row_cost).saturating_add(SET_UP_COST);
        // Warming up reads events twice, and guards may be costly.
        let rereads_little = of_bytes || warm_up <= stride / 4;
        (rereads_little && cost < stride * lanes).then_some(Cut {
            warm_up,
            stride,
            is_trial: warm_up < full,
        })
    })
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
