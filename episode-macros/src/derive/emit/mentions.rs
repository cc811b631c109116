//! Code that never runs, and is there for rustc's checks and warnings.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::spanned::Spanned;

use super::patterns::either;
use super::values;
use crate::derive::ast::{Declaration, Step, Variant};
use crate::derive::check::{Tests, repeated_names};
use crate::emit::{batched, warning};
use crate::model::{Model, Window};

/// With more, a `Tracer` takes hundreds of kilobytes for a busy key.
const MOST_QUIET_REPEATS: u64 = 100;

/// Has rustc check the tokens that no transition holds, so that editors can follow and rename
/// them too. After a mistake there is no `model`, and no transition holds any.
pub fn mentions(
    declaration: &Declaration,
    tests: &Tests,
    model: Option<&Model>,
    event: &TokenStream,
) -> Option<TokenStream> {
    let members =
        declaration.variants.iter().flat_map(|variant| [&variant.given, &variant.members]);
    let members = members.flatten().filter(|_| model.is_some()).map(|member| quote!(Self::#member));
    let unheld = tests.list.iter().filter(|_| model.is_none()).chain(&tests.repeated);
    let unheld = unheld.map(|test| either(test, values::mention(test), quote!(false)));
    let mut statements: Vec<_> =
        members.chain(unheld).map(|value| quote!(let _ = #value;)).collect();
    if let Some(model) = model {
        statements.extend(values::meetings(declaration, tests, model));
        statements.extend(
            declaration
                .variants
                .iter()
                .flat_map(|variant| warnings(declaration, variant, model.window)),
        );
    }
    let body = batched(&statements);
    (!statements.is_empty()).then(|| quote!(#[inline] fn __mentions(__event: &#event) { #body }))
}

fn warnings(declaration: &Declaration, variant: &Variant, window: Window) -> Vec<TokenStream> {
    let repeated = repeated_names(declaration, variant).into_iter().map(|name| {
        let note = format!(
            "a repeated name does not relate events, so these steps match any two values of `{name}`. \
             To relate them, add `by = {name}`; otherwise write `_`"
        );
        warning("repeated_name", name.span(), &note)
    });
    let befores = [None].into_iter().chain(variant.steps.iter().map(Some));
    let could_be_a_tally = |(step, before): &(&Step, Option<&Step>)| {
        let is_word = declaration.options.letters.is_some()
            && syn::parse2::<syn::LitStr>(step.pattern.to_token_stream())
                .is_ok_and(|text| text.value().len() > 1);
        !matches!(window, Window::Events(_))
            && step.limit.is_none()
            && step.relating().is_none()
            && !is_word
            && before.is_none_or(|before| !before.barred)
    };
    let steps =
        variant.steps.iter().zip(befores).filter(|(step, _)| step.times > MOST_QUIET_REPEATS);
    let long = steps.filter(could_be_a_tally).map(|(Step { times, tokens, .. }, _)| {
        let note = format!(
            "each event moves all {times} steps of this repeat, and a `Tracer` keeps notes for each of \
             them. `[STEP; count >= {times}]` gives the same alerts for far less time and memory"
        );
        let warning = warning("long_repeat", tokens.span(), &note);
        quote!(__rt::if_alloc! { { #warning } else {} })
    });
    let lints = &variant.lints;
    repeated.chain(long).map(|warning| quote!(#(#lints)* let () = { #warning };)).collect()
}
