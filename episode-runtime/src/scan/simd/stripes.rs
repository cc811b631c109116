//! Driving tiles down the stripes of a slice.

use core::ops::Range;

use fearless_simd::prelude::*;

use super::clock::clock;
use super::cut::{Cut, suits};
use super::hits::{Hits, tally};
use super::lane::Lane;
use super::prefetch::look_ahead;
use super::stage::{Staged, stage};
use super::tile::Buffers;
use super::transpose::{BLOCK, transpose};
use crate::plan::Array;
use crate::scan::isa::{Isa, dispatch};
use crate::scan::{Kernel, Lanes, is_short};
use crate::state::Packed;
use crate::{EventWindow, Reads};

impl<
    L: Lane,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
> Kernel for Lanes<L, ROWS, SYMBOL, NODES, CARRIES, ENDS>
{
    #[inline]
    fn scan<M: Reads<E> + EventWindow, E>(
        isa: Isa,
        state: &mut M::__State,
        counts: &mut M::__Counts,
        events: &[E],
        lead_in: usize,
    ) -> usize {
        if is_short(events.len(), &M::__PLAN) {
            return 0;
        }
        let isa = match isa {
            Isa::Best if !suits(events.len(), 64 / size_of::<L>(), &M::__PLAN) => Isa::Avx2,
            isa => isa,
        };
        dispatch!(isa, simd => Self::scan_with::<_, M, E>(simd, state, counts, events, lead_in))
            .unwrap_or(0)
    }
}

impl<
    L: Lane,
    const ROWS: usize,
    const SYMBOL: usize,
    const NODES: usize,
    const CARRIES: usize,
    const ENDS: usize,
> Lanes<L, ROWS, SYMBOL, NODES, CARRIES, ENDS>
{
    #[inline(never)]
    fn scan_with<S: Simd, M: Reads<E> + EventWindow, E>(
        simd: S,
        state: &mut M::__State,
        counts: &mut M::__Counts,
        events: &[E],
        lead_in: usize,
    ) -> usize {
        let (plan, lanes) = (&M::__PLAN, L::Vector::<S>::LEN);
        let of_bytes = M::__bytes(events).is_some();
        let mut next = Cut::new(0, events.len(), lanes, plan, of_bytes);
        if next.is_none() {
            return 0;
        }
        let zero = L::Vector::<S>::splat(simd, L::wrapping(0));
        let dead = L::Vector::<S>::splat(simd, L::DEAD);
        let mut tile = Buffers::<S, L, _, _, _, _, _> {
            simd,
            height: 0,
            ahead: core::ptr::null(),
            clock: const { &clock::<L, ROWS>(M::__PLAN.window as u32) },
            symbols: [[zero; ROWS]; SYMBOL],
            deadlines: [zero; NODES],
            carries: [[zero; ROWS]; CARRIES],
            hits: [Hits::NONE; ENDS],
        };

        while let Some(cut) = next {
            tile.deadlines.fill(dead);
            for &(slot, vector) in plan.packing.vectors {
                let deadline = plan.window.saturating_sub(state.block(plan, slot.into()));
                tile.deadlines[usize::from(vector)][0] = L::from_deadline(deadline as u32);
            }
            let mut sums = M::__Counts::of(S::u64s::splat(simd, 0));
            let tried = if cut.is_trial { cut.warm_up } else { 0 };
            if cut.is_trial {
                Self::run::<S, M, E>(&mut tile, events, cut, lead_in, 0..tried, sums.as_mut());
                if tile.deadlines.iter().any(|node| node.as_slice().contains(&L::DEAD)) {
                    next = Cut::new(cut.warm_up, events.len(), lanes, plan, of_bytes);
                    continue;
                }
            }
            let rest = tried..cut.warm_up + cut.stride;
            Self::run::<S, M, E>(&mut tile, events, cut, lead_in, rest, sums.as_mut());

            for (count, sums) in counts.as_mut().iter_mut().zip(sums.as_mut()) {
                *count += sums.as_slice().iter().sum::<u64>();
            }
            for &(slot, vector) in plan.packing.vectors {
                let deadline = u64::from(tile.deadlines[usize::from(vector)][lanes - 1].deadline());
                state.set_age(
                    plan,
                    slot.into(),
                    if deadline == 0 { u64::MAX } else { plan.window - deadline },
                );
            }
            return cut.warm_up + cut.stride * lanes;
        }
        0
    }

    fn run<S: Simd, M: Reads<E>, E>(
        tile: &mut Buffers<S, L, ROWS, SYMBOL, NODES, CARRIES, ENDS>,
        events: &[E],
        cut: Cut,
        lead_in: usize,
        rows: Range<usize>,
        sums: &mut [S::u64s],
    ) {
        let (simd, lanes) = (tile.simd, L::Vector::<S>::LEN);
        let mut staged = [Staged::EMPTY; SYMBOL];
        for first in rows.clone().step_by(ROWS) {
            tile.height = (rows.end - first).min(ROWS);
            let padded = tile.height.next_multiple_of(BLOCK);
            tile.ahead = look_ahead(simd, events, (lanes, cut.stride), (first, ROWS));
            if let Some(bytes) = M::__bytes(events) {
                transpose::<S, L>(
                    simd,
                    &bytes[first..],
                    cut.stride,
                    &mut tile.symbols[0][..padded],
                );
            } else {
                stage::<S, L, M, E, ROWS, SYMBOL>(
                    simd,
                    events,
                    cut.stride,
                    (first, padded),
                    tile.ahead.wrapping_add(ROWS * lanes),
                    &mut staged,
                );
                for (staged, symbols) in staged.iter().zip(&mut tile.symbols) {
                    transpose::<S, L>(
                        simd,
                        staged.0.as_flattened(),
                        Staged::STRIDE,
                        &mut symbols[..padded],
                    );
                }
            }
            M::__passes(tile);
            let bounds = [lead_in, cut.warm_up, rows.end]
                .map(|row| row.saturating_sub(first).min(ROWS) as u8);
            tally::<S, L, M, ROWS, ENDS>(simd, &tile.hits, bounds, sums);
        }
    }
}
