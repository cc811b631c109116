//! The derive macro of `episode-runtime`. Depend on that crate: it re-exports
//! and documents the derive, and the generated code calls into it.

// An attribute travels one way: parse → check → trie → moves → layout → emit.
mod ast;
mod check;
mod digest;
mod emit;
mod errors;
mod explain;
mod layout;
mod model;
mod moves;
mod operators;
mod parse;
mod patterns;
mod trie;

use proc_macro2::TokenStream;
use syn::DeriveInput;

use crate::errors::Errors;
use crate::layout::Layout;

/// Compiles an enum of serial episodes into a matcher.
#[proc_macro_derive(Episodes, attributes(episodes, episode))]
pub fn derive_episodes(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(&syn::parse_macro_input!(input)).into()
}

fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let declaration = parse::declaration(input, &mut errors);
    let (tests, model) = check::check(&declaration, &mut errors);
    let impls = match model {
        Some(model) => emit::impls(&declaration, &tests, &model, &Layout::new(&model, &tests)),
        None => emit::fallback(input, &declaration, &tests, errors),
    };
    emit::with_features(input, &declaration, impls)
}

#[cfg(test)]
mod tests;
