//! One pass with vectors, which undoes the usual escapes and notes where a string may end.

use alloc::vec::Vec;

use fearless_simd::prelude::*;
use fearless_simd::{i8x64, u8x64};

const BLOCK: usize = 64;

/// By the letter after a backslash, what it stands for. Zero for `\u`, and for those that are invalid.
static ESCAPED: [u8; 256] = {
    let mut table = [0; 256];
    let mut letters = br#""\/bfnrt"#.as_slice();
    let mut meant = b"\"\\/\x08\x0c\n\r\t".as_slice();
    while let ([letter, other_letters @ ..], [byte, others @ ..]) = (letters, meant) {
        (table[*letter as usize], letters, meant) = (*byte, other_letters, others);
    }
    table
};

/// What is known of 64 bytes of JSON, with a bit for each.
#[derive(Clone, Copy, Default)]
struct Block {
    /// Where the reader of a string must stop: at a quote, a control character, a byte beyond ASCII,
    /// or the letter of an escape that is `\u` or invalid.
    stops: u64,
    /// All but the backslashes that begin an escape.
    kept: u64,
    /// How many bytes are kept before it.
    kept_before: usize,
}

/// Invariant: they cover the JSON and at least one byte more, and each byte past its end is a stop.
#[derive(Default)]
pub(super) struct Blocks(Vec<Block>);

impl Blocks {
    /// Writes the JSON to `text` with its usual escapes undone.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, json: &[u8], text: &mut Vec<u8>) {
        // A block is read with the next beside it, so the last ones need zeros after them.
        let (in_place, mut last) = ((json.len() / BLOCK).saturating_sub(1) * BLOCK, [0; 3 * BLOCK]);
        last[..json.len() - in_place].copy_from_slice(&json[in_place..]);
        text.resize(json.len() + 3 * BLOCK, 0);
        self.0.resize(json.len() / BLOCK + 1, Block::default());
        // Whether a block's first byte is the letter of an escape, and whether that is unusual.
        let (mut len, mut first_is_letter, mut first_is_stop) = (0, 0, 0);
        for (start, block) in (0..).step_by(BLOCK).zip(&mut self.0) {
            let from = if start < in_place { &json[start..] } else { &last[start - in_place..] };
            let (Some(from), Some(to)) = (
                from.first_chunk::<{ 2 * BLOCK }>(),
                text[len..].first_chunk_mut::<{ 2 * BLOCK }>(),
            ) else {
                break;
            };
            let bytes = u8x64::from_slice(simd, &from[..BLOCK]);
            let mut backslashes = bytes.simd_eq(b'\\').to_bitmask() & !first_is_letter;
            let stops =
                (bytes.simd_eq(b'"') | bytes.bitcast::<i8x64<S>>().simd_lt(0x20)).to_bitmask();
            let mut stops = stops & !first_is_letter | first_is_stop;
            let mut kept = u64::MAX;
            let mut dropped = 0;
            let first = if first_is_letter == 0 { from[0] } else { ESCAPED[usize::from(from[0])] };
            bytes.store_slice(&mut to[..BLOCK]);
            (to[0], first_is_stop) = (first, 0);
            while backslashes != 0 {
                // What follows moves up, and later escapes write over the end of it.
                let at = backslashes.trailing_zeros() as usize % BLOCK;
                let first_backslash = backslashes & backslashes.wrapping_neg();
                let (meant, place) = (ESCAPED[usize::from(from[at + 1])], (at - dropped) % BLOCK);
                to[place..][..BLOCK].copy_from_slice(&from[at + 1..][..BLOCK]);
                to[place] = meant;
                stops &= !(first_backslash << 1);
                if meant == 0 {
                    core::hint::cold_path();
                    (stops, first_is_stop) =
                        (stops | first_backslash << 1, first_backslash >> (BLOCK - 1));
                }
                (backslashes, kept, dropped) = (
                    backslashes & !(first_backslash | first_backslash << 1),
                    kept ^ first_backslash,
                    dropped + 1,
                );
            }
            *block = Block { stops, kept, kept_before: len };
            (len, first_is_letter) = (len + BLOCK - dropped, !kept >> (BLOCK - 1));
        }
        text.truncate(self.in_text(json.len()));
    }

    /// The first stop from `at` on, which is at most the JSON's length.
    #[inline(always)]
    pub fn next_stop(&self, at: usize) -> usize {
        let mut number = at / BLOCK;
        let mut stops = self.0[at / BLOCK].stops & u64::MAX << (at % BLOCK);
        while stops == 0 {
            number += 1;
            stops = self.0[number].stops;
        }
        number * BLOCK + stops.trailing_zeros() as usize
    }

    /// Where a place in the JSON is in the text.
    #[inline(always)]
    pub fn in_text(&self, at: usize) -> usize {
        let block = &self.0[at / BLOCK];
        block.kept_before + (block.kept & !(u64::MAX << (at % BLOCK))).count_ones() as usize
    }

    pub fn is_escaped(&self, at: usize) -> bool {
        at > 0 && self.in_text(at - 1) == self.in_text(at)
    }
}
