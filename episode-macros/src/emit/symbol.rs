//! Reading an event into a symbol, and testing the symbol.

use std::collections::BTreeSet;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{any_of, batched, number};
use crate::check::Tests;
use crate::layout::{Alphabet, Probe};
use crate::trie::{TestId, Trie};

/// The body of `__read`: the only place that holds the user's tokens, so a
/// mistake in them is reported once.
pub fn read(tests: &Tests, alphabet: &Alphabet) -> TokenStream {
    if let Alphabet::Bytes(_) = alphabet {
        return quote!([*__event]);
    }
    // A `path` fragment cannot become a binding, so the name must resolve.
    let resolver = tests.resolves_names.then(|| {
        quote!(
            macro_rules! __resolve {
                ($name:path) => {
                    $name
                };
            }
        )
    });
    let bits: Vec<TokenStream> = (tests.list.iter().enumerate())
        .map(|(index, test)| {
            let (pattern, guard) = (&test.pattern, test.guard.iter());
            let (byte, bit) = (number(index / 8), number(1 << (index % 8)));
            // Through an array, constants and string literals match as they
            // would by value, while bindings borrow.
            quote! {
                __symbol[#byte] |= match __rt::from_ref(__event) {
                    [(#pattern)] #(if #guard)* => #bit,
                    _ => 0,
                };
            }
        })
        .collect();
    let (len, bits) = (number(alphabet.symbol_len()), batched(&bits));
    quote! {
        #resolver
        let mut __symbol: [__rt::u8; #len] = [0; #len];
        #bits
        __symbol
    }
}

/// Lets the scan take a slice as it is, if its events are their own symbols.
pub fn bytes(alphabet: &Alphabet) -> Option<TokenStream> {
    matches!(alphabet, Alphabet::Bytes(_)).then(|| {
        quote! {
            #[inline(always)]
            fn __bytes(__events: &[__rt::u8]) -> __rt::Option<&[__rt::u8]> {
                __rt::Some(__events)
            }
        }
    })
}

/// Whether `subject`, a symbol or a row of them, passes any of `tests`.
pub fn passes(
    subject: &TokenStream,
    tests: impl IntoIterator<Item = TestId>,
    alphabet: &Alphabet,
) -> TokenStream {
    let letter = |byte| match alphabet {
        Alphabet::Bytes(_) => Literal::byte_character(byte),
        Alphabet::Bits { .. } => Literal::u8_unsuffixed(byte),
    };
    let probes = alphabet.probes(&Vec::from_iter(tests));
    any_of(probes.into_iter().map(|probe| match probe {
        Probe::Masked { byte, mask, value } => {
            let (byte, mask, value) = (number(byte), Literal::u8_unsuffixed(mask), letter(value));
            quote!(#subject.has(#byte, #mask, #value))
        }
        Probe::Between { low, high } => {
            let [low, high] = [low, high].map(letter);
            quote!(#subject.between(#low, #high))
        }
    }))
}

pub fn starts(trie: &Trie, alphabet: &Alphabet) -> TokenStream {
    let first_steps: BTreeSet<TestId> =
        trie.nodes.iter().filter(|node| node.parent.is_none()).map(|node| node.test).collect();
    let starts = passes(&quote!(__symbol), first_steps, alphabet);
    quote! {
        #[inline(always)]
        fn __starts<__S: __rt::Probe>(__symbol: &__S) -> __S::Mask {
            #starts
        }
    }
}
