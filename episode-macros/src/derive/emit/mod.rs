//! The only code that holds the user's tokens.

mod fallback;
mod mentions;
mod patterns;
mod tester;
mod text;
mod values;

pub use fallback::{fallback, with_features};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::DeriveInput;

use crate::derive::ast::Declaration;
use crate::derive::check::Tests;
use crate::derive::search::Search;
use crate::emit::{OwnCode, allows, number, slice};
use crate::layout::Layout;
use crate::model::{Model, Window};

pub fn impls(
    input: &DeriveInput,
    declaration: &Declaration,
    tests: &Tests,
    model: &Model,
) -> TokenStream {
    let search = Search::new(declaration, tests);
    let summary = search.summary(tests);
    let layout = Layout::new(model, &summary);

    let Declaration { name, options, variants, thresholds, .. } = declaration;
    let (event, resolver) = (options.event.to_token_stream(), patterns::resolver(tests));
    let mentions = mentions::mentions(declaration, tests, Some(model), &event).map(
        |items| quote!(#[automatically_derived] impl __rt::Mentions<#event> for #name { #items }),
    );
    // An associated constant is checked only where it is used.
    let thresholds = (!thresholds.0.is_empty())
        .then(|| quote!(const _: &[__rt::u64] = <#name as __rt::Automaton>::THRESHOLDS;));
    let (tables, constants) = (tester::tables(&search, &layout), constants(declaration, model));
    let (variants, indices) =
        (Vec::from_iter(variants.iter().map(|variant| variant.name.clone())), (0..).map(number));
    let own = OwnCode {
        name: name.clone(),
        index: quote!(match self { #(Self::#variants => #indices,)* }),
        variants,
        runtime: options.runtime.to_token_stream(),
        lints: allows(&input.attrs),
        items: quote!(#resolver #mentions #thresholds),
        constants: quote!(#tables #constants),
        tester: tester::items(tests, &search, &layout, &event),
        search: search.explain(declaration, tests, model),
        event,
    };
    crate::emit::impls(model, &summary, &layout, &own)
}

/// The lengths and thresholds that only rustc can evaluate.
fn constants(declaration: &Declaration, model: &Model) -> TokenStream {
    let constants = &declaration.constants.0;
    let lengths = slice(constants.iter().map(|constant| match model.window {
        Window::Nanos(_) => quote!(__rt::nanos(#constant)),
        Window::Events(_) | Window::Ticks(_) => quote!(#constant),
    }));
    let lengths =
        (!constants.is_empty()).then(|| quote!(const LENGTHS: &'static [__rt::u64] = #lengths;));

    let thresholds = &declaration.thresholds.0;
    let thresholds = (!thresholds.is_empty())
        .then(|| quote!(const THRESHOLDS: &'static [__rt::u64] = &[#(#thresholds),*];));

    quote!(#lengths #thresholds)
}
