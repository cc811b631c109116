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
    let passes = lanes.passes.chunks(3).map(|passes| {
        let three = [0, 1, 2].map(|index| passes.get(index));
        let runs =
            three.map(|pass| pass.map_or([0, 0], |pass| [pass.first_vector, pass.nodes.len()]));
        let runs = runs.into_iter().flatten().map(number);
        let steps =
            three.map(|pass| pass.map_or(quote!(|_, _| {}), |pass| step(pass, trie, alphabet)));
        quote!(__tile.passes::<#(#runs),*>(#(#steps),*);)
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
    // Compares come first, so that selects do not wait for them.
    let mut tests = Vec::new();
    for placed in pass.nodes.iter().rev() {
        let test = trie.nodes[placed.node].test;
        tests.extend((!tests.contains(&test)).then_some(test));
    }
    let masks = tests.iter().map(|&test| symbol::passes(&row, [test], alphabet));
    let mut body = quote!(let __masks = [#(#masks),*];);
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
