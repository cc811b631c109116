//! Every move of one table of a time window, each under its test.

use proc_macro2::TokenStream;
use quote::quote;

use super::{batched, number, numbers, symbol};
use crate::layout::{Layout, Queue, QueueKind, Table};
use crate::model::{Model, TestId};
use crate::moves::{Action, Move};

/// Past these many moves, build time matters more than keeping the state in registers.
const INLINED_MOVES: usize = 48;

/// A type for each queue, in a chain.
pub fn queues_type(table: &Table, remembered: &TokenStream) -> TokenStream {
    let sequence = quote::format_ident!("u{}", table.sequence_bits);
    table.queues.iter().rfold(quote!(()), |rest, &Queue { node, kind, holds_first_steps }| {
        let [node, times] = [node, usize::from(!holds_first_steps)].map(number);
        let queue = match kind {
            QueueKind::Ring(size) => {
                let size = number(size);
                quote!(Ring<__rt::#sequence, #size>)
            }
            QueueKind::Measures(measures) => {
                let measures = number(measures);
                quote!(InlineMeasures<#measures>)
            }
            QueueKind::Starts => quote!(Starts<__rt::#sequence, #times>),
            QueueKind::Amounts => quote!(Amounts<__rt::#sequence, #times>),
            QueueKind::Distinct => quote!(Distinct<__rt::#sequence, #times>),
            QueueKind::Earlier => quote!(Earlier<__rt::#sequence, #times, #remembered>),
        };
        quote!(__rt::Chain<#node, __rt::#queue, #rest>)
    })
}

/// The items of `Unrolled`.
pub fn items(
    model: &Model,
    layout: &Layout,
    table: &Table,
    remembered: &TokenStream,
) -> TokenStream {
    let passes = |tests: &[TestId]| symbol::passes(&quote!(__symbol), tests, &layout.alphabet);
    let queue_of = |node: usize| {
        let depth = table.queues.iter().position(|queue| queue.node == node)?;
        let hops = std::iter::repeat_n(1, depth).chain([0]).map(number);
        Some(quote!(__queues #(.#hops)*))
    };
    let (mut moves, mut conditions) = (Vec::new(), Vec::new());
    for Move { tests, slot, action } in
        layout.program.moves.iter().filter(|one| table.slots.binary_search(&one.slot).is_ok())
    {
        let (passes, queue, slot) = (passes(tests), queue_of(*slot), number(*slot));
        conditions.extend(match (action, &queue) {
            (Action::Look | Action::Meet, Some(queue)) => {
                Some(quote!(#queue.run_where::<Self>(#passes, #slot, __now, __event);))
            }
            (Action::Hold, Some(queue)) => {
                Some(quote!(#queue.run_let::<Self>(#passes, #slot, __event);))
            }
            _ => None,
        });
        let (method, more) = match *action {
            Action::Clear => (quote!(clear), None),
            Action::Note => (quote!(note), None),
            Action::Inherit(parent) => {
                (quote!(inherit), Some(quote::ToTokens::into_token_stream(number(parent))))
            }
            Action::Reach(_) => (quote!(reach), None),
            Action::Pour => (quote!(pour), None),
            Action::Resolve => (quote!(resolve), None),
            Action::Fit => (quote!(fit), None),
            Action::Look if queue.is_none() => (quote!(follow), None),
            Action::Look => (quote!(look), Some(quote!(&mut #queue))),
            Action::Tally => (quote!(tally), Some(quote!(&mut #queue))),
            Action::Hold => (quote!(hold), Some(quote!(&mut #queue))),
            Action::Forget => (quote!(forget), Some(quote!(&mut #queue))),
            Action::Sample(index) => (quote!(sample), Some(quote!(#index, &mut #queue))),
            Action::Meet | Action::Judge => (quote!(judge), Some(quote!(&mut #queue))),
        };
        let more = more.iter();
        moves.push(quote!(__step.#method(#passes, #slot #(, #more)*);));
    }
    // A rule with measures concludes itself.
    let variants = table.variants.iter().filter(|&&variant| model.measured(variant).is_none());
    let variants = Vec::from_iter(variants.map(|&variant| {
        let ends = model.targets[variant].episodes.iter().map(|&episode| model.trie.ends[episode]);
        let (passes, variant) =
            (passes(&Vec::from_iter(ends.map(|end| model.trie.nodes[end].test))), number(variant));
        quote!(__visit(#passes, #variant);)
    }));
    let waiting = table.variants.iter().filter(|&&variant| model.variants[variant].has_deadline());
    let waiting = Vec::from_iter(
        waiting.map(|&variant| number(variant)).map(|variant| quote!(__visit(#variant);)),
    );

    let inline = if moves.len() <= INLINED_MOVES {
        quote!(#[cfg_attr(not(debug_assertions), inline(always))])
    } else {
        quote!(#[inline])
    };
    let (symbol_len, slots) = (number(layout.alphabet.symbol_len()), numbers(&table.slots));
    let (symbol, queues) =
        (quote!(__symbol: __rt::Symbol<[__rt::u8; #symbol_len]>), queues_type(table, remembered));
    let [conditions, waiting] =
        [conditions, waiting].map(|all| (!all.is_empty()).then(|| batched(&all)));
    let conditions = conditions.map(|body| quote! {
        #inline
        fn run_conditions(__queues: &mut #queues, #symbol, __now: __rt::u64, __event: &impl __rt::Related<Self>) { #body }
    });
    let waiting = waiting.map(|body| quote!(#inline fn each_waiting(mut __visit: impl __rt::FnMut(__rt::usize)) { #body }));
    let [moves, variants] = [moves, variants].map(|all| batched(&all));
    quote! {
        const SLOTS: &'static [__rt::u16] = #slots;
        type Queues = #queues;

        #inline
        fn step(__step: &mut __rt::Step<'_, Self, impl __rt::Cells, impl __rt::Observer>, __queues: &mut #queues, #symbol) {
            #moves
        }

        #inline
        fn each_variant(#symbol, mut __visit: impl __rt::FnMut(__rt::bool, __rt::usize)) { #variants }

        #conditions
        #waiting
    }
}
