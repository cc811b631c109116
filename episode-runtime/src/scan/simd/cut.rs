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

/// The cuts of `len` events that would beat the scalar loop, in the order to try them.
pub fn cuts(len: usize, lanes: usize, plan: &Plan) -> impl Iterator<Item = Cut> + Clone {
    let full = (plan.window as usize - 1).next_multiple_of(BLOCK);
    // Short enough that little is lost if they all fail.
    let trials = [256, 1024, 4096, 16384, 65536]
        .into_iter()
        .filter(move |&short| short * 4 <= full && short * 64 <= len);
    trials.chain([full]).filter_map(move |warm_up| {
        // Events are staged a whole block at a time, so leave some to over-read.
        let stride = len.checked_sub(warm_up)?.checked_sub(BLOCK)? / lanes;
        let stride = staggered(stride);
        // In scalar steps. A word takes several nodes at once, and a row takes each alone.
        let row_cost = 2 + plan.nodes / (3 * plan.packing.ones.len());
        let cost = (warm_up + stride).saturating_mul(row_cost).saturating_add(SET_UP_COST);
        // Warming up reads events twice, and guards may be costly.
        let rereads_little = plan.reads_bytes || warm_up <= stride / 8;
        (rereads_little && cost < stride * lanes).then_some(Cut {
            warm_up,
            stride,
            is_trial: warm_up < full,
        })
    })
}

/// Stripes an odd number of cache lines apart fall in different cache sets. Only
/// long ones can afford to leave the difference to the scalar loop.
fn staggered(stride: usize) -> usize {
    if stride < 512 * CACHE_LINE {
        return stride;
    }
    stride - (stride - CACHE_LINE) % (2 * CACHE_LINE)
}
