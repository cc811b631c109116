//! The plans of the rules with measures, and their conditions.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::relations::with_bindings;
use super::text::in_place;
use crate::derive::ast::{Declaration, Variant};
use crate::derive::check::Tests;
use crate::emit::{length, number, optional, slice};
use crate::model::{Measured, Model};
use crate::moves::{Program, Role};

/// The condition, given `__measures`.
fn condition(variant: &Variant) -> TokenStream {
    let (names, lints) = (variant.measures().map(|measure| &measure.name), &variant.lints);
    let condition = variant.condition().map(in_place);
    quote!({ #(#lints)* let [#(#names,)* ..] = *__measures; #(#lints)* let __passed: __rt::bool = #condition; __passed })
}

/// The constant of `Automaton`.
pub fn plans(declaration: &Declaration, model: &Model, program: &Program) -> Option<TokenStream> {
    let plan = |node: usize, Measured { variant, measures, has_while, .. }: &Measured| {
        let names = slice(measures.iter().map(|measure| &measure.name));
        let statistics = slice(measures.iter().map(|measure| {
            let (first, rest) = measure.statistic.split_at(1);
            let name = format_ident!("{}{rest}", first.to_uppercase());
            quote!(__rt::Statistic::#name)
        }));
        let windows = slice(measures.iter().map(|measure| length(measure.window)));
        let tests = slice(measures.iter().map(|measure| number(measure.test)));
        let holds_while = optional(has_while.then(|| {
            let roles = [Role::Reached(node), Role::Waiting(*variant), Role::Active(*variant), Role::Changing(*variant)];
            let [loaded, waiting, active, changing] = roles.map(|role| program.slot(role));
            let condition = condition(&declaration.variants[*variant]);
            quote! {
                __rt::WhilePlan {
                    condition: |__measures| #condition,
                    first_window: #node, loaded: #loaded, waiting: #waiting, active: #active, changing: #changing,
                }
            }
        }));
        let variant = number(*variant);
        quote! {
            &__rt::MeasuresPlan { variant: #variant, names: #names, statistics: #statistics, windows: #windows, tests: #tests, holds_while: #holds_while }
        }
    };
    let nodes = &model.trie.nodes;
    let last = nodes.iter().rposition(|node| node.measured.is_some())?;
    let plans =
        slice((0..=last).map(|node| {
            optional(nodes[node].measured.as_ref().map(|measured| plan(node, measured)))
        }));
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
