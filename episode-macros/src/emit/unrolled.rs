//! Every move of a time window, each under its test.

use proc_macro2::TokenStream;
use quote::quote;

use super::{batched, number, symbol};
use crate::layout::Alphabet;
use crate::moves::{Action, Move, Program};

/// Past these many moves, build time matters more than keeping the state in registers.
const INLINED_MOVES: usize = 48;

/// The items of `Unrolled`.
pub fn items(program: &Program, alphabet: &Alphabet) -> TokenStream {
    let statement = |Move { tests, slot, action }: &Move| {
        let (passes, slot) = (symbol::passes(&quote!(__symbol), tests, alphabet), number(*slot));
        match *action {
            Action::Clear => quote!(__mover.clear(#passes, #slot);),
            Action::Note => quote!(__mover.note(#passes, #slot);),
            Action::Reach(_) => quote!(__mover.reach(#passes, #slot);),
            Action::Tally => quote!(__mover.tally(#passes, #slot);),
            Action::Pour => quote!(__mover.pour(#passes, #slot);),
            Action::Resolve => quote!(__mover.resolve(#passes, #slot);),
            Action::Fit => quote!(__mover.fit(#passes, #slot);),
            Action::Look => quote!(__mover.look(#passes, #slot);),
            Action::Hold => quote!(__mover.hold(#passes, #slot);),
            Action::Forget => quote!(__mover.forget(#passes, #slot);),
            Action::Inherit(parent) => {
                let parent = number(parent);
                quote!(__mover.inherit(#passes, #slot, #parent);)
            }
        }
    };
    let moves = batched(&program.moves.iter().map(statement).collect::<Vec<_>>());
    let symbol_len = number(alphabet.symbol_len());
    let inline = if program.moves.len() <= INLINED_MOVES {
        quote!(#[cfg_attr(not(debug_assertions), inline(always))])
    } else {
        quote!(#[inline])
    };
    quote! {
        #inline
        fn step(__mover: &mut impl __rt::Mover, __symbol: __rt::Symbol<[__rt::u8; #symbol_len]>) {
            #moves
        }
    }
}
