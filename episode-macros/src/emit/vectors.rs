//! The transition on vectors, one row of a tile at a time.

use std::ops::Range;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{number, numbers, symbol};
use crate::layout::{Alphabet, Carry, PASSES_PER_GROUP, Vectors};
use crate::model::Trie;
use crate::moves::{Action, Move, by_node};

/// The items of `Vectors`.
pub fn items(trie: &Trie, lanes: &Vectors, alphabet: &Alphabet, row_cost: usize) -> TokenStream {
    let lane = format_ident!("i{}", lanes.lane_bits);
    let [rows, nodes, carries, ends, row_cost] =
        [lanes.rows, trie.nodes.len(), lanes.carries, trie.ends.len(), row_cost].map(number);
    let (vector_of, moves) = (numbers(&lanes.vector_of), by_node(trie));
    let per_group = lanes.per_pass * PASSES_PER_GROUP;
    let groups = (0..lanes.nodes.len()).step_by(per_group).map(|first| {
        let end = lanes.nodes.len().min(first + per_group);
        let bound = |pass: usize| end.min(first + pass * lanes.per_pass);
        let passes = (0..PASSES_PER_GROUP).map(|index| {
            pass(first, bound(index)..bound(index + 1), lanes, &moves, trie, alphabet)
        });
        let sizes = [first, end - first, lanes.per_pass].map(number);
        quote!(__tile.group::<#(#sizes),*>(#(#passes),*);)
    });
    quote! {
        type Lane = __rt::#lane;
        type Rows = [(); #rows];
        type Nodes = [(); #nodes];
        type Carries = [(); #carries];
        type Ends = [(); #ends];
        const VECTOR_OF: &'static [__rt::u16] = #vector_of;
        const ROW_COST: __rt::usize = #row_cost;

        #[inline]
        fn passes<__T: __rt::Tile>(__tile: &mut __T) {
            #(#groups)*
        }
    }
}

/// The step of some `vectors`, in the group that starts at vector `first`.
fn pass(
    first: usize,
    vectors: Range<usize>,
    lanes: &Vectors,
    moves: &[Vec<Move>],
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
    for one in lanes.nodes[vectors.clone()].iter().rev().flat_map(|placed| &moves[placed.node]) {
        tests.extend((!tests.contains(&&one.tests)).then_some(&one.tests));
    }
    let masks = tests.iter().map(|tests| symbol::passes(&row, tests, alphabet));
    let mut body = quote!(let __masks = [#(#masks),*];);
    for vector in vectors.clone().rev() {
        let placed = &lanes.nodes[vector];
        let current = held(vector);
        if let Some(Carry { buffer, leaves_group }) = placed.carry {
            let carry = if leaves_group { quote!(carry) } else { quote!(carry_in_group) };
            let buffer = number(buffer);
            body.extend(quote!(__row.#carry(#buffer, #current);));
        }
        for one in &moves[placed.node] {
            let parent = one.action.parent().map_or(quote!(__row.start()), |parent| {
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
            let mask = number(tests.iter().take_while(|&&tests| *tests != one.tests).count());
            body.extend(match one.action {
                Action::Clear => quote!(#current = __row.bar(__masks[#mask], #current);),
                Action::Reach(_) => {
                    quote!(#current = __row.inherit_live(__masks[#mask], #current, #parent);)
                }
                // The other moves need a time window, which is never scanned.
                _ => {
                    quote!(#current = __row.inherit(__masks[#mask], #current, #parent);)
                }
            });
        }
        for episode in
            (0..trie.ends.len()).filter(|&episode| trie.ends[episode] == placed.node).map(number)
        {
            body.extend(quote!(__row.end(#episode, #current);));
        }
    }
    quote!(#[inline(always)] |__row, __nodes| { #body })
}
