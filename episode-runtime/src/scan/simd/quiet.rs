//! Skipping events that start nothing.

use fearless_simd::prelude::*;

use crate::Reads;
use crate::scan::isa::{Isa, dispatch};
use crate::symbol::Symbol;

const BLOCK: usize = 128;

/// The number of events in the leading blocks in which no episode starts.
pub(in crate::scan) fn quiet_blocks<M: Reads<E>, E>(isa: Isa, events: &[E]) -> usize {
    dispatch!(isa, simd => simd.vectorize(#[inline(always)] || search::<M, E>(events))).unwrap_or(0)
}

#[inline(always)]
fn search<M: Reads<E>, E>(events: &[E]) -> usize {
    let mut skipped = 0;
    for block in events.as_chunks::<BLOCK>().0 {
        let mut any = false;
        for event in block {
            any |= M::__starts(&Symbol(M::__read(event)));
        }
        if any {
            break;
        }
        skipped += BLOCK;
    }
    skipped
}
