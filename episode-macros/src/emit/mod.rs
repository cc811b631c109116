//! Writes the trait impls.
//!
//! Generated code reaches the runtime through `__rt` alone, and names its
//! locals from the runtime's `locals` module, so no name of the user's can
//! change its meaning.

mod automaton;
mod fallback;
mod lists;
mod packed;
mod patterns;
mod plan;
mod symbol;
mod text;
mod unrolled;
mod values;
mod vectors;

pub use fallback::{fallback, with_features};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::ast::Declaration;
use crate::check::Tests;
use crate::layout::Layout;
use crate::model::{Model, Window};

/// Statements per function. Optimising one function takes more than linear time.
const BATCH: usize = 48;

pub fn impls(
    declaration: &Declaration,
    tests: &Tests,
    model: &Model,
    layout: &Layout,
) -> TokenStream {
    let Declaration { name, options, variants, .. } = declaration;
    let (span, window, push) = match model.window {
        Window::Events(events) => {
            let events = Literal::u32_unsuffixed(events);
            (quote!(u64), Some(quote!(const WINDOW: __rt::usize = #events;)), true)
        }
        Window::Ticks(_) => (quote!(u64), None, false),
        Window::Nanos(_) => (quote!(Duration), None, false),
    };
    let idents: Vec<_> = variants.iter().map(|variant| &variant.name).collect();
    let indices = (0..idents.len()).map(number);
    let (runtime, event) = (&options.runtime, &options.event);
    let takes = [quote!(#event), quote!(&#event)].map(|item| {
        let push = push.then(|| {
            quote! {
                #[inline(always)]
                fn __push(__counter: &mut __rt::Counter<Self>, __event: #item) {
                    __counter.push::<#event>(__event);
                }
            }
        });
        quote!(impl __rt::ExtendsWith<#item> for #name where for<'__a> Self: __rt::Plain { #push })
    });
    let resolver = patterns::resolver(tests);
    let mentions = patterns::mentions(declaration, tests, Some(model), &quote!(#event));
    let mentions = mentions.map(
        |items| quote!(#[automatically_derived] impl __rt::Mentions<#event> for #name { #items }),
    );
    // With the bound `Plain`, a missing `Copy` is reported once and not twice.
    let reads = if declaration.is_routed() {
        quote! {
            #[automatically_derived]
            impl __rt::Routes<#event> for #name where for<'__a> Self: __rt::Plain {}
            #[automatically_derived]
            impl __rt::Reads<#event> for #name where for<'__a> Self: __rt::Plain, for<'__a> (): __rt::NamesNoKeys<Self> {}
        }
    } else {
        quote!(#[automatically_derived] impl __rt::Reads<#event> for #name where for<'__a> Self: __rt::Plain {})
    };
    // An associated constant is checked only where it is used.
    let thresholds = (!declaration.thresholds.0.is_empty())
        .then(|| quote!(const _: &[__rt::u64] = <#name as __rt::Automaton>::THRESHOLDS;));
    let automaton = automaton::impls(declaration, tests, model, layout);
    quote! {
        const _: () = {
            use #runtime::__private::{self as __rt, locals::*};
            #resolver

            #[automatically_derived]
            impl __rt::Episodes for #name {
                type Span = __rt::#span;
                type __Automaton = Self;
                #window
                const EPISODES: &'static [Self] = &[#(Self::#idents),*];

                #[inline]
                fn __index(self) -> __rt::usize {
                    match self { #(Self::#idents => #indices,)* }
                }
            }

            #reads
            #mentions
            #(#[automatically_derived] #takes)*
            #automaton
            #thresholds
        };
    }
}

fn slice<T: ToTokens>(items: impl IntoIterator<Item = T>) -> TokenStream {
    let items = items.into_iter();
    quote!(&[#(#items),*])
}

fn numbers(values: &[usize]) -> TokenStream {
    slice(values.iter().copied().map(number))
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(__rt::None), |value| quote!(__rt::Some(#value)))
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The type of a set of so many bits.
fn bit_set(bits: usize) -> TokenStream {
    let words = number(bits.div_ceil(32));
    quote!([__rt::u32; #words])
}

/// The statements in order, moved into functions of their own if they are many.
fn batched(statements: &[TokenStream]) -> TokenStream {
    if statements.len() <= BATCH {
        return quote!(#(#statements)*);
    }
    statements.chunks(BATCH).map(|batch| quote!(__rt::outline(|| { #(#batch)* });)).collect()
}

/// The operands joined by `|`. Long chains are bracketed, because rustc recurses once per operand.
fn any_of(operands: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    let mut operands: Vec<TokenStream> = operands.into_iter().collect();
    while operands.len() > 16 {
        operands = operands.chunks(16).map(|chunk| quote!((#(#chunk)|*))).collect();
    }
    quote!(#(#operands)|*)
}
