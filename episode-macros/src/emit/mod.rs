//! Writes the trait impls.
//!
//! Generated code reaches the runtime through `__rt` alone, and names its
//! locals from the runtime's `locals` module, so no name of the user's can
//! change its meaning.

mod fallback;
mod lanes;
mod packed;
mod plan;
mod symbol;
mod timed;

pub use fallback::fallback;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use crate::ast::Declaration;
use crate::check::Tests;
use crate::explain::explain;
use crate::layout::{Alphabet, Lanes, Packing};
use crate::model::{Model, Window};

/// Statements per function. Optimising one function takes more than linear time.
const BATCH: usize = 48;

pub fn impls(declaration: &Declaration, tests: &Tests, model: &Model) -> TokenStream {
    let Declaration { name, options, variants } = declaration;
    let alphabet =
        tests.byte_ranges().map_or(Alphabet::Bits { tests: tests.list.len() }, Alphabet::Bytes);
    let (packing, lanes) = match model.window {
        Window::Events(window) => (
            Some(Packing::new(&model.trie, window, model.encoding, &alphabet)),
            Lanes::new(&model.trie, window, &alphabet),
        ),
        Window::Ticks(_) | Window::Nanos(_) => (None, None),
    };

    let span = match model.window {
        Window::Nanos(_) => quote!(__rt::Duration),
        Window::Events(_) | Window::Ticks(_) => quote!(__rt::u64),
    };
    let automaton = match (model.window, &packing) {
        (Window::Events(window), Some(packing)) => packed::items(model, window, packing, &alphabet),
        _ => timed::items(model, &alphabet),
    };
    let kernel = lanes::items(&model.trie, lanes.as_ref(), &alphabet);
    let plan = plan::plan(model, packing.as_ref(), lanes.as_ref());
    let starts = symbol::starts(&model.trie, &alphabet);
    let read = symbol::read(tests, &alphabet);
    let bytes = symbol::bytes(&alphabet);
    let [symbol_len, targets, fired] =
        [alphabet.symbol_len(), model.targets.len(), variants.len().div_ceil(32)].map(number);

    let labels: Vec<&str> = tests.list.iter().map(|test| test.label.as_str()).collect();
    let explanation = explain(&name.unraw().to_string(), &labels, model, packing.as_ref());
    let idents: Vec<_> = variants.iter().map(|variant| &variant.name).collect();
    let names = idents.iter().map(|ident| ident.unraw().to_string());
    let indices: Vec<Literal> = (0..idents.len()).map(number).collect();
    let patterns = indices.iter().skip(1).map(|index| quote!(#index)).chain([quote!(_)]);
    let constructed = idents.iter().cycle().skip(1);

    let (runtime, event) = (&options.runtime, &options.event);
    quote! {
        const _: () = {
            use #runtime::__private::{self as __rt, locals::*};

            #[automatically_derived]
            impl __rt::Episodes for #name {
                type Span = #span;
                type __Symbol = [__rt::u8; #symbol_len];
                type __Counts = [__rt::u64; #targets];
                type __Fired = [__rt::u32; #fired];
                const __PLAN: __rt::Plan = #plan;
                const __NAMES: &'static [&'static __rt::str] = &[#(#names),*];
                const __EXPLANATION: &'static __rt::str = #explanation;

                #[inline]
                fn __index(self) -> __rt::usize {
                    match self { #(Self::#idents => #indices,)* }
                }

                #[inline]
                fn __variant(__index: __rt::usize) -> Self {
                    match __index { #(#patterns => Self::#constructed,)* }
                }

                #starts
                #automaton
                #kernel
            }

            // With the bound, a missing `Copy` is reported once and not twice.
            #[automatically_derived]
            impl __rt::Reads<#event> for #name where for<'__a> Self: __rt::Plain {
                #[inline]
                fn __read(__event: &#event) -> [__rt::u8; #symbol_len] {
                    #read
                }

                #bytes
            }
        };
    }
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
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
