//! From a run of bytes per stripe to a vector per row.

use fearless_simd::prelude::*;
use fearless_simd::u8x16;

use super::lane::Lane;
use super::unpack::unpack;

/// Bytes in a 128-bit block: the widest shuffle that every instruction set does in one step.
pub const BLOCK: usize = 16;

/// Fills `rows`, which come in whole blocks, from stripes that start `stride` apart in `bytes`.
#[inline(never)]
pub fn transpose<S: Simd, L: Lane>(
    simd: S,
    bytes: &[u8],
    stride: usize,
    rows: &mut [L::Vector<S>],
) {
    // With the loop inside, the compiler works out every offset first and spills them.
    for (column, rows) in rows.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
        let bytes = &bytes[column * BLOCK..];
        simd.vectorize(
            #[inline(always)]
            move || block::<S, L>(simd, bytes, stride, rows),
        );
    }
}

/// Transposes a square of lanes within each 128-bit block. A lane wider than a
/// byte then holds several successive rows, which are peeled off.
#[inline(always)]
fn block<S: Simd, L: Lane>(simd: S, bytes: &[u8], stride: usize, rows: &mut [L::Vector<S>; BLOCK]) {
    let width = size_of::<L>();
    let side = BLOCK / width;
    // No real stride is near this. Knowing that no offset overflows, the compiler
    // drops the bounds check on each load.
    let stride = stride.min(usize::MAX / L::Vector::<S>::LEN / 2);
    // For each block of a vector, the stripes of its square.
    let len = (side - 1) * stride + BLOCK;
    let mut stripes = [&bytes[..len]; 4];
    for (part, stripes) in stripes.iter_mut().enumerate().take(S::u8s::LEN / BLOCK) {
        *stripes = &bytes[part * side * stride..][..len];
    }
    let mut square = [L::Vector::<S>::splat(simd, L::DEAD); BLOCK];
    // As loops, these two compile to copies through memory.
    macro_rules! load {
        ($($index:literal)*) => {
            $(if $index < side {
                square[$index] = gather(simd, &stripes, $index * stride).bitcast();
            })*
        };
    }
    macro_rules! shuffle {
        ($($index:literal)*) => {{
            let before = square;
            $(if $index < side / 2 {
                [square[2 * $index], square[2 * $index + 1]] = unpack::<S, L>(simd, before[$index], before[$index + side / 2]);
            })*
        }};
    }
    load!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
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

/// A block from each part, joined in registers: a wide load would stall on narrow stores.
#[inline(always)]
fn gather<S: Simd>(simd: S, parts: &[&[u8]; 4], offset: usize) -> S::u8s {
    let first = load_block(simd, parts[0], offset);
    if S::u8s::LEN == BLOCK {
        return S::u8s::from_slice(simd, first.as_slice());
    }
    let low = first.combine(load_block(simd, parts[1], offset));
    if S::u8s::LEN == 2 * BLOCK {
        return S::u8s::from_slice(simd, low.as_slice());
    }
    let high = load_block(simd, parts[2], offset).combine(load_block(simd, parts[3], offset));
    S::u8s::from_slice(simd, low.combine(high).as_slice())
}

#[inline(always)]
fn load_block<S: Simd>(simd: S, bytes: &[u8], offset: usize) -> u8x16<S> {
    u8x16::from_slice(simd, &bytes[offset..][..BLOCK])
}
