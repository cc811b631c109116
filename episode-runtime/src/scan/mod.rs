//! Counting a slice: skip where nothing starts, use SIMD where it pays, and
//! take the rest one event at a time.

mod isa;
mod kernel;
#[cfg(feature = "simd")]
mod simd;

pub use isa::Isa;
pub use kernel::{Kernel, Lanes, NoLanes, Row, Tile};

use crate::plan::Array;
use crate::state::Packed;
use crate::symbol::Symbol;
use crate::{EventWindow, Reads};

/// Below this many events, looking for a faster way takes longer than it saves.
const SHORT: usize = 256;

/// Takes the events, and counts the windows that end on them.
#[inline(always)]
pub(crate) fn count<M: Reads<E> + EventWindow, E>(
    isa: Isa,
    state: &mut M::__State,
    events: &[E],
) -> M::__Counts {
    let mut counts = M::__Counts::ZERO;
    if events.len() < SHORT {
        one_by_one::<M, E>(state, &mut counts, events);
    } else {
        in_stretches::<M, E>(isa, state, &mut counts, events);
    }
    counts
}

/// Takes the events, and counts nothing.
#[inline(always)]
pub(crate) fn advance<M: Reads<E> + EventWindow, E>(
    isa: Isa,
    state: &mut M::__State,
    events: &[E],
) {
    if events.len() < 16 * SHORT {
        events.iter().for_each(|event| M::__step(state, Symbol(M::__read(event)), ()));
    } else {
        count::<M, E>(isa, state, events);
    }
}

fn in_stretches<M: Reads<E> + EventWindow, E>(
    isa: Isa,
    state: &mut M::__State,
    counts: &mut M::__Counts,
    mut events: &[E],
) {
    let plan = &M::__PLAN;
    let window = usize::try_from(plan.window).unwrap_or(usize::MAX);
    let worth_skipping = window.saturating_mul(8).saturating_add(2 * SHORT);
    // Long enough that warming up the stripes is a small part of a stretch.
    let longest = window.saturating_mul(1024).max(1 << 18);
    let mut stretch = longest;
    while !events.is_empty() {
        let quiet = quiet_len::<M, E>(isa, events);
        if quiet >= worth_skipping && !state.is_idle(plan) {
            // What is under way leaves the window within this many events.
            busy::<M, E>(isa, state, counts, &events[..window]);
        }
        if state.is_idle(plan) {
            events = &events[quiet..];
        }
        // After a quiet spell, expect another right after the event that ended it.
        stretch = if quiet >= worth_skipping {
            1
        } else {
            stretch.max(worth_skipping).saturating_mul(4).min(longest)
        };
        // A short remainder joins this stretch rather than warming up on its own.
        let (now, later) =
            events.split_at(if events.len() / 2 < stretch { events.len() } else { stretch });
        busy::<M, E>(isa, state, counts, now);
        events = later;
    }
}

#[inline(never)]
fn busy<M: Reads<E> + EventWindow, E>(
    isa: Isa,
    state: &mut M::__State,
    counts: &mut M::__Counts,
    events: &[E],
) {
    let scanned = M::__Kernel::scan::<M, E>(isa, state, counts, events);
    one_by_one::<M, E>(state, counts, &events[scanned..]);
}

#[inline(always)]
fn one_by_one<M: Reads<E> + EventWindow, E>(
    state: &mut M::__State,
    counts: &mut M::__Counts,
    events: &[E],
) {
    // Copies, which the compiler is free to keep in registers.
    let (mut local_state, mut local_counts) = (*state, *counts);
    for event in events {
        M::__step(&mut local_state, Symbol(M::__read(event)), ());
        M::__tally(&local_state, &mut local_counts);
    }
    (*state, *counts) = (local_state, local_counts);
}

/// The number of leading events that start no episode.
pub(crate) fn quiet_len<M: Reads<E>, E>(isa: Isa, events: &[E]) -> usize {
    #[cfg(feature = "simd")]
    let skipped = simd::quiet_blocks::<M, E>(isa, events);
    #[cfg(not(feature = "simd"))]
    let (skipped, _) = (0, isa);
    skipped
        + events[skipped..]
            .iter()
            .take_while(|event| !M::__starts(&Symbol(M::__read(event))))
            .count()
}

#[cfg(feature = "rayon")]
pub(crate) fn in_parallel<M: Reads<E> + EventWindow, E: Sync>(events: &[E]) -> crate::Counts<M> {
    use rayon::prelude::*;

    let overlap = M::WINDOW - 1;
    let windows = events.len().saturating_sub(overlap);
    // Several shards per thread even out the load, as long as each repays its overlap.
    let threads = rayon::current_num_threads();
    let repaying = overlap.saturating_mul(1024).min(windows.div_ceil(threads));
    let shard = (windows / (threads * 8)).max(repaying).max(overlap).max(1 << 18);
    (0..windows.div_ceil(shard))
        .into_par_iter()
        .map(|index| &events[index * shard..])
        .map(|rest| M::count(&rest[..rest.len().min(shard.saturating_add(overlap))]))
        .sum()
}
