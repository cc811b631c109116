//! The transition on vectors, one row of a tile at a time.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{number, symbol};
use crate::layout::{Alphabet, Lanes, Pass, Source};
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
    let passes = lanes.passes.chunks(2).map(|pair| {
        let first = number(pair[0].first_vector);
        let both = [pair.first(), pair.get(1)];
        let lens = both.map(|pass| number(pass.map_or(0, |pass| pass.nodes.len())));
        let steps =
            both.map(|pass| pass.map_or(quote!(|_, _| {}), |pass| step(pass, trie, alphabet)));
        quote!(__tile.passes::<#first, #(#lens),*>(#(#steps),*);)
    });
    quote! {
        type __Kernel = __rt::Lanes<__rt::#lane, #(#sizes),*>;

        #[inline]
        fn __passes<__T: __rt::Tile>(__tile: &mut __T) {
            #(#passes)*
        }
    }
}

fn step(pass: &Pass, trie: &Trie, alphabet: &Alphabet) -> TokenStream {
    let row = quote!(__row);
    let mut body = TokenStream::new();
    // Children first, so that one event never fills two steps.
    for (index, placed) in pass.nodes.iter().enumerate().rev() {
        let (node, index) = (&trie.nodes[placed.node], number(index));
        let own = quote!(__nodes[#index]);
        if let Some(carry) = placed.carry.map(number) {
            body.extend(quote!(__row.carry(#carry, #own);));
        }
        if !node.bars.is_empty() {
            let barred = symbol::passes(&row, node.bars.iter().copied(), alphabet);
            body.extend(quote!(#own = __row.bar(#barred, #own);));
        }
        let parent = match placed.source {
            Source::Start => quote!(__row.start()),
            Source::Local(parent) => {
                let parent = number(parent);
                quote!(__nodes[#parent])
            }
            Source::Carried(carry) => {
                let carry = number(carry);
                quote!(__row.carried(#carry))
            }
        };
        let inherit =
            if trie.outlives_parent(placed.node) { quote!(inherit_live) } else { quote!(inherit) };
        let passes = symbol::passes(&row, [node.test], alphabet);
        body.extend(quote!(#own = __row.#inherit(#passes, #own, #parent);));
        for episode in
            (0..trie.ends.len()).filter(|&episode| trie.ends[episode] == placed.node).map(number)
        {
            body.extend(quote!(__row.end(#episode, #own);));
        }
    }
    quote!(#[inline(always)] |__row, __nodes| { #body })
}
