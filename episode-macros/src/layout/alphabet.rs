//! How an event becomes a *symbol*: a few bytes that answer every test.
//!
//! Where all tests are literal bytes, the symbol is the event itself. Otherwise
//! it holds one bit per test. Both kernels see only symbols.

use crate::model::ByteRanges;
use crate::trie::TestId;

pub enum Alphabet {
    /// The bytes that each test accepts.
    Bytes(Vec<ByteRanges>),
    Bits {
        tests: usize,
    },
}

/// One comparison on a symbol. A test passes if any of its probes does.
#[derive(Clone, Copy)]
pub enum Probe {
    Masked { byte: usize, mask: u8, value: u8 },
    Between { low: u8, high: u8 },
}

impl Alphabet {
    pub fn symbol_len(&self) -> usize {
        match self {
            Self::Bytes(_) => 1,
            Self::Bits { tests } => tests.div_ceil(8),
        }
    }

    pub fn probes(&self, test: TestId) -> Vec<Probe> {
        let masked = |mask, value| Probe::Masked { byte: 0, mask, value };
        let Self::Bytes(tests) = self else {
            let bit = 1 << (test % 8);
            return vec![Probe::Masked { byte: test / 8, mask: bit, value: bit }];
        };
        match tests[test][..] {
            // Two bytes a bit apart, such as the two cases of a letter.
            [(a, a_end), (b, b_end)] if a == a_end && b == b_end && (a ^ b).is_power_of_two() => {
                vec![masked(!(a ^ b), a)]
            }
            ref ranges => {
                ranges
                    .iter()
                    .map(|&(low, high)| {
                        if low == high {
                            masked(u8::MAX, low)
                        } else {
                            Probe::Between { low, high }
                        }
                    })
                    .collect()
            }
        }
    }
}
