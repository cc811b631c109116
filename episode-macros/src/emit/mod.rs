//! Writes the trait impls.
//!
//! Generated code reaches the runtime through `__rt` alone, and names its
//! locals from the runtime's `locals` module, so no name of the user's can
//! change its meaning.

mod automaton;
mod lists;
mod packed;
mod plan;
mod states;
mod symbol;
mod unrolled;
mod vectors;

pub use plan::length;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::layout::Layout;
use crate::model::{Model, TestSummary, Window};

/// Statements per function. Optimising one function takes more than linear time.
pub const BATCH: usize = 48;

/// The code that a front end writes itself.
pub struct OwnCode {
    pub name: Ident,
    pub variants: Vec<Ident>,
    /// The place of `self` among them.
    pub index: TokenStream,
    pub runtime: TokenStream,
    /// The `allow`s on the enum, by which the user can silence the macro's warnings.
    pub lints: Vec<TokenStream>,
    pub event: TokenStream,
    /// Items that the impls use, or that stand beside them.
    pub items: TokenStream,
    /// Constants of `Automaton`.
    pub constants: TokenStream,
    /// The type of what `let` remembers.
    pub remembered: TokenStream,
    /// The methods of `Tester`.
    pub tester: TokenStream,
    /// The items of `Router`, for rules that name their keys.
    pub router: TokenStream,
    /// What `explain` says of how the tests are answered.
    pub search: Vec<String>,
}

pub fn impls(model: &Model, tests: &TestSummary, layout: &Layout, code: &OwnCode) -> TokenStream {
    let OwnCode { name, variants: idents, index, runtime, event, items, lints, .. } = code;
    let (span, window, push) = match model.window {
        Window::Events(events) => {
            let events = Literal::u32_unsuffixed(events);
            (quote!(u64), Some(quote!(const WINDOW: __rt::usize = #events;)), true)
        }
        Window::Ticks(_) => (quote!(u64), None, false),
        Window::Nanos(_) => (quote!(Duration), None, false),
    };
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
    // With the bound `Plain`, a missing `Copy` is reported once and not twice.
    let reads = if model.is_routed {
        quote! {
            #[automatically_derived]
            impl __rt::Routes<#event> for #name where for<'__a> Self: __rt::Plain {}
            #[automatically_derived]
            impl __rt::Reads<#event> for #name where for<'__a> Self: __rt::Plain, for<'__a> (): __rt::NamesNoKeys<Self> {}
        }
    } else {
        quote!(#[automatically_derived] impl __rt::Reads<#event> for #name where for<'__a> Self: __rt::Plain {})
    };
    let way = if model.is_routed { quote!(WithKeys) } else { quote!(WithoutKeys) };
    let timed = (!push).then(|| quote! {
        __rt::if_alloc! { {
            #[automatically_derived]
            impl __rt::Takes<#event> for #name where for<'__a> Self: __rt::Plain { type __Way = __rt::#way; }
        } else {} }
    });
    let automaton = automaton::impls(model, tests, layout, code);
    quote! {
        #(#lints)*
        const _: () = {
            use #runtime::__private::{self as __rt, locals::*};
            #items

            #[automatically_derived]
            impl __rt::Episodes for #name {
                type Span = __rt::#span;
                type __Automaton = Self;
                #window
                const EPISODES: &'static [Self] = &[#(Self::#idents),*];

                #[inline]
                fn __index(self) -> __rt::usize {
                    #index
                }
            }

            #reads
            #timed
            #(#[automatically_derived] #takes)*
            #automaton
        };
    }
}

pub fn slice<T: ToTokens>(items: impl IntoIterator<Item = T>) -> TokenStream {
    let items = items.into_iter();
    quote!(&[#(#items),*])
}

pub fn numbers(values: &[usize]) -> TokenStream {
    slice(values.iter().copied().map(number))
}

pub fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(__rt::None), |value| quote!(__rt::Some(#value)))
}

pub fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The type of a set of so many bits.
pub fn bit_set(bits: usize) -> TokenStream {
    let words = number(bits.div_ceil(32));
    quote!([__rt::u32; #words])
}

/// The statements in order, moved into functions of their own if they are many.
pub fn batched(statements: &[TokenStream]) -> TokenStream {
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

/// A statement that has rustc warn at `span`. A macro can do so only by using something deprecated.
pub fn warning(name: &str, span: Span, note: &str) -> TokenStream {
    let [defined, used] = [Span::call_site(), span].map(|span| Ident::new(name, span));
    quote!({ #[deprecated(note = #note)] fn #defined() {} #used(); })
}

/// The `allow`s among some attributes. An `expect` becomes one too, since a copy of it would be a
/// second expectation.
pub fn allows(attributes: &[syn::Attribute]) -> Vec<TokenStream> {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    let allowed = lists.filter(|list| list.path.is_ident("allow") || list.path.is_ident("expect"));
    allowed.map(|syn::MetaList { tokens, .. }| quote!(#[allow(#tokens)])).collect()
}
