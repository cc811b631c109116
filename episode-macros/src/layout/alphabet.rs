//! How an event becomes a *symbol*: a few bytes that answer every test.
//!
//! Where all tests are literal bytes, the symbol is the event itself. Otherwise
//! it holds one bit per test, or the number of the one test that passes. Both kernels see only symbols.

use std::borrow::Cow;

use crate::model::TestId;
use crate::model::{ByteRanges, merged};

pub enum Alphabet {
    /// The bytes that each test accepts.
    Bytes(Vec<ByteRanges>),
    Bits {
        tests: usize,
    },
    /// No event passes two tests, so one byte can say which it passes, from 1. With 64 rules on
    /// integers, that makes `count` several times as fast as bits do.
    Numbers {
        tests: usize,
    },
}

/// One comparison on a symbol. A test passes if any of its comparisons does.
#[derive(Clone, Copy)]
pub enum Comparison {
    Masked { byte: usize, mask: u8, value: u8 },
    Between { low: u8, high: u8 },
}

impl Alphabet {
    pub fn symbol_len(&self) -> usize {
        match self {
            Self::Bytes(_) | Self::Numbers { .. } => 1,
            Self::Bits { tests } => tests.div_ceil(8),
        }
    }

    /// The values of a symbol that pass each test, unless it has a bit for each.
    pub fn accepted(&self) -> Option<Cow<'_, [ByteRanges]>> {
        match *self {
            Self::Bytes(ref accepted) => Some(accepted.into()),
            Self::Bits { .. } => None,
            Self::Numbers { tests } => {
                Some((1..=u8::MAX).take(tests).map(|number| vec![(number, number)]).collect())
            }
        }
    }

    /// Whether some event is known to pass two tests.
    pub fn overlaps(&self) -> bool {
        let Self::Bytes(accepted) = self else { return false };
        let mut ranges = accepted.concat();
        ranges.sort_unstable();
        ranges.windows(2).any(|pair| pair[1].0 <= pair[0].1)
    }

    /// What it takes to tell whether a symbol passes any of `tests`.
    pub fn comparisons(&self, tests: &[TestId]) -> Vec<Comparison> {
        let Some(accepted) = self.accepted() else {
            let bit = |test: TestId| 1 << (test % 8);
            let comparison =
                |&test| Comparison::Masked { byte: test / 8, mask: bit(test), value: bit(test) };
            return tests.iter().map(comparison).collect();
        };
        let each = || tests.iter().map(|&test| &accepted[test]);
        let apart = each().flat_map(byte_comparisons).collect();
        let together = byte_comparisons(&merged(each().flatten().copied().collect()));
        std::cmp::min_by_key(apart, together, Vec::len)
    }
}

fn byte_comparisons(ranges: &ByteRanges) -> Vec<Comparison> {
    let masked = |mask, value| Comparison::Masked { byte: 0, mask, value };
    let comparison = |&(low, high): &(u8, u8)| {
        if low == high { masked(u8::MAX, low) } else { Comparison::Between { low, high } }
    };
    match ranges[..] {
        // Two bytes a bit apart, such as the two cases of a letter.
        [(a, a_end), (b, b_end)] if a == a_end && b == b_end && (a ^ b).is_power_of_two() => {
            vec![masked(!(a ^ b), a)]
        }
        _ => ranges.iter().map(comparison).collect(),
    }
}
