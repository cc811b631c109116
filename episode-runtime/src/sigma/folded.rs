//! A record's values in lower case.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::record::Content;

/// Capitals beyond ASCII begin with this byte or a higher one.
const LOWEST_LEAD: u8 = 0xc3;
/// A vector search takes a slow way for fewer bytes than this.
const SHORTEST_STRETCH: usize = 20;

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
        // Few records have one, and this loop is vectorised.
        let may_have_capital = |text: &str| text.bytes().fold(0, u8::max) >= LOWEST_LEAD;
        if !may_have_capital(&content.text) {
            return;
        }
        for (number, own) in self.values.iter_mut().enumerate() {
            let (value, start) = (content.value(number), self.text.len());
            if may_have_capital(value)
                && value.chars().any(|own| !own.is_ascii() && fold(own) != own)
            {
                self.text.extend(value.chars().map(fold));
                *own = start..self.text.len();
            }
        }
    }

    /// A value, with some of the text before it if it is short.
    #[inline]
    pub fn padded(&self, number: usize) -> &[u8] {
        let Range { start, end } = self.values[number];
        &self.text.as_bytes()[start.min(end.saturating_sub(SHORTEST_STRETCH))..end]
    }

    #[inline]
    pub fn value(&self, number: usize) -> &str {
        &self.text[self.values[number].clone()]
    }
}
