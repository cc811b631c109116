//! From a run of bytes per stripe to a vector per row.

use fearless_simd::prelude::*;
use fearless_simd::u8x16;

use super::lane::Lane;

/// Bytes in a 128-bit block: the widest shuffle that every instruction set does in one step.
pub const BLOCK: usize = 16;

/// One byte of each symbol, by stripe and then by row.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Staged(pub [[u8; 64]; 64]);

/// Fills `rows`, which come in whole blocks.
#[inline(never)]
pub fn transpose<S: Simd, L: Lane>(simd: S, staged: &Staged, rows: &mut [L::Vector<S>]) {
    simd.vectorize(
        #[inline(always)]
        || {
            for (column, rows) in rows.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate().take(4) {
                block::<S, L>(simd, staged, column, rows);
            }
        },
    );
}

/// Transposes a square of lanes within each 128-bit block. A lane wider than a
/// byte then holds several successive rows, which are peeled off.
#[inline(always)]
fn block<S: Simd, L: Lane>(
    simd: S,
    staged: &Staged,
    column: usize,
    rows: &mut [L::Vector<S>; BLOCK],
) {
    let width = size_of::<L>();
    let side = BLOCK / width;
    let mut square = [L::Vector::<S>::splat(simd, L::DEAD); BLOCK];
    macro_rules! gather {
        ($($index:literal)*) => {$(
            if $index < side {
                square[$index] = gather::<S>(simd, &staged.0[$index..], side, column).bitcast();
            }
        )*};
    }
    gather!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    macro_rules! shuffle {
        ($($index:literal)*) => {{
            let before = square;
            $(if $index < side / 2 {
                (square[2 * $index], square[2 * $index + 1]) = unpack::<S, L>(simd, before[$index], before[$index + side / 2]);
            })*
        }};
    }
    // Each perfect shuffle moves one bit of the lane's index into the vector's.
    shuffle!(0 1 2 3 4 5 6 7);
    shuffle!(0 1 2 3 4 5 6 7);
    if side >= 8 {
        shuffle!(0 1 2 3 4 5 6 7);
    }
    if side >= 16 {
        shuffle!(0 1 2 3 4 5 6 7);
    }
    for (index, row) in rows.iter_mut().enumerate() {
        let lanes = square[index / width];
        *row = if width == 1 {
            lanes
        } else {
            (lanes >> (8 * (index % width) as u32)) & L::wrapping(0xff)
        };
    }
}

/// One block each from stripes that are `apart`. They are joined in registers: a
/// wide load would stall on narrow stores.
#[inline(always)]
fn gather<S: Simd>(simd: S, stripes: &[[u8; 64]], apart: usize, column: usize) -> S::u8s {
    let part = |part: usize| u8x16::simd_from(simd, stripes[part * apart].as_chunks().0[column]);
    match S::u8s::LEN {
        16 => S::u8s::from_slice(simd, part(0).as_slice()),
        32 => S::u8s::from_slice(simd, part(0).combine(part(1)).as_slice()),
        _ => S::u8s::from_slice(
            simd,
            part(0).combine(part(1)).combine(part(2).combine(part(3))).as_slice(),
        ),
    }
}

/// Interleaves the lanes of `a` and `b` within each 128-bit block. Each width has
/// its own spelling that takes one instruction per half: on AVX2, LLVM folds the
/// two swizzles and the select into an unpack.
#[inline(always)]
fn unpack<S: Simd, L: Lane>(
    simd: S,
    a: L::Vector<S>,
    b: L::Vector<S>,
) -> (L::Vector<S>, L::Vector<S>) {
    if S::u8s::LEN == BLOCK {
        return a.interleave(b);
    }
    let sources = const { &unpack_sources(size_of::<L>()) };
    let low = S::u8s::from_slice(simd, &sources[..S::u8s::LEN]);
    let high = low + BLOCK as u8 / 2;
    let (a, b) = (a.to_bytes(), b.to_bytes());
    if S::u8s::LEN == 64 {
        return (a.concat_swizzle_dyn(b, low).bitcast(), a.concat_swizzle_dyn(b, high).bitcast());
    }
    let (from_a, low, high) = (low.simd_lt(64), low & 15, high & 15);
    (
        from_a.select(a.swizzle_dyn_within_blocks(low), b.swizzle_dyn_within_blocks(low)).bitcast(),
        from_a
            .select(a.swizzle_dyn_within_blocks(high), b.swizzle_dyn_within_blocks(high))
            .bitcast(),
    )
}

/// Where each byte of the low half comes from: 0 to 63 are in `a`, and 64 on in `b`.
const fn unpack_sources(width: usize) -> [u8; 64] {
    let mut sources = [0; 64];
    let mut byte = 0;
    while byte < 64 {
        let (block, lane) = (byte / BLOCK, byte % BLOCK / width);
        sources[byte] = (lane % 2 * 64 + block * BLOCK + lane / 2 * width + byte % width) as u8;
        byte += 1;
    }
    sources
}
