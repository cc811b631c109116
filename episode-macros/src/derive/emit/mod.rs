//! The only code that holds the user's tokens.

mod fallback;
mod measures;
mod mentions;
mod patterns;
mod relations;
mod router;
mod tester;
mod text;
mod values;

pub use fallback::{fallback, with_features};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::DeriveInput;

use crate::derive::ast::Declaration;
use crate::derive::check::{Relation, Test, Tests};
use crate::derive::search::Search;
use crate::derive::spelling::spelling;
use crate::emit::{OwnCode, allows, number, slice};
use crate::layout::Layout;
use crate::model::{Model, TestWording, Window, Wording};

pub fn impls(
    input: &DeriveInput,
    declaration: &Declaration,
    tests: &Tests,
    model: &Model,
) -> TokenStream {
    let search = Search::new(declaration, tests);
    let summary = search.summary(tests, wording(declaration, tests));
    let layout = Layout::new(model, &summary);

    let Declaration { name, options, variants, thresholds, .. } = declaration;
    let (event, resolver) = (options.event.to_token_stream(), patterns::resolver(tests));
    let mentions = mentions::mentions(declaration, tests, Some(model), &event).map(
        |items| quote!(#[automatically_derived] impl __rt::Mentions<#event> for #name { #items }),
    );
    // An associated constant is checked only where it is used.
    let thresholds = (!thresholds.values.is_empty())
        .then(|| quote!(const _: &[__rt::u64] = <#name as __rt::Automaton>::THRESHOLDS;));
    let (tables, constants) = (tester::tables(&search, &layout), constants(declaration, model));
    let variants = Vec::from_iter(variants.iter().map(|variant| variant.name.clone()));
    let (indices, measures) =
        ((0..).map(number), measures::plans(declaration, model, &layout.program));
    let code = OwnCode {
        name: name.clone(),
        index: quote!(match self { #(Self::#variants => #indices,)* }),
        variants,
        runtime: options.runtime.to_token_stream(),
        lints: allows(&input.attrs),
        items: quote!(#resolver #mentions #thresholds),
        constants: quote!(#tables #constants #measures),
        remembered: relations::remembered_type(&tests.relations.kinds),
        tester: tester::items(tests, &search, &layout, model.is_routed, &event)
            .into_iter()
            .chain(relations::items(&tests.relations, &event).into_iter().flatten())
            .chain(measures::meets(declaration, tests, &event).into_iter().flatten())
            .collect(),
        router: router::items(tests, &search, &layout, &event),
        search: search.explain(declaration, tests, model),
        event,
    };
    crate::emit::impls(model, &summary, &layout, &code)
}

fn wording(declaration: &Declaration, tests: &Tests) -> Wording {
    let test = |test: &Test| TestWording {
        step: test.written.clone(),
        key: test.key.as_ref().map(spelling),
        value: test.value.as_ref().map(|(_, value)| spelling(value)),
    };
    let relation = |Relation { earlier, later, .. }: &Relation| {
        [spelling(&earlier.1.tokens), spelling(&later.1)]
    };
    Wording {
        tests: tests.list.iter().map(test).collect(),
        relations: tests.relations.list.iter().map(relation).collect(),
        lengths: declaration.constants.written.clone(),
        thresholds: declaration.thresholds.written.clone(),
    }
}

/// The lengths and thresholds that only rustc can evaluate.
fn constants(declaration: &Declaration, model: &Model) -> TokenStream {
    let constants = &declaration.constants.values;
    let lengths = slice(constants.iter().map(|constant| match model.window {
        Window::Nanos(_) => quote!(__rt::nanos(#constant)),
        Window::Events(_) | Window::Ticks(_) => quote!(#constant),
    }));
    let lengths =
        (!constants.is_empty()).then(|| quote!(const LENGTHS: &'static [__rt::u64] = #lengths;));

    let thresholds = &declaration.thresholds.values;
    let thresholds = (!thresholds.is_empty())
        .then(|| quote!(const THRESHOLDS: &'static [__rt::u64] = &[#(#thresholds),*];));

    quote!(#lengths #thresholds)
}
