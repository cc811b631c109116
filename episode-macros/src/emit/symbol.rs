//! Testing a symbol.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{any_of, number};
use crate::layout::{Alphabet, Comparison};
use crate::model::TestId;

/// Whether `subject`, a symbol or a row of them, passes any of `tests`.
pub fn passes(subject: &TokenStream, tests: &[TestId], alphabet: &Alphabet) -> TokenStream {
    let letter = |byte| match alphabet {
        Alphabet::Bytes(_) => Literal::byte_character(byte),
        Alphabet::Bits { .. } | Alphabet::Numbers { .. } => Literal::u8_unsuffixed(byte),
    };
    any_of(alphabet.comparisons(tests).into_iter().map(|comparison| match comparison {
        Comparison::Masked { byte, mask, value } => {
            let (byte, mask, value) = (number(byte), Literal::u8_unsuffixed(mask), letter(value));
            quote!(#subject.has(#byte, #mask, #value))
        }
        Comparison::Between { low, high } => {
            let [low, high] = [low, high].map(letter);
            quote!(#subject.between(#low, #high))
        }
    }))
}
