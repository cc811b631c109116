//! The paper's transition on packed words, for event windows.

use std::collections::BTreeMap;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::LitInt;

use super::{any_of, batched, joined, number, symbol};
use crate::layout::{Alphabet, MaskTable, Packing, Word};
use crate::model::Model;
use crate::trie::TestId;

/// The masks of one word for the current event, as expressions.
struct Masks {
    prelude: TokenStream,
    /// `M`, for each of the word's moves.
    moved: Vec<TokenStream>,
    /// `N`
    kept: TokenStream,
    barred: Option<TokenStream>,
}

pub fn hex(mask: u64, bits: u32) -> LitInt {
    LitInt::new(&format!("{mask:#x}_u{bits}"), Span::call_site())
}

pub fn items(model: &Model, window: u32, packing: &Packing, alphabet: &Alphabet) -> TokenStream {
    let word_type = format_ident!("u{}", packing.word_bits);
    let (words, gates) = (number(packing.words.len()), number(model.gates.len()));
    let state = quote!(__rt::Ages<__rt::#word_type, #words, #gates>);
    let initial = packing.words.iter().map(|word| hex(packing.initial(word), packing.word_bits));

    let table = packing.mask_table(alphabet);
    let lookup = table.as_ref().map(|table| lookup(table, packing));
    let mut column = 0;
    let mut steps = Vec::new();
    for (index, word) in packing.words.iter().enumerate() {
        let masks = if table.is_some() {
            looked_up(word, column)
        } else {
            computed(word, packing, alphabet)
        };
        column += word.columns();
        steps.push(step(index, word, &masks, packing));
    }
    // Parents lie in lower words, which must still hold their old ages.
    steps.reverse();
    let (steps, contained) = (batched(&steps), contained(model, window, packing));
    let (symbol_len, targets) = (number(alphabet.symbol_len()), number(model.targets.len()));
    let window = number(window as usize);

    quote! {
        const WINDOW: __rt::usize = #window;
        type __State = #state;
        const __FRESH: #state = __rt::Ages::new([#(#initial),*]);

        #[inline]
        fn __step(__state: &mut #state, __symbol: __rt::Symbol<[__rt::u8; #symbol_len]>, (): ()) {
            #lookup
            let __ages = &mut __state.words;
            #steps
        }

        #[inline]
        fn __tally(__state: &#state, __counts: &mut [__rt::u64; #targets]) {
            let __ages = &__state.words;
            #contained
        }
    }
}

fn lookup(table: &MaskTable, packing: &Packing) -> TokenStream {
    let word_type = format_ident!("u{}", packing.word_bits);
    let classes = Literal::byte_string(&table.class_of);
    let rows = table.rows.iter().map(|row| {
        let masks = row.iter().map(|&mask| hex(mask, packing.word_bits));
        quote!([#(#masks),*])
    });
    let (count, width) =
        (number(table.rows.len()), number(packing.words.iter().map(Word::columns).sum()));
    quote! {
        static __MASKS: __rt::MaskTable<[__rt::#word_type; #width], #count> = __rt::MaskTable::new(#classes, [#(#rows),*]);
        let __masks = __MASKS.row(__symbol.0[0]);
    }
}

fn looked_up(word: &Word, first_column: usize) -> Masks {
    let column = |offset: usize| {
        let column = number(first_column + offset);
        quote!(__masks[#column])
    };
    Masks {
        prelude: TokenStream::new(),
        moved: (0..word.moves.len()).map(column).collect(),
        kept: column(word.moves.len()),
        barred: (!word.bars.is_empty()).then(|| column(word.moves.len() + 1)),
    }
}

fn computed(word: &Word, packing: &Packing, alphabet: &Alphabet) -> Masks {
    let hex = |mask| hex(mask, packing.word_bits);
    let union = |masks: &BTreeMap<TestId, u64>| {
        any_of(masks.iter().map(|(&test, &mask)| {
            let (passes, mask) = (symbol::passes(&quote!(__symbol), [test], alphabet), hex(mask));
            quote!(__rt::when(#passes, #mask))
        }))
    };
    let (matched, initial) = (union(&word.matches), hex(packing.initial(word)));
    Masks {
        prelude: quote!(let __matched = #matched;),
        moved: word
            .moves
            .values()
            .map(|&blocks| hex(blocks))
            .map(|blocks| quote!(__matched & #blocks))
            .collect(),
        kept: quote!((__matched ^ #initial)),
        barred: (!word.bars.is_empty()).then(|| union(&word.bars)),
    }
}

/// `T = Σ (L << j) & M + (L & N) + E1`, then `L = T − ((T & E2) >> Ω)`.
fn step(index: usize, word: &Word, masks: &Masks, packing: &Packing) -> TokenStream {
    let Masks { prelude, moved, kept, barred } = masks;
    let index = number(index);
    let [e1, e2] =
        [word.ones, packing.overflow_bits(word)].map(|mask| hex(mask, packing.word_bits));
    let omega = Literal::u32_unsuffixed(packing.age_bits);

    let parents = word.moves.keys().zip(moved).map(|(&(source, shift), mask)| {
        let (source, distance) = (number(source), Literal::u32_unsuffixed(shift.unsigned_abs()));
        match shift {
            0 => quote!((__ages[#source] & #mask)),
            1.. => quote!(((__ages[#source] << #distance) & #mask)),
            _ => quote!(((__ages[#source] >> #distance) & #mask)),
        }
    });
    let own =
        barred.as_ref().map_or(quote!(__ages[#index]), |barred| quote!((__ages[#index] | #barred)));
    let next = if word.has_orphans {
        // A block whose parent was barred keeps its own age.
        quote! {
            let __parents = #(#parents)+*;
            let __dead = (__parents + #e1) & #e2;
            let __dead = __dead - (__dead >> #omega);
            let __next = (__parents ^ __dead) + (#own & (#kept | __dead)) + #e1;
        }
    } else {
        quote!(let __next = #(#parents +)* (#own & #kept) + #e1;)
    };
    quote! {
        #prelude
        #next
        __ages[#index] = __next - ((__next & #e2) >> #omega);
    }
}

/// Adds one to each target that the window contains. Subtracting ages from
/// `2^Ω + w` leaves the overflow bit set in just the blocks that fit.
fn contained(model: &Model, window: u32, packing: &Packing) -> TokenStream {
    let hex = |mask| hex(mask, packing.word_bits);
    let fits = |(&index, &bits): (&usize, &u64)| {
        let word = &packing.words[index];
        let limits = hex(packing.overflow_bits(word) + word.ones * u64::from(window));
        let (index, bits) = (number(index), hex(bits));
        quote!(((#limits - __ages[#index]) & #bits == #bits))
    };
    let statements: Vec<TokenStream> = (model.target_order.iter())
        .map(|&index| {
            let target = &model.targets[index];
            let end_bits = packing.end_bits(target.episodes.iter().copied());
            let operands: Vec<TokenStream> = if end_bits.len() <= target.members.len().max(1) {
                end_bits.iter().map(fits).collect()
            } else {
                target
                    .members
                    .iter()
                    .map(|&member| number(member))
                    .map(|member| quote!(__hits[#member]))
                    .collect()
            };
            let (index, hit) = (number(index), joined(&quote!(&), &operands));
            quote! {
                __hits[#index] = #hit;
                __counts[#index] += __rt::u64::from(__hits[#index]);
            }
        })
        .collect();
    let (targets, statements) = (number(model.targets.len()), batched(&statements));
    quote! {
        let mut __hits = [false; #targets];
        #statements
    }
}
