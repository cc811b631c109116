//! The errors of a wrong declaration, with impls that keep its users quiet.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, parse_quote};

use super::{mentions, patterns};
use crate::derive::ast::{Declaration, Needs};
use crate::derive::check::Tests;
use crate::errors::{Errors, NEEDS_TIME};
use crate::model::Window;

/// Keeps `impls` if the runtime has the features that the declaration needs.
pub fn with_features(
    input: &DeriveInput,
    declaration: &Declaration,
    impls: TokenStream,
) -> TokenStream {
    let Needs { text, alloc } = &declaration.needs;
    [("text", text), ("alloc", alloc)].into_iter().fold(impls, |impls, (feature, token)| {
        let Some(token) = token else { return impls };
        let mut errors = Errors::default();
        let mut message = format!(
            "`{token}` needs the feature `{feature}` of episode-runtime; turn it on in Cargo.toml"
        );
        if feature == "alloc" && matches!(declaration.options.window, Some(Window::Events(_))) {
            message += &format!(". It also {NEEDS_TIME}");
        }
        errors.at(token, message);
        let (runtime, switch) = (&declaration.options.runtime, format_ident!("if_{feature}"));
        let refusal = fallback(input, declaration, &Tests::default(), errors);
        quote!(#runtime::__private::#switch! { { #impls } else { #refusal } })
    })
}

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
    let resolver = patterns::resolver(tests);
    let mentions = mentions::mentions(declaration, tests, None, &event);
    quote! {
        const _: () = {
            use #runtime::__private::{self as __rt, locals::*};
            #resolver

            // `compile_error!` hides the unresolved names of its module. So it
            // stays out of the user's, and hides one here instead: a type that
            // fails to resolve satisfies every bound without a word.
            mod __error {
                pub type Unknown = TheDeclarationHasErrors;
                #(#errors)*
            }

            impl #impl_generics __rt::Episodes for #name #type_generics #where_clause {
                type Span = __error::Unknown;
                type __Automaton = __error::Unknown;
                const EPISODES: &'static [Self] = &[];
                fn __index(self) -> __rt::usize { 0 }
            }

            impl #impl_generics __rt::Reads<#event> for #name #type_generics #where_clause {}
            #[allow(unused_variables)]
            impl #impl_generics __rt::Mentions<#event> for #name #type_generics #where_clause { #mentions }
            __rt::if_alloc! { { impl #impl_generics __rt::Routes<#event> for #name #type_generics #where_clause {} } else {} }
            __rt::if_alloc! { { impl #impl_generics __rt::Takes<#event> for #name #type_generics #where_clause { type __Way = __error::Unknown; } } else {} }
            impl #impl_generics __rt::ExtendsWith<#event> for #name #type_generics #where_clause {}
            impl #impl_generics __rt::ExtendsWith<&#event> for #name #type_generics #where_clause {}
        };
    }
}
