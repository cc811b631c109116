//! Cutting a slice into stripes, and driving tiles down them.

use core::ops::Range;

use fearless_simd::prelude::*;

use super::lane::Lane;
use super::tile::{Buffers, Hits, row_bytes};
use super::transpose::{BLOCK, Staged, transpose};
use crate::plan::Plan;
use crate::state::Packed;
use crate::{EventWindow, Reads};

/// Clearing a tile and moving the state in and out, in scalar steps.
const SET_UP_COST: usize = 400;

/// Lane `i` reads `warm_up + stride` events from `i * stride` on, and counts the
/// last `stride`. Lane 0 carries on from the scalar state, so it counts them all.
#[derive(Clone, Copy)]
struct Cut {
    warm_up: usize,
    stride: usize,
}

impl Cut {
    /// `None` if the slice is too short to repay the warm-up.
    fn new(len: usize, lanes: usize, warm_up: usize, plan: &Plan) -> Option<Self> {
        // Events are staged a whole block at a time, so leave some to over-read.
        let stride = len.checked_sub(warm_up)?.checked_sub(BLOCK)? / lanes;
        // In scalar steps. A word takes several nodes at once, and a row takes each alone.
        let row_cost = 2 + plan.nodes / (3 * plan.packing.ones.len());
        let cost = (warm_up + stride).saturating_mul(row_cost).saturating_add(SET_UP_COST);
        // Warming up reads events twice, and guards may be costly.
        let rereads_little = plan.reads_bytes || warm_up <= stride / 8;
        (rereads_little && cost < stride * lanes).then_some(Self { warm_up, stride })
    }
}

/// Counts all but a short tail of `events`, or none of them, and returns how many.
#[inline(never)]
pub fn scan<
    S,
    L,
    M,
    E,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
>(
    simd: S,
    state: &mut M::__State,
    counts: &mut M::__Counts,
    events: &[E],
) -> usize
where
    S: Simd,
    L: Lane,
    M: Reads<E> + EventWindow,
{
    let plan = &M::__PLAN;
    let lanes = L::Vector::<S>::LEN;
    let full = (plan.window as usize - 1).next_multiple_of(BLOCK);
    // A node that is alive after a shorter warm-up is exact too: what came
    // before could only start earlier. Trying costs little beside a long window.
    let trials = [256, 1024, 4096, 16384, 65536]
        .into_iter()
        .filter(|&short| short * 4 <= full && short * 64 <= events.len());
    let mut cuts = trials
        .chain([full])
        .filter_map(|warm_up| Cut::new(events.len(), lanes, warm_up, plan))
        .peekable();
    if cuts.peek().is_none() {
        return 0;
    }

    let dead = L::Vector::<S>::splat(simd, L::DEAD);
    let mut staged = [Staged([[0; 64]; 64]); SYMBOL];
    let mut tile = Buffers::<S, L, ROWS, SYMBOL, NODES, CARRIES, ENDS> {
        simd,
        clock: [[dead; 2]; ROWS],
        height: 0,
        symbols: [[dead; ROWS]; SYMBOL],
        deadlines: [dead; NODES],
        carries: [[dead; ROWS]; CARRIES],
        hits: [Hits([[0; 8]; ROWS]); ENDS],
    };
    simd.vectorize(
        #[inline(always)]
        || {
            let mut clock = dead;
            for row in &mut tile.clock {
                *row = [clock, clock + L::wrapping(plan.window as u32)];
                clock += L::wrapping(1);
            }
        },
    );
    let mut run = |tile: &mut Buffers<S, L, ROWS, SYMBOL, NODES, CARRIES, ENDS>,
                   counts: &mut [u64],
                   cut: Cut,
                   rows: Range<usize>| {
        let counted_lanes = if rows.start < cut.warm_up { first_lane(lanes) } else { u64::MAX };
        for first in rows.clone().step_by(ROWS) {
            tile.height = (rows.end - first).min(ROWS);
            let blocks = tile.height.next_multiple_of(BLOCK);
            stage::<S, L, M, E, ROWS, SYMBOL>(
                simd,
                &events[first..],
                events.as_ptr_range().end.wrapping_add(first * lanes),
                cut.stride,
                blocks,
                &mut staged,
            );
            for (staged, symbols) in staged.iter().zip(&mut tile.symbols) {
                transpose::<S, L>(simd, staged, &mut symbols[..blocks]);
            }
            M::__passes(tile);
            tally::<S, L, ROWS>(
                simd,
                plan.targets,
                &mut tile.hits,
                tile.height,
                counted_lanes,
                counts,
            );
        }
    };

    for cut in cuts {
        tile.deadlines.fill(dead);
        for &(slot, vector) in plan.packing.vectors {
            let deadline = plan.window.saturating_sub(state.block(plan, slot.into()));
            tile.deadlines[usize::from(vector)][0] = L::from_deadline(deadline as u32);
        }
        let mut found = *counts;
        run(&mut tile, found.as_mut(), cut, 0..cut.warm_up);
        if cut.warm_up < full
            && tile.deadlines.iter().any(|node| node.as_slice().contains(&L::DEAD))
        {
            continue;
        }
        run(&mut tile, found.as_mut(), cut, cut.warm_up..cut.warm_up + cut.stride);

        *counts = found;
        for &(slot, vector) in plan.packing.vectors {
            let deadline = tile.deadlines[usize::from(vector)][lanes - 1].deadline();
            state.set_age(
                plan,
                slot.into(),
                if deadline == 0 { u64::MAX } else { plan.window - u64::from(deadline) },
            );
        }
        return cut.warm_up + cut.stride * lanes;
    }
    0
}

