//! A guard that names what an earlier step bound, as if it could see that step's event.

use proc_macro2::{Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Ident;

use super::keys::needed_names;
use crate::derive::ast::Variant;
use crate::derive::patterns::{bindings, is_capitalised, sure_bindings};
use crate::errors::refuse;

fn message(name: &Ident, is_remembered: bool) -> String {
    if is_remembered {
        return format!(
            "only the `where` of the step after its `let` sees `{name}`; move the comparison there"
        );
    }
    format!(
        "a step sees one event, so `{name}` from an earlier step is not known here; to ask for \
         equal values, bind `{name}` in both steps and add `by = {name}`; to compare them, end that \
         step with `let earlier: TYPE = *{name}`, and use `earlier` in a `where` on the next"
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
                if ["let", "match", "for", "fn"].iter().any(|keyword| word == keyword) =>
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

/// Refuses a name that only an earlier step binds. Where it may be that of a function, or of a
/// constant in lower case, rustc decides.
pub fn check(variant: &Variant) -> syn::Result<()> {
    let (mut earlier, mut surely_bound, mut remembered) = (Vec::new(), Vec::new(), Vec::new());
    for step in &variant.steps {
        let Some(bound) = bindings(&step.pattern) else { continue };
        let let_name = step.remembered.as_ref().map(|remembered| &remembered.name);
        // A guard that binds names gives them to the other parts too.
        let binds_names = values(step.guard.to_token_stream()).is_none();
        for expression in step.guard.iter().chain(step.expressions()).filter(|_| !binds_names) {
            let is_condition = step
                .condition
                .as_ref()
                .is_some_and(|(condition, _)| std::ptr::eq(condition, expression));
            let given = [remembered.last().copied(), let_name.filter(|_| step.is_repeated)];
            let mut operands = Vec::new();
            needed_names(expression, &mut operands);
            for (name, is_read) in values(expression.to_token_stream()).unwrap_or_default() {
                let is_remembered = remembered.contains(&&name) || given.contains(&Some(&name));
                let is_known =
                    bound.contains(&name) || is_condition && given.contains(&Some(&name));
                let is_value = is_read
                    || (is_remembered || surely_bound.contains(&name)) && operands.contains(&&name);
                if (is_remembered || earlier.contains(&name))
                    && is_value
                    && !is_known
                    && !is_capitalised(&name)
                {
                    return refuse(&name, message(&name, is_remembered));
                }
            }
        }
        earlier.extend(bound);
        surely_bound.extend(sure_bindings(&step.pattern));
        remembered.extend(let_name);
    }
    Ok(())
}
