//! Counting a slice: skip where nothing starts, use SIMD where it pays, and
//! take the rest one event at a time.

mod isa;
mod kernel;
#[cfg(feature = "simd")]
mod simd;

pub use isa::Isa;
pub use kernel::{Kernel, Lanes, NoLanes, Row, Tile};

use self::kernel::LEAST_TRIAL;
use crate::plan::{Array, Plan};
use crate::state::Packed;
use crate::symbol::Symbol;
use crate::tally::Tally;
use crate::{EventWindow, Reads};

/// A quiet spell this long, beyond a few windows, repays leaving the scan.
const WORTH_SKIPPING: usize = 768;
/// This stretch and the next, which is being prefetched, fit a small L2 cache.
/// Its stripes are an odd number of cache lines, so they fall in different sets.
const STRETCH_BYTES: usize = 32 * 67 * 64;

/// Whether looking for a faster way would take longer than it saves. Stripes warm
/// up on a window's events each, or on fewer if the window is long.
#[inline(always)]
fn is_short(len: usize, plan: &Plan) -> bool {
    len < 160 + (plan.window.min(2048) as usize + 12) * plan.row_cost()
}

#[inline(always)]
pub(crate) fn feed<M: Reads<E> + EventWindow, E>(isa: Isa, tally: &mut Tally<M>, events: &[E]) {
    if is_short(events.len(), &M::__PLAN) {
        tally.push_all(events);
    } else {
        // A copy, so that the caller's tally is free to live in registers.
        let mut copy = *tally;
        in_stretches(isa, &mut copy, events);
        *tally = copy;
    }
}

#[inline(never)]
fn in_stretches<M: Reads<E> + EventWindow, E>(isa: Isa, tally: &mut Tally<M>, mut events: &[E]) {
    let plan = &M::__PLAN;
    let window = usize::try_from(plan.window).unwrap_or(usize::MAX);
    let worth_skipping = window.saturating_mul(8).saturating_add(WORTH_SKIPPING);
    // Long enough that warming up the stripes is a small part of the work.
    let longest = window.saturating_mul(2048).max(STRETCH_BYTES / size_of::<E>().clamp(1, 16));
    let mut stretch = longest;
    tally.end_batch();
    if events.len() < worth_skipping {
        return busy(isa, tally, events);
    }
    while !events.is_empty() {
        let mut quiet = quiet_len::<M, E>(isa, events);
        // After a quiet spell, expect another right after the event that ends it.
        stretch = if quiet >= worth_skipping {
            1
        } else {
            stretch.max(worth_skipping).saturating_mul(4).min(longest)
        };
        if quiet >= worth_skipping && !tally.state.is_idle(plan) {
            // Whatever is under way leaves the window within this many events.
            busy(isa, tally, &events[..window]);
            (events, quiet) = (&events[window..], quiet - window);
        }
        if tally.state.is_idle(plan) {
            tally.skip(quiet as u64);
            events = &events[quiet..];
        }
        // A short remainder joins this stretch rather than warming up on its own.
        let (now, later) =
            events.split_at(if events.len() / 2 < stretch { events.len() } else { stretch });
        busy(isa, tally, now);
        events = later;
    }
}

/// Takes every event. It starts and ends between batches.
#[inline(never)]
fn busy<M: Reads<E> + EventWindow, E>(isa: Isa, tally: &mut Tally<M>, events: &[E]) {
    // A short lead-in passes while the stripes warm up. A long one is a slice of its own.
    let apart = if tally.lead_in > LEAST_TRIAL as u64 { tally.lead_in } else { 0 };
    let (first, rest) = events.split_at(apart.min(events.len() as u64) as usize);
    for events in [first, rest] {
        let mut targets = M::__Counts::ZERO;
        let lead_in = tally.lead_in.min(LEAST_TRIAL as u64) as usize;
        let scanned =
            M::__Kernel::scan::<M, E>(isa, &mut tally.state, &mut targets, events, lead_in);
        tally.record(scanned as u64, targets);
        one_by_one(tally, &events[scanned..]);
    }
}

#[inline(never)]
fn one_by_one<M: Reads<E> + EventWindow, E>(tally: &mut Tally<M>, events: &[E]) {
    if !events.is_empty() {
        let mut copy = *tally;
        copy.push_all(events);
        *tally = copy;
    }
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
