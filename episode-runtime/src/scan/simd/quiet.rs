//! Skipping events that start nothing.

use fearless_simd::prelude::*;

use super::tile::Symbols;
use crate::plan::Array;
use crate::scan::isa::{Isa, dispatch};
use crate::symbol::Symbol;
use crate::{Episodes, Reads};

const BLOCK: usize = 128;

/// The number of events in the leading blocks in which no episode starts.
pub(in crate::scan) fn quiet_blocks<M: Reads<E>, E>(isa: Isa, events: &[E]) -> usize {
    let skipped = dispatch!(isa, simd => simd.vectorize(#[inline(always)] || search::<_, M, E>(simd, events)));
    skipped.unwrap_or(0)
}

#[inline(always)]
fn search<S: Simd, M: Reads<E>, E>(simd: S, events: &[E]) -> usize {
    let mut skipped = 0;
    for block in events.as_chunks::<BLOCK>().0 {
        let starts = match M::__bytes(block) {
            Some(letters) => any_letter::<S, M>(simd, letters),
            None => any_bit::<M, E>(block),
        };
        if starts {
            break;
        }
        skipped += BLOCK;
    }
    skipped
}

/// Spelt out in vectors: left to itself, LLVM turns a test for several letters into scalar code.
#[inline(always)]
fn any_letter<S: Simd, M: Episodes>(simd: S, letters: &[u8]) -> bool {
    let mut any = S::mask8s::splat(simd, false);
    for letters in letters.chunks_exact(S::u8s::LEN) {
        any |= M::__starts(&Symbols::<S, i8, 1>([S::u8s::from_slice(simd, letters).bitcast()]));
    }
    any.any_true()
}

/// With a bit per test, the union of a block's symbols passes what any of them does.
#[inline(always)]
fn any_bit<M: Reads<E>, E>(block: &[E; BLOCK]) -> bool {
    let mut union = M::__Symbol::ZERO;
    for event in block {
        for (all, bits) in union.as_mut().iter_mut().zip(M::__read(event).as_ref()) {
            *all |= bits;
        }
    }
    M::__starts(&Symbol(union))
}
