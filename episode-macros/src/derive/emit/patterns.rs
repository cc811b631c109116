//! Matching the user's patterns. Their copies keep their spans, so rustc reports a mistake in
//! one once.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Pat;

use super::text;
use crate::derive::check::{Test, Tests};

/// A `path` fragment cannot become a binding, so the name must resolve.
pub fn resolver(tests: &Tests) -> Option<TokenStream> {
    tests.resolves_names.then(|| {
        quote!(
            macro_rules! __resolve {
                ($name:path) => {
                    $name
                };
            }
        )
    })
}

/// Through an array, constants and string literals match as they would by value,
/// while bindings borrow.
pub fn either(
    Test { pattern, guard, lints, .. }: &Test,
    yes: TokenStream,
    no: TokenStream,
) -> TokenStream {
    any_arm([(pattern, guard.as_ref().map(text::in_place))], lints, &yes, &no)
}

pub fn any_arm<'a>(
    arms: impl IntoIterator<Item = (&'a Pat, Option<TokenStream>)>,
    lints: &[TokenStream],
    yes: &TokenStream,
    no: &TokenStream,
) -> TokenStream {
    let arms = arms.into_iter().map(|(pattern, guard)| {
        let guard = guard.iter();
        quote!(#(#lints)* [(#pattern)] #(if #guard)* => #yes,)
    });
    quote!(match __rt::from_ref(__event) { #(#arms)* _ => #no, })
}
