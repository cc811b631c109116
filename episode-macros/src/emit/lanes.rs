//! The transition on vectors, one row of a tile at a time.

use std::ops::Range;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{number, symbol};
use crate::layout::{Alphabet, Carry, Lanes, PASSES_PER_GROUP};
use crate::trie::Trie;

pub fn items(trie: &Trie, lanes: Option<&Lanes>, alphabet: &Alphabet) -> TokenStream {
    let Some(lanes) = lanes else {
        return quote!(
            type __Kernel = __rt::NoLanes;
        );
    };
    let lane = format_ident!("i{}", lanes.lane_bits);
    let sizes =
        [lanes.rows, alphabet.symbol_len(), trie.nodes.len(), lanes.carries, trie.ends.len()]
            .map(number);
    let per_group = lanes.per_pass * PASSES_PER_GROUP;
    let groups = (0..lanes.nodes.len()).step_by(per_group).map(|first| {
        let end = lanes.nodes.len().min(first + per_group);
        let bound = |pass: usize| end.min(first + pass * lanes.per_pass);
        let passes = (0..PASSES_PER_GROUP)
            .map(|index| pass(first, bound(index)..bound(index + 1), lanes, trie, alphabet));
        let sizes = [first, end - first, lanes.per_pass].map(number);
        quote!(__tile.group::<#(#sizes),*>(#(#passes),*);)
    });
    quote! {
        type __Kernel = __rt::Lanes<__rt::#lane, #(#sizes),*>;

        #[inline]
        fn __passes<__T: __rt::Tile>(__tile: &mut __T) {
            #(#groups)*
        }
    }
}

/// The step of some `vectors`, in the group that starts at vector `first`.
fn pass(
    first: usize,
    vectors: Range<usize>,
    lanes: &Lanes,
    trie: &Trie,
    alphabet: &Alphabet,
) -> TokenStream {
    if vectors.is_empty() {
        return quote!(|_, _| {});
    }
    let row = quote!(__row);
    let held = |vector: usize| {
        let index = number(vector - first);
        quote!(__nodes[#index])
    };
    // Compares come first, so that selects do not wait for them.
    let mut tests = Vec::new();
    for placed in lanes.nodes[vectors.clone()].iter().rev() {
        let test = trie.nodes[placed.node].test;
        tests.extend((!tests.contains(&test)).then_some(test));
    }
    let masks = tests.iter().map(|&test| symbol::passes(&row, [test], alphabet));
    let mut body = quote!(let __masks = [#(#masks),*];);
    // Children first, so that one event never fills two steps.
    for vector in vectors.clone().rev() {
        let placed = &lanes.nodes[vector];
        let (node, own) = (&trie.nodes[placed.node], held(vector));
        if let Some(Carry { buffer, leaves_group }) = placed.carry {
            let carry = if leaves_group { quote!(carry) } else { quote!(carry_in_group) };
            let buffer = number(buffer);
            body.extend(quote!(__row.#carry(#buffer, #own);));
        }
        if !node.bars.is_empty() {
            let barred = symbol::passes(&row, node.bars.iter().copied(), alphabet);
            body.extend(quote!(#own = __row.bar(#barred, #own);));
        }
        let parent = node.parent.map_or(quote!(__row.start()), |parent| {
            let parent = lanes.vector_of[parent];
            match lanes.nodes[parent].carry.map(|carry| number(carry.buffer)) {
                Some(buffer) if parent < first => quote!(__row.carried(#buffer)),
                Some(buffer) if parent < vectors.start => {
                    let parent = held(parent);
                    quote!(__row.carried_in_group(#buffer, #parent))
                }
                _ => held(parent),
            }
        });
        let inherit =
            if trie.outlives_parent(placed.node) { quote!(inherit_live) } else { quote!(inherit) };
        let mask = number(tests.iter().take_while(|&&test| test != node.test).count());
        body.extend(quote!(#own = __row.#inherit(__masks[#mask], #own, #parent);));
        for episode in
            (0..trie.ends.len()).filter(|&episode| trie.ends[episode] == placed.node).map(number)
        {
            body.extend(quote!(__row.end(#episode, #own);));
        }
    }
    quote!(#[inline(always)] |__row, __nodes| { #body })
}
