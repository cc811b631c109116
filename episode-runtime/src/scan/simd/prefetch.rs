//! Fetching the next slice while this one is scanned.
//!
//! There are more stripes than the hardware's prefetcher follows. So each tile
//! fetches as many events from after the slice as it reads, in order. Fetches in
//! a burst would stall, so they go where the time goes: the first pass fetches
//! one byte per event, and staging the rest of any larger events.

use fearless_simd::prelude::*;

pub const CACHE_LINE: usize = 64;

/// Only a hint, so any address will do.
#[inline(always)]
pub fn prefetch<S: Simd>(_simd: S, _address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = _simd.level().as_sse2() {
        use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn fetch(_sse2: Sse2, line: *const i8) {
                _mm_prefetch::<_MM_HINT_T1>(line);
            }
        );
        fetch(sse2, _address.cast());
    }
}