/// Selects lane 0 of each row in a word of [`Hits`].
fn first_lane(lanes: usize) -> u64 {
    (0..u64::BITS).step_by(8 * row_bytes(lanes)).map(|bit| 1 << bit).sum()
}

/// Reads the next `height` events of each stripe into symbols.
#[inline(always)]
fn stage<S: Simd, L: Lane, M: Reads<E>, E, const ROWS: usize, const SYMBOL: usize>(
    simd: S,
    events: &[E],
    ahead: *const E,
    stride: usize,
    height: usize,
    staged: &mut [Staged; SYMBOL],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let lanes = L::Vector::<S>::LEN;
            for lane in 0..lanes {
                let stripe = &events[lane * stride..];
                if height == ROWS {
                    for line in 0..(ROWS * size_of::<E>()).div_ceil(64) {
                        super::prefetch(
                            simd,
                            ahead.wrapping_add(lane * ROWS).wrapping_byte_add(64 * line),
                        );
                    }
                    read::<M, E, ROWS, SYMBOL>(stripe, 0, lane, staged);
                } else {
                    for first in (0..height).step_by(BLOCK) {
                        read::<M, E, BLOCK, SYMBOL>(stripe, first, lane, staged);
                    }
                }
            }
        },
    );
}

/// Of fixed length, so that it compiles to a vector copy or vector compares.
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

/// Adds up, for each target, the windows that contain all its episodes.
#[inline(never)]
fn tally<S: Simd, L: Lane, const ROWS: usize>(
    simd: S,
    targets: &[&[u16]],
    hits: &mut [Hits<ROWS>],
    height: usize,
    counted_lanes: u64,
    counts: &mut [u64],
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let row_bytes = row_bytes(L::Vector::<S>::LEN);
            if height < ROWS {
                hits.iter_mut().for_each(|hits| {
                    hits.0.as_flattened_mut()[height * row_bytes..ROWS * row_bytes].fill(0)
                });
            }
            let vectors = (ROWS * row_bytes).div_ceil(S::u8s::LEN);
            let counted = S::u64s::splat(simd, counted_lanes).to_bytes();
            for (count, episodes) in counts.iter_mut().zip(targets) {
                let mut shared = [counted; 8];
                for &episode in *episodes {
                    let bits = hits[usize::from(episode)].0.as_flattened();
                    for index in 0..vectors {
                        shared[index] &=
                            S::u8s::from_slice(simd, &bits[index * S::u8s::LEN..][..S::u8s::LEN]);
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
