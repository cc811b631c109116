//! Keys and the values of tallies: reading them, and having rustc check that keys can meet.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;

use super::patterns::any_arm;
use super::text;
use crate::derive::ast::{By, Declaration};
use crate::derive::check::{Operand, Test, Tests};
use crate::derive::patterns::names;
use crate::emit::number;
use crate::model::Model;
use crate::model::TestId;

/// The first and the last of some tokens, between which an error can point.
fn ends(tokens: &impl ToTokens) -> [Span; 2] {
    let tokens: Vec<TokenTree> = tokens.to_token_stream().into_iter().collect();
    [tokens.first(), tokens.last()].map(|end| end.map_or_else(Span::call_site, TokenTree::span))
}

/// `&(tokens)`, standing where `place` does.
fn borrowed(tokens: TokenStream, place: &impl ToTokens) -> TokenStream {
    let [first, last] = ends(place).map(|span| span.resolved_at(Span::call_site()));
    let inner = quote_spanned!(last=> (#tokens));
    quote_spanned!(first=> &#inner)
}

/// A tuple's elements are borrowed one by one, so that `(e.host, id)` moves nothing.
fn by_reference(value: &Expr) -> TokenStream {
    let tokens = match value {
        Expr::Group(group) => return by_reference(&group.expr),
        Expr::Tuple(tuple) => {
            let elements = tuple.elems.iter().map(by_reference);
            quote!(#(#elements,)*)
        }
        other => text::in_place(other),
    };
    borrowed(tokens, value)
}

/// `then`, given the test's checked key. A test without one has the empty key.
pub fn with_key(test: &Test, then: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
    let Some(By { event, key, .. }) = &test.key else { return then(quote!(__values.key(&()))) };
    let (event, key) = (event.iter(), by_reference(key));
    let then = then(quote!(__values.key(#key)));
    quote!({ #(let #event = __event;)* let __passed = #then; __passed })
}

/// What a test says of an event that fits its pattern and its guard. `route` notes its key.
pub fn verdict(test: &Test, id: TestId, route: Option<TokenStream>) -> TokenStream {
    let id = number(id);
    let value = test.value.iter().map(|(measure, value)| match (measure, by_reference(value)) {
        (Operand::Amount, amount) => quote!(__values.sum(#id, #amount)),
        (Operand::Number, number) => quote!(__values.number(#id, #number)),
        (Operand::Value, value) => {
            quote!({ let __passed = __values.key(#value); __values.distinct(#id, __passed) })
        }
    });
    let parts: Vec<TokenStream> = value.chain(route).collect();
    if parts.is_empty() { quote!(true) } else { quote!((#((#parts))&&*)) }
}

/// The user's tokens in a test's value, for one that no transition holds.
pub fn mention(test: &Test) -> TokenStream {
    let value = test.value.iter().map(|(_, value)| by_reference(value));
    quote!({ #(let _ = #value;)* true })
}

/// Statements that compile only if the steps of each rule, and the members of each group,
/// have keys of the same kinds.
pub fn meetings(declaration: &Declaration, tests: &Tests, model: &Model) -> Vec<TokenStream> {
    let kinds = |test: TestId| {
        let Test { pattern, guard, key, lints, .. } = &tests.list[test];
        if key.is_none() {
            return quote!(__rt::PhantomData::<()>);
        }
        // A guard matters here only if it binds names.
        let guard =
            guard.as_ref().filter(|guard| names(guard).contains(&"let".into())).map(text::in_place);
        any_arm(
            [(pattern, guard)],
            lints,
            &with_key(
                &tests.list[test],
                |key| quote!({ let mut __values = __rt::Values::NEW; #key.1 }),
            ),
            &quote!(__rt::PhantomData),
        )
    };
    let first_test = |mut variant: usize| {
        while let Some(&member) = model.targets[variant].members.first() {
            variant = member;
        }
        tests.by_variant[variant].first().map(|&(_, test)| test)
    };
    let mut statements = Vec::new();
    for (index, variant) in declaration.variants.iter().enumerate() {
        let members =
            variant.given.iter().chain(&variant.members).zip(&model.targets[index].members);
        let members = members
            .filter_map(|(name, &member)| Some((name.to_token_stream(), first_test(member)?)));
        let mut places = tests.by_variant[index].iter().cloned().chain(members);
        let Some((_, first)) = places.next() else { continue };
        let has_key = |test: TestId| tests.list[test].key.is_some();
        for (place, test) in
            places.filter(|&(_, test)| test != first && (has_key(test) || has_key(first)))
        {
            let (first, other) = (kinds(first), borrowed(kinds(test), &place));
            statements.push(quote!(__rt::meet(#first, #other);));
        }
    }
    statements
}
