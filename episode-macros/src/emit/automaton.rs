//! The hidden traits: `Automaton`, and one for each transition that the layout uses.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::states::States;
use super::{OwnCode, bit_set, lists, number, packed, plan, slice, unrolled, vectors};
use crate::explain::{chart, explain};
use crate::layout::{Design, Layout};
use crate::model::{Model, TestSummary, Window};

pub fn impls(model: &Model, tests: &TestSummary, layout: &Layout, code: &OwnCode) -> TokenStream {
    let (Layout { alphabet, program, .. }, OwnCode { name, event, constants, .. }) = (layout, code);
    let states = States { model, layout, remembered: &code.remembered };
    let (types, plan) = (types(tests, &states), plan::item(model, program));
    let explanation = explain(model, tests, layout, code.search.clone());
    let chart = chart(model, &tests.wording);
    let texts = quote! {
        const EXPLANATION: &'static __rt::str = #explanation;
        const CHART: &'static __rt::str = #chart;
    };
    let mut impls = vec![
        (quote!(Automaton), quote!(#types #constants #plan #texts)),
        (quote!(Tester<#event>), code.tester.clone()),
    ];
    if let Window::Events(_) = model.window {
        impls.extend([(quote!(Counted), quote!()), (quote!(Scanned), scanned(model, layout))]);
    } else {
        impls.push((quote!(Ticking), quote!()));
        for (index, (table, design)) in layout.tables.iter().enumerate() {
            if *design == Design::Unrolled || index == 0 && layout.monitor == Design::Unrolled {
                let index = number(index);
                impls.push((
                    quote!(Unrolled<#index>),
                    unrolled::items(model, layout, table, &code.remembered),
                ));
            }
        }
        impls.extend(model.is_routed.then(|| (quote!(Router<#event>), code.router.clone())));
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
    let implement =
        |(hidden, items)| quote!(#[automatically_derived] impl __rt::#hidden for #name { #items });
    let (keys, impls) =
        (implement((quote!(Keys), states.keys())), impls.into_iter().map(implement));
    quote!(#(#impls)* __rt::if_alloc! { { #keys } else {} })
}

fn types(tests: &TestSummary, states: &States) -> TokenStream {
    let States { model, layout, remembered } = *states;
    let (by_value, outbox) = layout.room_for_alerts(model);
    let outbox = outbox
        .map(number)
        .map_or(quote!(__rt::Vec<__rt::RawAlert>), |len| quote!([__rt::RawAlert; #len]));
    let [fired, spans, slots, targets, symbol_len] = [
        by_value.div_ceil(32),
        by_value,
        layout.program.slots(),
        model.targets.len(),
        layout.symbol_len(),
    ]
    .map(number);
    let values =
        if tests.has_values || model.is_routed { quote!(__rt::Values) } else { quote!(()) };
    let (counts, stream) = (quote!([__rt::u64; #targets]), states.stream());
    let (ages, cells) = (states.ages(), layout.lists.as_ref().map(|lists| number(lists.cells())));
    let (now, counter) = match (model.window, layout.counter) {
        (Window::Events(_), Design::Unrolled) => (quote!(()), quote!(__rt::Batches<Self, #ages>)),
        (Window::Events(_), Design::Lists) => {
            (quote!(()), quote!(__rt::CoveredWindows<#counts, #cells>))
        }
        _ => (quote!(__rt::u64), quote!(())),
    };
    let [test_set, hits] = [tests.count(), tests.hits].map(bit_set);
    quote! {
        type Now = #now;
        type State = #stream;
        type Values = #values;
        type Remembered = #remembered;
        type WindowCounter = #counter;
        type Symbol = [__rt::u8; #symbol_len];
        type TestSet = #test_set;
        type Hits = #hits;
        type Slots = [(); #slots];
        type Counts = #counts;
        type Fired = [__rt::u32; #fired];
        type Spans = [__rt::u64; #spans];
        type Outbox = #outbox;
    }
}

/// The items of `Scanned`.
fn scanned(model: &Model, layout: &Layout) -> TokenStream {
    let kernel = if layout.vectors.is_some() { quote!(Striped) } else { quote!(NoVectors) };
    let trie = &model.trie;
    let firsts = slice(trie.ends.iter().filter_map(|&end| trie.ancestry(end).last()).map(number));
    let accepted = layout.alphabet.accepted().unwrap_or_default();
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
