//! The transition on start times, for time windows.

use proc_macro2::TokenStream;
use quote::quote;

use super::{batched, number, symbol};
use crate::layout::Alphabet;
use crate::model::Model;

/// With more slots, a `u8` would leave too few spare ranks between renumberings.
const MAX_SLOTS_FOR_U8_RANKS: usize = 16;

pub fn items(model: &Model, alphabet: &Alphabet) -> TokenStream {
    let trie = &model.trie;
    let slots = trie.nodes.len() + model.gates.len();
    let rank = if slots <= MAX_SLOTS_FOR_U8_RANKS { quote!(u8) } else { quote!(u16) };
    let (slots, symbol_len) = (number(slots), number(alphabet.symbol_len()));
    let state = quote!(__rt::Starts<__rt::#rank, #slots>);

    let mut steps = Vec::new();
    // Children first, so that one event never fills two steps.
    for (index, node) in trie.nodes.iter().enumerate().rev() {
        let slot = number(index);
        if !node.bars.is_empty() {
            let barred = symbol::passes(&quote!(__symbol), node.bars.iter().copied(), alphabet);
            steps.push(quote!(__state.bar(#barred, #slot);));
        }
        let passes = symbol::passes(&quote!(__symbol), [node.test], alphabet);
        steps.push(match node.parent.map(number) {
            None => quote!(__state.start(#passes, #slot, __now);),
            Some(parent) if trie.outlives_parent(index) => {
                quote!(__state.inherit_live(#passes, #slot, #parent);)
            }
            Some(parent) => quote!(__state.inherit(#passes, #slot, #parent);),
        });
    }
    let steps = batched(&steps);

    quote! {
        type __State = #state;
        const __FRESH: #state = __rt::Starts::EMPTY;

        #[inline]
        fn __step<const __SATURATE: __rt::bool>(__state: &mut #state, __symbol: __rt::Symbol<[__rt::u8; #symbol_len]>, __now: __rt::u64) {
            #steps
        }
    }
}
