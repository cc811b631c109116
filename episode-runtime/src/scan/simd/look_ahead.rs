//! Fetching events before they are needed.
//!
//! There are more stripes than the hardware's prefetcher follows. So each tile
//! fetches as many events from after the slice as it reads, in order. Fetches in
//! a burst would stall, so they go where the time goes: the first pass fetches
//! one byte per event, and staging the rest of any larger events.

use super::fetch::{CACHE_LINE, prefetch};

/// What is fetched further ahead than this may be evicted before it is read.
const CACHED_BYTES: usize = 1 << 20;
const TILES_AHEAD: usize = 4;

/// Where the tile of `rows` rows from `first` on should fetch from. Long windows
/// make slices too long to fetch a whole one ahead: each stripe's own next events
/// are then fetched here, and the tile gets an address that stays cached.
#[inline(always)]
pub fn look_ahead<E>(
    events: &[E],
    (lanes, stride): (usize, usize),
    (first, rows): (usize, usize),
) -> *const u8 {
    if size_of_val(events) <= CACHED_BYTES {
        return events.as_ptr_range().end.wrapping_add(first * lanes).cast();
    }
    for lane in 0..lanes {
        let next = events.as_ptr().wrapping_add(lane * stride + first + TILES_AHEAD * rows);
        for offset in (0..rows * size_of::<E>()).step_by(CACHE_LINE) {
            prefetch(next.cast::<u8>().wrapping_add(offset));
        }
    }
    events.as_ptr().cast()
}
