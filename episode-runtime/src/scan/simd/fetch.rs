//! Asking for a cache line before it is needed, which about doubles the speed of `count`
//! on input that is not in the cache.

pub(super) const CACHE_LINE: usize = 64;

/// Only a hint, so any address will do.
#[inline(always)]
pub(super) fn prefetch(_address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = const { fearless_simd::Level::baseline() }.as_sse2() {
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
