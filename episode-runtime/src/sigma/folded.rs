//! A record's values in lower case.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::record::Content;

/// Few blocks have anything but ASCII, and whole blocks are quick to rule out.
const BLOCK: usize = 64;

/// One character for one, so that `?` counts alike. The macro folds patterns in the same way.
fn fold(letter: char) -> char {
    if letter == 'ς' { 'σ' } else { letter.to_lowercase().next().unwrap_or(letter) }
}

/// Invariant: `values` has the range of `text` for each of the record's values.
#[derive(Default)]
pub(super) struct Folded {
    /// The record's text, and after it a new copy of each value with capitals beyond ASCII,
    /// whose lengths may change.
    pub text: String,
    values: Vec<Range<usize>>,
}

impl Folded {
    pub fn fill(&mut self, content: &Content) {
        self.text.clone_from(&content.text);
        self.text.make_ascii_lowercase();
        self.values.clone_from(&content.values);
        let mut done = 0;
        for (number, block) in content.text.as_bytes().chunks(BLOCK).enumerate() {
            if block.iter().fold(0, |all, byte| all | byte).is_ascii() {
                continue;
            }
            for (at, _) in (number * BLOCK..).zip(block).filter(|&(_, &byte)| byte >= 0xc3) {
                if at >= done && content.text[at..].starts_with(|letter| fold(letter) != letter) {
                    let value = content.values.partition_point(|value| value.end <= at);
                    let start = self.text.len();
                    self.text.extend(content.value(value).chars().map(fold));
                    (self.values[value], done) =
                        (start..self.text.len(), content.values[value].end);
                }
            }
        }
    }

    #[inline]
    pub fn value(&self, number: usize) -> &str {
        &self.text[self.values[number].clone()]
    }
}
