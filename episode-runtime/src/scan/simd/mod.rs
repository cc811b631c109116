//! The SIMD scan.
//!
//! State depends on the last w − 1 events alone. So a slice is cut into one
//! stripe per lane, each stripe is warmed up on the events before it, and tiles
//! are transposed so that one vector holds the next event of every stripe.

mod lane;
mod quiet;
mod stripes;
mod tile;
mod transpose;

pub(super) use quiet::quiet_blocks;

use super::isa::{Isa, dispatch};
use super::{Kernel, Lanes};
use crate::{EventWindow, Reads};

impl<
    L: lane::Lane,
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
    ) -> usize {
        if events.len() < super::SHORT {
            return 0;
        }
        dispatch!(isa, simd => {
            stripes::scan::<_, L, M, E, ROWS, SYMBOL, NODES, CARRIES, ENDS>(simd, state, counts, events)
        })
        .unwrap_or(0)
    }
}

/// Asks for the cache line of `event`. With a stream per lane, there are more
/// than the hardware's own prefetcher follows.
#[inline(always)]
fn prefetch<S: fearless_simd::Simd, E>(_simd: S, _event: *const E) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = _simd.level().as_sse2() {
        use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn fetch(_sse2: Sse2, line: *const i8) {
                _mm_prefetch::<_MM_HINT_T1>(line);
            }
        );
        fetch(sse2, _event.cast());
    }
}
