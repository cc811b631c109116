//! Driving tiles down the stripes of a slice.

use core::ops::Range;

use fearless_simd::prelude::*;

use super::cut::{Cut, suits};
use super::hits::{Hits, mark, tally};
use super::lane::{Lane, Vector};
use super::look_ahead::look_ahead;
use super::stage::{Staged, stage};
use super::tile::Buffers;
use super::transpose::{BLOCK, transpose};
use crate::automaton::{Aging, Array, Tester};
use crate::scan::isa::{Isa, dispatch};
use crate::scan::{Kernel, Output, Striped, Vectors, tuning};

const WIDEST_VECTOR_BYTES: usize = 64;

impl<A: Vectors> Kernel<A> for Striped {
    const ROW_COST: usize = A::ROW_COST;

    #[inline]
    fn scan<E>(isa: Isa, state: &mut impl Aging<A>, events: &[E], output: Output<'_>) -> usize
    where
        A: Tester<E>,
    {
        if tuning::is_short::<A>(events.len()) {
            return 0;
        }
        let columns = A::Symbol::LEN + A::Carries::LEN;
        let vectors = A::Nodes::LEN + A::Counts::LEN + columns * A::Rows::LEN;
        let widest_pays = vectors * WIDEST_VECTOR_BYTES <= tuning::stripes::WIDEST_STACK_BYTES
            && suits::<A>(events.len(), WIDEST_VECTOR_BYTES / size_of::<A::Lane>());
        let isa = if isa == Isa::Best && !widest_pays { Isa::Avx2 } else { isa };
        dispatch!(isa, simd => scan::<_, A, E>(simd, state, events, output)).unwrap_or(0)
    }
}

#[inline(never)]
fn scan<S: Simd, A: Vectors + Tester<E>, E>(
    simd: S,
    state: &mut impl Aging<A>,
    events: &[E],
    mut output: Output<'_>,
) -> usize {
    let (window, lanes) = (A::PLAN.window, Vector::<S, A>::LEN);
    let cut_after =
        |failed| Cut::new::<A>(failed, events.len(), lanes, A::__bytes(events).is_some());
    let mut next = cut_after(0);
    if next.is_none() {
        return 0;
    }
    let zero = Vector::<S, A>::splat(simd, A::Lane::wrapping(0));
    let mut tile = Buffers::<S, A> {
        simd,
        height: 0,
        ahead: core::ptr::null(),
        symbols: &mut A::Symbol::of(A::Rows::of(zero)),
        deadlines: &mut A::Nodes::of(zero),
        carries: &mut A::Carries::of(A::Rows::of(zero)),
        hits: &mut A::Ends::of(Hits::none()),
    };

    while let Some(cut) = next {
        let deadlines = tile.deadlines.as_mut();
        deadlines.fill(Vector::<S, A>::splat(simd, A::Lane::DEAD));
        state.each_age(|node, age| {
            let deadline = A::Lane::from_deadline(window.saturating_sub(age) as u32);
            deadlines[usize::from(A::VECTOR_OF[node])][0] = deadline;
        });
        let mut sums = A::Counts::of(S::u64s::splat(simd, 0));
        let tried = if cut.is_trial { cut.warm_up } else { 0 };
        if cut.is_trial {
            let has_dead = |node: &Vector<S, A>| node.as_slice().contains(&A::Lane::DEAD);
            if !run(&mut tile, events, cut, 0..tried, sums.as_mut(), &mut output) {
                return 0;
            } else if tile.deadlines.as_ref().iter().any(has_dead) {
                next = cut_after(cut.warm_up);
                continue;
            }
        }
        let rest = tried..cut.warm_up + cut.stride;
        if !run(&mut tile, events, cut, rest, sums.as_mut(), &mut output) {
            return 0;
        }

        if let Output::Counts { targets, .. } = output {
            for (count, sums) in targets.iter_mut().zip(sums.as_ref()) {
                *count += sums.as_slice().iter().sum::<u64>();
            }
        }
        let deadlines = tile.deadlines.as_ref();
        state.set_ages(|node| {
            match deadlines[usize::from(A::VECTOR_OF[node])][lanes - 1].deadline() {
                0 => u64::MAX,
                deadline => window - u64::from(deadline),
            }
        });
        return cut.warm_up + cut.stride * lanes;
    }
    0
}

/// Takes some rows of every stripe. Returns false if it gave up.
fn run<S: Simd, A: Vectors + Tester<E>, E>(
    tile: &mut Buffers<'_, S, A>,
    events: &[E],
    cut: Cut,
    rows: Range<usize>,
    sums: &mut [S::u64s],
    output: &mut Output<'_>,
) -> bool {
    let (simd, lanes, most) = (tile.simd, Vector::<S, A>::LEN, A::Rows::LEN);
    let mut staged = A::Symbol::of(Staged::EMPTY);
    let mut marked = 0;
    for first in rows.clone().step_by(most) {
        tile.height = (rows.end - first).min(most);
        let padded = tile.height.next_multiple_of(BLOCK);
        tile.ahead = look_ahead(events, (lanes, cut.stride), (first, most));
        let symbols = tile.symbols.as_mut();
        if let Some(bytes) = A::__bytes(events) {
            let rows = &mut symbols[0].as_mut()[..padded];
            transpose::<S, A::Lane>(simd, &bytes[first..], cut.stride, rows);
        } else {
            let ahead = tile.ahead.wrapping_add(most * lanes);
            stage::<S, A, E>(simd, events, cut.stride, (first, padded), ahead, staged.as_mut());
            for (staged, symbols) in staged.as_ref().iter().zip(symbols) {
                let rows = &mut symbols.as_mut()[..padded];
                transpose::<S, A::Lane>(simd, staged.0.as_flattened(), Staged::STRIDE, rows);
            }
        }
        A::passes(tile);
        match output {
            Output::Counts { lead_in, .. } => {
                let bounds = [*lead_in, cut.warm_up, rows.end];
                let bounds = bounds.map(|row| row.saturating_sub(first).min(most) as u8);
                tally::<S, A>(simd, tile.hits, bounds, sums);
            }
            Output::Ends(ends) => {
                marked += mark::<S, A>(simd, tile.hits, cut, (first, tile.height), ends);
                if marked * tuning::CROWDED > (first + most) * lanes {
                    return false;
                }
            }
        }
    }
    true
}
