//! `Router` for a few rules: each test in turn, and its key straight to its table.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{tester, values};
use crate::derive::check::{Test, Tests};
use crate::derive::patterns::{bindings, has_alternatives, names};
use crate::derive::search::{Reached, Search};
use crate::emit::{batched, number};
use crate::layout::Layout;

/// The same for two tests that surely give an event the same key, if it passes both.
fn source(Test { pattern, guard, key, .. }: &Test) -> Option<String> {
    let (used, reached) = (names(key), Reached::new(pattern));
    let mut source = key.to_token_stream().to_string();
    // A format string may use a name too, and every crate's `$crate` is spelt alike.
    if has_alternatives(pattern)
        || names(guard).contains(&"let".into())
        || source.contains(['"', '$'])
    {
        return None;
    }
    let mut bound = bindings(pattern)?;
    bound.sort();
    for name in
        bound.iter().filter(|name| used.contains(&syn::ext::IdentExt::unraw(*name).to_string()))
    {
        source += &format!("; {name} {}", reached.field(&syn::parse_quote!(#name))?.name(None));
    }
    Some(source)
}

/// The items of `Router`.
pub fn items(tests: &Tests, search: &Search, layout: &Layout, event: &TokenStream) -> TokenStream {
    if !layout.routes_directly {
        return TokenStream::new();
    }
    let mut tables = vec![0; tests.list.len()];
    for one in &layout.program.moves {
        let table = layout
            .tables
            .iter()
            .position(|(table, _)| table.slots.binary_search(&one.slot).is_ok());
        one.tests.iter().for_each(|&test| tables[test] = table.unwrap_or(0));
    }
    let sources = Vec::from_iter(tests.list.iter().map(source));
    let statement = |(id, test): (usize, &Test)| {
        let earlier =
            sources[..id].iter().position(|other| other.is_some() && *other == sources[id]);
        let [table, source, number] = [tables[id], earlier.unwrap_or(id), id].map(number);
        let add = values::with_key(
            test,
            |key| quote!(__first.#table.add([#table, #source, #number], #key, __values)),
        );
        let add = if earlier.is_some() {
            quote!(__first.#table.add_again(#source, #number) || #add)
        } else {
            add
        };
        let answer = tester::answer(tests, search, id, values::verdict(test, id, Some(add)));
        let woken = search.index.is_woken[id].then(|| quote!(__rt::has(&__woken, #number) &&));
        quote!(let _ = #woken #answer;)
    };
    let statements = batched(&Vec::from_iter(tests.list.iter().enumerate().map(statement)));
    let scan = (!search.index.wakes.is_empty()).then(|| {
        quote! {
            let (__hits, __woken) = __rt::scan::<Self, #event>(__event);
            let __hits = &__hits;
        }
    });
    quote! {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn __route(__event: &#event, __first: &mut __rt::FirstKeys<Self>, __values: &mut __rt::Values) {
            #scan
            #statements
        }
    }
}
