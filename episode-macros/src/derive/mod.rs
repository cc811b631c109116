//! The front end of `#[derive(Episodes)]`: parse → check → search → emit.

mod ast;
mod check;
mod digest;
mod emit;
mod operators;
mod parse;
mod patterns;
mod search;
mod spelling;

use proc_macro2::TokenStream;
use syn::DeriveInput;

use crate::errors::Errors;

pub fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let declaration = parse::declaration(input, &mut errors);
    let (tests, model) = check::check(&declaration, &mut errors);
    let impls = match model {
        Some(model) => emit::impls(input, &declaration, &tests, &model),
        None => emit::fallback(input, &declaration, &tests, errors),
    };
    emit::with_features(input, &declaration, impls)
}
