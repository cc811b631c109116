//! The plans of the rules with measures, and their conditions.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::relations::with_bindings;
use super::text::in_place;
use crate::derive::ast::{Declaration, Variant};
use crate::derive::check::Tests;
use crate::emit::{length, number, optional, slice};
use crate::model::{Measured, Model};

/// The condition, given `__measures`.
fn condition(variant: &Variant) -> TokenStream {
    let (names, lints) = (variant.measures().map(|measure| &measure.name), &variant.lints);
    let condition = variant.condition().map(in_place);
    quote!({ #(#lints)* let [#(#names,)* ..] = *__measures; #(#lints)* let __passed: __rt::bool = #condition; __passed })
}

/// The constant of `Automaton`.
pub fn plans(declaration: &Declaration, model: &Model) -> Option<TokenStream> {
    let plan = |Measured { variant, measures, has_while, .. }: &Measured| {
        let names = slice(measures.iter().map(|measure| &measure.name));
        let statistics = slice(measures.iter().map(|measure| {
            let (first, rest) = measure.statistic.split_at(1);
            let name = format_ident!("{}{rest}", first.to_uppercase());
            quote!(__rt::Statistic::#name)
        }));
        let windows = slice(measures.iter().map(|measure| length(measure.window)));
        let tests = slice(measures.iter().map(|measure| number(measure.test)));
        let condition = has_while.then(|| condition(&declaration.variants[*variant]));
        let (variant, condition) =
            (number(*variant), optional(condition.map(|body| quote!(|__measures| #body))));
        quote! {
            &__rt::MeasuresPlan { variant: #variant, names: #names, statistics: #statistics, windows: #windows, tests: #tests, condition: #condition }
        }
    };
    let nodes = &model.trie.nodes;
    let last = nodes.iter().rposition(|node| node.measured.is_some())?;
    let plans = slice(nodes[..=last].iter().map(|node| optional(node.measured.as_ref().map(plan))));
    Some(quote!(const MEASURES: &'static [__rt::Option<&'static __rt::MeasuresPlan>] = #plans;))
}

/// The item of `Tester`.
pub fn meets(declaration: &Declaration, tests: &Tests, event: &TokenStream) -> Option<TokenStream> {
    let variants = declaration.variants.iter().zip(&tests.last_after_measures).enumerate();
    let arms = Vec::from_iter(variants.filter_map(|(index, (variant, test))| {
        let (index, verdict) =
            (number(index), with_bindings(test.as_ref()?, condition(variant), quote!(false)));
        Some(quote!(#index => #verdict,))
    }));
    (!arms.is_empty()).then(|| quote! {
        #[inline]
        fn __meets(__event: &#event, __relation: __rt::u16, __measures: &[__rt::f64; 8]) -> __rt::bool {
            match __relation { #(#arms)* _ => false }
        }
    })
}
