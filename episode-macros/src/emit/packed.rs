//! The paper's transition on packed words, for event windows.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::LitInt;

use super::{any_of, batched, number, slice, symbol};
use crate::layout::{Alphabet, LetterTable, Mask, Packing, Word};
use crate::model::Model;
use crate::model::TestId;

/// After a step that is not inlined, the counter stalls on loading in pairs the
/// words that were stored singly. One word makes no pair, and optimises better
/// unforced. Past these many, build time matters more.
const INLINED_WORDS: RangeInclusive<usize> = 2..=32;

/// The masks of one word for the current event, as expressions.
struct Masks {
    prelude: TokenStream,
    /// `M`, for each of the word's shifts.
    moved: Vec<TokenStream>,
    /// `N`
    kept: TokenStream,
    barred: Option<TokenStream>,
    ones: Option<TokenStream>,
}

fn hex(mask: u64, bits: u32) -> LitInt {
    LitInt::new(&format!("{mask:#x}_u{bits}"), Span::call_site())
}

/// The items of `Masks`.
pub fn items(
    model: &Model,
    packing: &Packing,
    table: Option<&LetterTable>,
    alphabet: &Alphabet,
) -> TokenStream {
    let word_type = format_ident!("u{}", packing.word_bits);
    let len = number(packing.words.len());
    let words = quote!([__rt::#word_type; #len]);
    let initial = packing.words.iter().map(|word| hex(packing.initial(word), packing.word_bits));
    let lookup = table.map(|table| lookup(table, packing));
    let mut steps = Vec::new();
    for (index, word) in packing.words.iter().enumerate() {
        let masks = match table {
            Some(table) => looked_up(index, word, table),
            None => computed(word, packing, alphabet),
        };
        steps.push(step(index, word, &masks, packing));
    }
    // Parents lie in lower words, which must still hold their old ages.
    steps.reverse();
    let (steps, misses, plan) = (batched(&steps), misses(model, packing), plan(packing));
    let (symbol_len, targets) = (number(alphabet.symbol_len()), number(model.targets.len()));
    let inline = if INLINED_WORDS.contains(&packing.words.len()) {
        quote!(#[cfg_attr(not(debug_assertions), inline(always))])
    } else {
        quote!(#[inline])
    };

    quote! {
        type Words = #words;
        const INITIAL: #words = [#(#initial),*];
        const WORDS: __rt::WordPlan = #plan;

        #inline
        fn step<const __SATURATE: __rt::bool>(__ages: &mut #words, __symbol: __rt::Symbol<[__rt::u8; #symbol_len]>) {
            #lookup
            #steps
        }

        #[inline]
        fn add_misses(__ages: &#words, __misses: &mut #words, __groups: &mut [__rt::u64; #targets]) {
            #misses
        }
    }
}

fn plan(packing: &Packing) -> TokenStream {
    let age_bits = Literal::u32_unsuffixed(packing.age_bits);
    let ones = slice(packing.words.iter().map(|word| hex(word.ones, 64)));
    let end_bits = packing.end_bits(0..packing.blocks.ends.len());
    let end_bits = slice(
        (0..packing.words.len()).map(|word| hex(end_bits.get(&word).map_or(0, |bits| *bits), 64)),
    );
    let ends = slice(packing.blocks.ends.iter().map(|&block| number(packing.places[block])));
    let mut blocks: Vec<(&usize, &usize)> = packing.origins.iter().zip(&packing.places).collect();
    blocks.sort_unstable();
    let blocks = slice(blocks.into_iter().map(|(&node, &place)| {
        let (node, place) = (number(node), number(place));
        quote!((#node, #place))
    }));
    quote!(__rt::WordPlan { age_bits: #age_bits, ones: #ones, end_bits: #end_bits, ends: #ends, blocks: #blocks })
}

fn lookup(table: &LetterTable, packing: &Packing) -> TokenStream {
    let word_type = format_ident!("u{}", packing.word_bits);
    let classes = Literal::byte_string(&table.class_of);
    let rows = table.rows.iter().map(|row| {
        let masks = row.iter().map(|&mask| hex(mask, packing.word_bits));
        quote!([#(#masks),*])
    });
    let (count, width) = (number(table.rows.len()), number(table.columns.len()));
    quote! {
        static __MASKS: __rt::LetterTable<[__rt::#word_type; #width], { __rt::table_rows(#count, #width) }> =
            __rt::LetterTable::new(#classes, &[#(#rows),*]);
        let __masks = __MASKS.row(__symbol.0[0]);
    }
}

fn looked_up(index: usize, word: &Word, table: &LetterTable) -> Masks {
    let column = |mask| {
        let column = number(table.column(mask, index));
        quote!(__masks[#column])
    };
    Masks {
        prelude: TokenStream::new(),
        moved: word.shifts.keys().map(|&way| column(Mask::Moved(way))).collect(),
        kept: column(Mask::Kept),
        barred: (!word.bars.is_empty()).then(|| column(Mask::Barred)),
        ones: table.columns.contains(&(Mask::Ones, index)).then(|| column(Mask::Ones)),
    }
}

fn computed(word: &Word, packing: &Packing, alphabet: &Alphabet) -> Masks {
    let hex = |mask| hex(mask, packing.word_bits);
    let union = |masks: &BTreeMap<TestId, u64>| {
        any_of(masks.iter().map(|(&test, &mask)| {
            let (passes, mask) = (symbol::passes(&quote!(__symbol), &[test], alphabet), hex(mask));
            quote!(__rt::when(#passes, #mask))
        }))
    };
    let (matched, all) = (union(&word.matches), hex(packing.spread(word.ones)));
    Masks {
        prelude: quote!(let __matched = #matched;),
        moved: word
            .shifts
            .values()
            .map(|&blocks| hex(blocks))
            .map(|blocks| quote!(__matched & #blocks))
            .collect(),
        kept: quote!((__matched ^ #all)),
        barred: (!word.bars.is_empty()).then(|| union(&word.bars)),
        ones: None,
    }
}

/// `T = Σ (L << j) & M + (L & N) + E1`, then `L = T − ((T & E2) >> Ω)`.
fn step(index: usize, word: &Word, masks: &Masks, packing: &Packing) -> TokenStream {
    let Masks { prelude, moved, kept, barred, ones } = masks;
    let [e1, e2] =
        [word.ones, packing.overflow_bits(word)].map(|mask| hex(mask, packing.word_bits));
    let omega = Literal::u32_unsuffixed(packing.age_bits);

    let parents = word.shifts.keys().zip(moved).map(|(way, mask)| {
        let source = number(index - way.words_up);
        let distance = Literal::u32_unsuffixed(way.bits_up.unsigned_abs());
        match way.bits_up {
            0 => quote!((__ages[#source] & #mask)),
            1.. => quote!(((__ages[#source] << #distance) & #mask)),
            _ => quote!(((__ages[#source] >> #distance) & #mask)),
        }
    });
    let index = number(index);
    let current =
        barred.as_ref().map_or(quote!(__ages[#index]), |barred| quote!((__ages[#index] | #barred)));
    let next = if word.has_orphans {
        // A block whose parent was barred keeps its own age.
        quote! {
            let __parents = #(#parents)+*;
            let __dead = (__parents + #e1) & #e2;
            let __dead = __dead - (__dead >> #omega);
            let __next = (__parents ^ __dead) + (#current & (#kept | __dead)) + #e1;
        }
    } else {
        let e1 = ones.clone().unwrap_or(quote!(#e1));
        quote!(let __next = (#current & #kept) + #e1 #(+ #parents)*;)
    };
    let saturated = quote!(__next - ((__next & #e2) >> #omega));
    let result = if packing.saturates_always {
        saturated
    } else {
        quote!(if __SATURATE { #saturated } else { __next })
    };
    quote! {
        #prelude
        #next
        __ages[#index] = #result;
    }
}

/// Notes what the current window lacks. Adding `2^Ω − 1 − w` to an age sets its block's
/// overflow bit just when it does not fit.
fn misses(model: &Model, packing: &Packing) -> TokenStream {
    let hex = |mask| hex(mask, packing.word_bits);
    let omega = Literal::u32_unsuffixed(packing.age_bits);
    let lowest = |overflow_bits: u64| hex(overflow_bits >> packing.age_bits);
    let mut statements = Vec::new();
    for (index, bits) in packing.end_bits(0..model.trie.ends.len()) {
        let slack =
            hex(packing.words[index].ones * (packing.infinity() - u64::from(packing.window)));
        let (index, bits) = (number(index), lowest(bits));
        statements.push(quote! {
            __late[#index] = ((__ages[#index] + #slack) >> #omega) & #bits;
            __misses[#index] += __late[#index];
        });
    }
    let is_group = |target: usize| model.targets[target].episodes.len() > 1;
    let late = |target: usize| -> Vec<TokenStream> {
        let end_bits = packing.end_bits(model.targets[target].episodes.iter().copied());
        let masks = end_bits.into_iter().map(|(index, bits)| (number(index), lowest(bits)));
        masks.map(|(index, bits)| quote!(__late[#index] & #bits)).collect()
    };
    for &target in model.target_order.iter().filter(|&&target| is_group(target)) {
        let members = &model.targets[target].members;
        let mut operands = late(target);
        // Going by members keeps deeply nested groups linear in size.
        if operands.len() > members.len() {
            let by_member = |&member: &usize| {
                let index = number(member);
                if is_group(member) { vec![quote!(__missing[#index])] } else { late(member) }
            };
            operands = members.iter().flat_map(by_member).collect();
        }
        let (target, missing) = (number(target), any_of(operands));
        statements.push(quote! {
            __missing[#target] = #missing;
            __groups[#target] += __rt::when(__missing[#target] != 0, 1);
        });
    }
    let (words, zero, targets) = (number(packing.words.len()), hex(0), number(model.targets.len()));
    let statements = batched(&statements);
    quote! {
        let (mut __late, mut __missing) = ([#zero; #words], [#zero; #targets]);
        #statements
    }
}
