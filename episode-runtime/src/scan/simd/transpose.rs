//! From a run of bytes per stripe to a vector per row.

use fearless_simd::prelude::*;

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
    for (index, vector) in square.iter_mut().enumerate().take(side) {
        let mut bytes = [[0; BLOCK]; 4];
        for (part, bytes) in bytes.iter_mut().enumerate().take(S::u8s::LEN / BLOCK) {
            *bytes = staged.0[part * side + index].as_chunks().0[column];
        }
        *vector = S::u8s::from_slice(simd, &bytes.as_flattened()[..S::u8s::LEN]).bitcast();
    }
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

/// Interleaves the lanes of `a` and `b` within each 128-bit block. LLVM folds
/// the swizzles and the select of each half into one unpack instruction.
#[inline(always)]
fn unpack<S: Simd, L: Lane>(
    simd: S,
    a: L::Vector<S>,
    b: L::Vector<S>,
) -> (L::Vector<S>, L::Vector<S>) {
    if S::u8s::LEN == BLOCK {
        return a.interleave(b);
    }
    let tables = const { &unpack_tables(size_of::<L>()) };
    let low = S::u8s::from_slice(simd, &tables[0][..S::u8s::LEN]);
    let high = S::u8s::from_slice(simd, &tables[1][..S::u8s::LEN]);
    let from_a = S::u8s::from_slice(simd, &tables[2][..S::u8s::LEN]).simd_eq(0);
    let (a, b) = (a.to_bytes(), b.to_bytes());
    (
        from_a.select(a.swizzle_dyn_within_blocks(low), b.swizzle_dyn_within_blocks(low)).bitcast(),
        from_a
            .select(a.swizzle_dyn_within_blocks(high), b.swizzle_dyn_within_blocks(high))
            .bitcast(),
    )
}

/// For each byte of an unpack: its source in the low half, in the high half, and which operand.
const fn unpack_tables(width: usize) -> [[u8; 64]; 3] {
    let mut tables = [[0; 64]; 3];
    let mut byte = 0;
    while byte < 64 {
        let lane = byte % BLOCK / width;
        tables[0][byte] = (lane / 2 * width + byte % width) as u8;
        tables[1][byte] = tables[0][byte] + BLOCK as u8 / 2;
        tables[2][byte] = (lane % 2) as u8;
        byte += 1;
    }
    tables
}
