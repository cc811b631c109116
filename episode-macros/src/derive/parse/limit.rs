//! `after T` and `within T` after a step, and `within T` inside a tally.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Token;
use syn::parse::ParseStream;

use super::list;
use super::window::Lengths;
use crate::derive::spelling::spelling;
use crate::errors::{NEEDS_TIME, refuse};
use crate::model::{Length, Window};

syn::custom_keyword!(after);
syn::custom_keyword!(within);

pub fn ends_step(input: ParseStream) -> bool {
    list::at_end(input) || input.peek(Token![;])
}

pub fn starts_part(input: ParseStream) -> bool {
    input.peek(Token![where]) || input.peek(Token![let]) || input.peek(after) || input.peek(within)
}

/// Consumes the tokens up to the next part of the step, or to its end.
pub fn until_limit(input: ParseStream) -> syn::Result<TokenStream> {
    list::until(input, |input| ends_step(input) || starts_part(input))
}

pub fn least_gap(input: ParseStream, lengths: &mut Lengths) -> syn::Result<(Length, TokenStream)> {
    let word: after = input.parse()?;
    let (has_equals, value) = (input.peek(Token![=]), until_limit(input)?);
    let tokens = quote!(#word #value);
    if has_equals || value.is_empty() {
        return refuse(
            tokens,
            format_args!("write the least gap as in `STEP after {}`", lengths.example()),
        );
    }
    Ok((lengths.read(&value, "least gap", "after")?, tokens))
}

pub fn limit(input: ParseStream, lengths: &mut Lengths) -> syn::Result<(Length, TokenStream)> {
    let word: within = input.parse()?;
    let is_malformed = ends_step(input) || input.peek(Token![=]);
    let value = until_limit(input)?;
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
    } else if let Ok(syn::Expr::Range(range)) = syn::parse2(value.clone()) {
        let [least, most] = [&range.start, &range.end].map(|bound| bound.as_ref().map(spelling));
        let parts = [
            least.map(|length| format!("after {length}")),
            most.map(|length| format!("within {length}")),
        ];
        let advice = Vec::from_iter(parts.into_iter().flatten()).join(" ");
        return refuse(
            value,
            format_args!(
                "a limit is one length, and `after` gives a least gap; write `STEP {advice}`"
            ),
        );
    }
    Ok((lengths.read(&value, "limit", "within")?, tokens))
}
