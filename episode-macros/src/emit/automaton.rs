//! The hidden traits: `Automaton`, and one for each transition that the layout uses.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::{OwnCode, bit_set, lists, number, packed, plan, slice, unrolled, vectors};
use crate::explain::{chart, explain};
use crate::layout::{Alphabet, Design, Layout, rank_bits};
use crate::model::{Model, TestSummary, Window};

pub fn impls(model: &Model, tests: &TestSummary, layout: &Layout, own: &OwnCode) -> TokenStream {
    let (Layout { alphabet, program, .. }, OwnCode { name, event, constants, .. }) = (layout, own);
    let (types, plan) = (types(tests, model, layout, &own.remembered), plan::item(model, program));
    let explanation = explain(model, tests, layout, own.search.clone());
    let chart = chart(model, &tests.wording);
    let texts = quote! {
        const EXPLANATION: &'static __rt::str = #explanation;
        const CHART: &'static __rt::str = #chart;
    };
    let mut impls = vec![
        (quote!(Automaton), quote!(#types #constants #plan #texts)),
        (quote!(Tester<#event>), own.tester.clone()),
    ];
    if let Window::Events(_) = model.window {
        impls.extend([(quote!(Counted), quote!()), (quote!(Scanned), scanned(model, layout))]);
    } else {
        impls.push((quote!(Ticking), quote!()));
        if layout.unrolls() {
            impls.push((quote!(Unrolled), unrolled::items(program, alphabet)));
        }
    }
    if let Some((packing, table)) = &layout.packing {
        impls.push((quote!(Masks), packed::items(model, packing, table.as_ref(), alphabet)));
    }
    if let Some(layout) = &layout.lists {
        impls.push((quote!(Lists), lists::items(model, layout)));
    }
    if let Some(lanes) = &layout.vectors {
        impls.push((
            quote!(Vectors),
            vectors::items(&model.trie, lanes, alphabet, layout.row_cost(model)),
        ));
    }
    let impls = impls.into_iter();
    impls.map(|(hidden, items)| quote!(#[automatically_derived] impl __rt::#hidden for #name { #items })).collect()
}

fn types(
    tests: &TestSummary,
    model: &Model,
    layout: &Layout,
    remembered: &TokenStream,
) -> TokenStream {
    let (by_value, outbox) = layout.room_for_alerts(model);
    let [fired, spans, outbox, slots, targets, symbol_len] = [
        by_value.div_ceil(32),
        by_value,
        outbox,
        layout.program.slots(),
        model.targets.len(),
        layout.symbol_len(),
    ]
    .map(number);
    let has_queues = model.trie.has_queues();
    let queues = if has_queues { quote!(__rt::Queues<#remembered>) } else { quote!(()) };
    let values =
        if tests.has_values || model.is_routed { quote!(__rt::Values) } else { quote!(()) };
    let cells = layout.lists.as_ref().map(|lists| number(lists.cells()));
    let unrolled = |is_key: bool| match &layout.packing {
        Some((packing, _)) => {
            let word = format_ident!("u{}", packing.word_bits);
            let [words, gates] = [packing.words.len(), layout.program.extras.len()].map(number);
            quote!(__rt::Ages<__rt::#word, #words, #gates>)
        }
        None => {
            let rank = format_ident!("u{}", rank_bits(model, &layout.program, is_key));
            quote!(__rt::Timed<__rt::UnrolledCells<__rt::#rank, #slots, #is_key>, #queues>)
        }
    };
    let (counts, ages) = (quote!([__rt::u64; #targets]), unrolled(false));
    let (now, over_cells, cell, census) = match (model.window, layout.counter) {
        (Window::Events(_), Design::Unrolled) => {
            (quote!(()), quote!(Positions), quote!(u64), quote!(__rt::Batches<Self, #ages>))
        }
        (Window::Events(_), Design::Lists) => (
            quote!(()),
            quote!(Positions),
            quote!(u64),
            quote!(__rt::CoveredWindows<#counts, #cells>),
        ),
        _ => (quote!(__rt::u64), quote!(Timed), quote!(Mark), quote!(())),
    };
    let state = |design, cells: TokenStream, is_key| match design {
        Design::Unrolled => unrolled(is_key),
        Design::Lists if has_queues => quote!(__rt::#over_cells<#cells, #queues>),
        Design::Lists => quote!(__rt::#over_cells<#cells>),
    };
    let stream = state(layout.monitor, quote!(__rt::Dense<__rt::#cell, #cells>), false);
    let key = state(layout.key, quote!(__rt::Sparse), true);
    let per_slot = match (layout.key, &layout.packing) {
        (Design::Unrolled, None) => quote!([__rt::u32; #slots]),
        _ => quote!(__rt::SparsePerSlot),
    };
    let [test_set, hits] = [tests.count(), tests.hits].map(bit_set);
    quote! {
        type Now = #now;
        type State = #stream;
        type KeyState = #key;
        type PerSlot = #per_slot;
        type Values = #values;
        type Queues = #queues;
        type Remembered = #remembered;
        type Census = #census;
        type Symbol = [__rt::u8; #symbol_len];
        type TestSet = #test_set;
        type Hits = #hits;
        type Slots = [(); #slots];
        type Counts = #counts;
        type Fired = [__rt::u32; #fired];
        type Spans = [__rt::u64; #spans];
        type Outbox = [__rt::RawAlert; #outbox];
    }
}

/// The items of `Scanned`.
fn scanned(model: &Model, layout: &Layout) -> TokenStream {
    let kernel = if layout.vectors.is_some() { quote!(Striped) } else { quote!(NoVectors) };
    let trie = &model.trie;
    let firsts = slice(trie.ends.iter().filter_map(|&end| trie.ancestry(end).last()).map(number));
    let accepted =
        if let Alphabet::Bytes(accepted) = &layout.alphabet { &accepted[..] } else { &[] };
    let letters = slice(accepted.iter().map(|ranges| {
        let ranges = ranges.iter().map(|&(low, high)| [low, high].map(Literal::byte_character));
        slice(ranges.map(|[low, high]| quote!((#low, #high))))
    }));
    quote! {
        type Kernel = __rt::#kernel;
        const FIRSTS: &'static [__rt::u16] = #firsts;
        const LETTERS: &'static [&'static [(__rt::u8, __rt::u8)]] = #letters;
    }
}
