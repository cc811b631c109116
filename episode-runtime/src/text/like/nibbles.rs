//! A filter with vectors for a few long parts, such as Sigma's keywords, which are looked for in all
//! of every record. It is three times as fast as the sieve.
//!
//! The parts are dealt into eight groups. For each of six places in a row, a table of 16 bytes says
//! which groups have a byte there with those low four bits, which a letter has in either case.

use core::ops::ControlFlow;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16, u8x32};

pub(super) const PLACES: usize = 6;
/// With more, too many places of a text pass.
pub(super) const MOST_PARTS: usize = 32;
const LANES: usize = 32;

pub(super) struct Nibbles {
    level: Level,
    tables: [[u8; 16]; PLACES],
}

impl Nibbles {
    pub fn new() -> Self {
        Self { level: Level::new(), tables: [[0; 16]; PLACES] }
    }

    /// Any byte passes at the places that `run` is too short for.
    pub fn add(&mut self, number: usize, run: &[u8]) {
        for (place, table) in self.tables.iter_mut().enumerate() {
            let nibbles = run
                .get(place)
                .map_or(0..16, |&byte| usize::from(byte % 16)..usize::from(byte % 16) + 1);
            table[nibbles].iter_mut().for_each(|groups| *groups |= 1 << (number % 8));
        }
    }

    /// Visits the places at which a run may begin, in order, and perhaps some past the end.
    pub fn each(
        &self,
        text: &[u8],
        visit: &mut dyn FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        dispatch!(self.level, simd => self.each_with(simd, text, visit))
    }

    #[inline(always)]
    fn each_with<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        visit: &mut dyn FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut tables = [u8x32::splat(simd, 0); PLACES];
        for (vector, table) in tables.iter_mut().zip(&self.tables) {
            *vector = u8x32::block_splat(u8x16::from_slice(simd, table));
        }
        let mut first = 0;
        while first < text.len() {
            let mut passed = 0;
            while passed == 0
                && let Some(bytes) = text[first..].first_chunk()
            {
                (passed, first) = (passing(simd, &tables, bytes), first + LANES);
            }
            if passed == 0 {
                let mut last = [0; _];
                last[..text.len() - first].copy_from_slice(&text[first..]);
                (passed, first) = (passing(simd, &tables, &last), first + LANES);
            }
            while passed != 0 {
                visit(first - LANES + passed.trailing_zeros() as usize)?;
                passed &= passed - 1;
            }
        }
        ControlFlow::Continue(())
    }
}

#[inline(always)]
fn passing<S: Simd>(simd: S, tables: &[u8x32<S>; PLACES], bytes: &[u8; LANES + PLACES]) -> u64 {
    let mut groups = u8x32::splat(simd, u8::MAX);
    for (place, table) in tables.iter().enumerate() {
        groups &=
            table.swizzle_dyn_within_blocks(u8x32::from_slice(simd, &bytes[place..][..LANES]) & 15);
    }
    (!groups.simd_eq(0)).to_bitmask()
}
