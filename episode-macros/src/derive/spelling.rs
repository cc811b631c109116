//! Tokens as text for people, spaced as they were written.

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;

use super::operators::as_written;

/// A line and a column.
type Position = (usize, usize);

#[derive(Default)]
struct Speller {
    text: String,
    end: Option<Position>,
    /// Whether the last token is a mark that the next one continues, as in `..=`.
    is_joined: bool,
}

pub fn spelling(tokens: impl ToTokens) -> String {
    let mut speller = Speller::default();
    speller.stream(as_written(tokens));
    speller.text
}

/// Only the compiler knows where a token stood.
fn ends(span: Span) -> Option<[Position; 2]> {
    let span = proc_macro::is_available().then(|| span.unwrap())?;
    Some([span.start(), span.end()].map(|point| (point.line(), point.column())))
}

impl Speller {
    fn stream(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = &token else {
                self.word(&token.to_string(), token.span());
                self.is_joined =
                    matches!(token, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
                continue;
            };
            let [open, close] = match group.delimiter() {
                Delimiter::Parenthesis => ["(", ")"],
                Delimiter::Bracket => ["[", "]"],
                Delimiter::Brace => ["{", "}"],
                Delimiter::None => {
                    self.stream(group.stream());
                    continue;
                }
            };
            self.word(open, group.span_open());
            self.stream(group.stream());
            self.word(close, group.span_close());
        }
    }

    fn word(&mut self, word: &str, span: Span) {
        let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let [start, end] = ends(span).map_or([None; 2], |points| points.map(Some));
        let touches = std::mem::take(&mut self.is_joined)
            || start.is_some() && start == self.end
            || self.text.is_empty()
            || self.text.ends_with(['(', '['])
            || word.starts_with([')', ']', ',']);
        if !touches || self.text.ends_with(is_word) && word.starts_with(is_word) {
            self.text.push(' ');
        }
        // A literal may go over several lines.
        for letter in word.chars() {
            if letter.is_control() {
                self.text.extend(letter.escape_default())
            } else {
                self.text.push(letter)
            }
        }
        self.end = end;
    }
}
