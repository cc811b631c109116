//! `within T` after a step, or inside a tally.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Token;
use syn::parse::ParseStream;

use super::list;
use super::window::Lengths;
use crate::errors::{NEEDS_TIME, refuse};
use crate::model::{Length, Window};

syn::custom_keyword!(within);

pub fn ends_step(input: ParseStream) -> bool {
    list::at_end(input) || input.peek(Token![;])
}

/// Consumes the tokens up to `within`, or to the end of the step.
pub fn until_limit(input: ParseStream) -> syn::Result<TokenStream> {
    list::until(input, |input| ends_step(input) || input.peek(within))
}

pub fn limit(input: ParseStream, lengths: &mut Lengths) -> syn::Result<(Length, TokenStream)> {
    let word: within = input.parse()?;
    let is_malformed = ends_step(input) || input.peek(Token![=]);
    let value = list::until(input, ends_step)?;
    let tokens = quote!(#word #value);
    if let Some(Window::Events(_)) = lengths.window {
        return refuse(tokens, format_args!("a limit on a step {NEEDS_TIME}"));
    } else if is_malformed {
        let example = lengths.example();
        return refuse(
            tokens,
            format_args!(
                "write `STEP within {example}` for a step's limit, or `, within = {example}` \
                 for the variant's window"
            ),
        );
    }
    Ok((lengths.read(&value, "limit", "within")?, tokens))
}
