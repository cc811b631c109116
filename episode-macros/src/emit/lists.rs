//! The constant lists of moves.

use proc_macro2::TokenStream;
use quote::quote;

use super::{bit_set, number, numbers, slice};
use crate::layout::{ListedMove, Lists};
use crate::model::Model;
use crate::moves::Action;

/// The items of `Lists`.
pub fn items(model: &Model, lists: &Lists) -> TokenStream {
    let one = |&order: &usize| {
        let ListedMove { to, from, action } = lists.moves[order];
        let kind = match action {
            Action::Note => quote!(Note),
            Action::Inherit(_) => quote!(Inherit),
            Action::Reach(_) => quote!(Reach),
            Action::Clear => quote!(Clear),
            Action::Tally => quote!(Tally),
            Action::Pour => quote!(Pour),
            Action::Resolve => quote!(Resolve),
            Action::Fit => quote!(Fit),
            Action::Look | Action::Meet => quote!(Look),
            Action::Hold | Action::Sample(_) => quote!(Hold),
            Action::Forget | Action::Judge => quote!(Forget),
        };
        let is_end = lists.watchers.get(to).is_some_and(|watchers| !watchers.is_empty());
        let [to, from, order] = [to, from, order].map(number);
        quote!(__rt::Move { kind: __rt::MoveKind::#kind, to: #to, from: #from, is_end: #is_end, order: #order })
    };
    let by_test = slice(lists.tests.iter().map(|test| slice(test.moves.iter().map(one))));
    let moves = slice((0..lists.moves.len()).map(|order| one(&order)));
    let watchers = slice(lists.watchers.iter().map(|targets| numbers(targets)));
    let rows =
        slice(lists.rows().map(|pair| pair.map(number)).map(|[to, from]| quote!([#to, #from])));
    let [move_set, target_set] = [lists.moves.len(), model.targets.len()].map(bit_set);
    let [row_ends, row_moves] = [lists.row_ends, lists.row_moves].map(number);
    quote! {
        type MoveSet = #move_set;
        type TargetSet = #target_set;
        const LISTS: __rt::ListPlan = __rt::ListPlan {
            by_test: #by_test,
            moves: #moves,
            watchers: #watchers,
            rows: #rows,
            row_ends: #row_ends,
            row_moves: #row_moves,
        };
    }
}
