//! A guard that names what an earlier step bound, as if it could see that step's event.

use proc_macro2::{Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Ident;

use super::keys::needed_names;
use crate::derive::ast::{Step, Variant};
use crate::derive::patterns::{bindings, is_capitalised, sure_bindings};
use crate::errors::refuse;

pub fn message(name: &Ident) -> String {
    format!(
        "a step sees one event, so `{name}` from an earlier step is not known here; to ask for \
         equal values, bind `{name}` in both steps and add `by = {name}`"
    )
}

/// The names that stand alone as values, and whether a `*` reads each. `None` if the tokens may
/// bind names of their own.
fn values(tokens: TokenStream) -> Option<Vec<(Ident, bool)>> {
    let (tokens, mut found) = (Vec::from_iter(tokens), Vec::new());
    let mark = |place: Option<usize>| match tokens.get(place?)? {
        TokenTree::Punct(mark) => Some((mark.as_char(), mark.spacing())),
        TokenTree::Group(_) => Some(('(', Spacing::Alone)),
        _ => None,
    };
    for (place, token) in tokens.iter().enumerate() {
        let [before, after] = [place.checked_sub(1), Some(place + 1)].map(mark);
        let is_prefix = place < 2 || mark(Some(place - 2)).is_some_and(|(mark, _)| mark != '(');
        match (before, token, after) {
            (_, TokenTree::Group(group), _) => found.extend(values(group.stream())?),
            (_, TokenTree::Ident(word), _)
                if ["let", "match", "for", "fn"].iter().any(|own| word == own) =>
            {
                return None;
            }
            // A closure, but not `||`.
            (_, TokenTree::Punct(bar), _)
                if bar.as_char() == '|'
                    && bar.spacing() == Spacing::Alone
                    && before != Some(('|', Spacing::Joint)) =>
            {
                return None;
            }
            (Some(('.' | ':', _)), ..) | (.., Some(('(' | ':', _) | ('!', Spacing::Alone))) => {}
            (_, TokenTree::Ident(name), _) => {
                found.push((name.clone(), is_prefix && matches!(before, Some(('*', _)))));
            }
            _ => {}
        }
    }
    Some(found)
}

/// Each use of a name that only an earlier step binds, and whether it is surely a mistake. If
/// not, the name may be that of a function, or of a constant in lower case.
fn borrowed_names(variant: &Variant) -> Vec<(Ident, bool)> {
    let (mut earlier, mut surely_bound, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for Step { pattern, guard, tally, .. } in &variant.steps {
        let Some(own) = bindings(pattern) else { continue };
        let (value, mut operands) =
            (tally.as_ref().and_then(|(_, value)| value.as_ref()), Vec::new());
        guard.iter().chain(value).for_each(|expression| needed_names(expression, &mut operands));
        let guard = guard.to_token_stream();
        for (name, is_read) in values(quote!(#guard; #value)).unwrap_or_default() {
            if earlier.contains(&name) && !own.contains(&name) && !is_capitalised(&name) {
                let is_sure = is_read || surely_bound.contains(&name) && operands.contains(&&name);
                found.push((name, is_sure));
            }
        }
        earlier.extend(own);
        surely_bound.extend(sure_bindings(pattern));
    }
    found
}

pub fn check(variant: &Variant) -> syn::Result<()> {
    let sure = borrowed_names(variant).into_iter().find(|&(_, is_sure)| is_sure);
    sure.map_or(Ok(()), |(name, _)| refuse(&name, message(&name)))
}

/// The uses that only rustc can judge, each with what to say beside rustc's error.
pub fn doubtful_names(variant: &Variant) -> impl Iterator<Item = (Ident, String)> {
    borrowed_names(variant).into_iter().map(|(name, _)| (name.clone(), message(&name)))
}
