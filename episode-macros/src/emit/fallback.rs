//! The errors of a wrong declaration, with impls that keep its users quiet.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, parse_quote};

use super::{number, symbol};
use crate::ast::Declaration;
use crate::check::Tests;
use crate::errors::Errors;
use crate::layout::Alphabet;

pub fn fallback(
    input: &DeriveInput,
    declaration: &Declaration,
    tests: &Tests,
    errors: Errors,
) -> TokenStream {
    let Declaration { name, options, .. } = declaration;
    let errors = errors.0.into_iter().flatten().map(syn::Error::into_compile_error);

    let mut generics = input.generics.clone();
    // The `for` stops rustc from checking the bound here.
    generics.make_where_clause().predicates.push(parse_quote!(for<'__a> Self: __rt::Plain));
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();

    let runtime = &options.runtime;
    let event = options.event.as_ref().map_or(quote!(__error::Unknown), |event| quote!(#event));
    let alphabet = Alphabet::Bits { tests: tests.list.len() };
    let (read, symbol_len) = (symbol::read(tests, &alphabet), number(alphabet.symbol_len()));
    quote! {
        const _: () = {
            use #runtime::__private::{self as __rt, locals::*};

            // `compile_error!` hides the unresolved names of its module. So it
            // stays out of the user's, and hides one here instead: a type that
            // fails to resolve satisfies every bound without a word.
            mod __error {
                pub type Unknown = TheDeclarationHasErrors;
                #(#errors)*
            }

            impl #impl_generics __rt::Episodes for #name #type_generics #where_clause {
                type Span = __error::Unknown;
                type __Symbol = [__rt::u8; #symbol_len];
                type __Counts = __error::Unknown;
                type __Fired = __error::Unknown;
                type __State = __error::Unknown;
                type __Kernel = __error::Unknown;
                const __FRESH: __error::Unknown = ();
                const __PLAN: __rt::Plan = __error::Unknown::PLAN;
                const __NAMES: &'static [&'static __rt::str] = &[];
                const __EXPLANATION: &'static __rt::str = "";
                fn __index(self) -> __rt::usize { 0 }
                fn __variant(_: __rt::usize) -> Self { loop {} }
                fn __starts<__S: __rt::Probe>(_: &__S) -> __S::Mask { loop {} }
                fn __step<const __SATURATE: __rt::bool>(_: &mut __error::Unknown, _: __error::Unknown, _: __error::Unknown) {}
            }

            impl #impl_generics __rt::Reads<#event> for #name #type_generics #where_clause {
                fn __read(__event: &#event) -> [__rt::u8; #symbol_len] {
                    #read
                }
            }
        };
    }
}
