//! Where `let`, `where` and `after` may stand, and the pairs that the first two make.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Expr;
use syn::ext::IdentExt;

use super::Test;
use crate::derive::ast::{Remembered, Step};
use crate::derive::patterns::bindings;
use crate::errors::refuse;
use crate::model::{Length, RelationId};

/// A step's `let`, and the `where` of the next. Each has the test that gives it its bindings.
pub struct Relation {
    pub earlier: (Test, Remembered),
    pub later: (Test, Expr),
    /// Its type's place in `Relations::kinds`.
    pub kind: usize,
    key: String,
}

#[derive(Default)]
pub struct Relations {
    pub list: Vec<Relation>,
    /// The different types that are remembered.
    pub kinds: Vec<TokenStream>,
}

impl Relations {
    pub fn intern(&mut self, earlier: (Test, Remembered), later: (Test, Expr)) -> RelationId {
        let [first, second] =
            [&earlier.0, &later.0].map(|Test { pattern, guard, .. }| quote!(#pattern if #guard));
        let (Remembered { tokens, kind, .. }, condition) = (&earlier.1, &later.1);
        let key = quote!(#first #tokens, #second where #condition).to_string();
        // Every crate's `$crate` is spelt alike, so such a relation equals no other.
        let known =
            self.list.iter().position(|relation| relation.key == key && !key.contains("$crate"));
        let kind = self
            .kinds
            .iter()
            .position(|known_kind| known_kind.to_string() == kind.to_string())
            .unwrap_or_else(|| {
                self.kinds.push(kind.clone());
                self.kinds.len() - 1
            });
        let number = known.unwrap_or_else(|| {
            self.list.push(Relation { earlier, later, kind, key });
            self.list.len() - 1
        });
        RelationId { number, kind }
    }
}

/// Each step comes with the number of its letters.
pub fn check<'a>(steps: impl Iterator<Item = (&'a Step, usize)>) -> syn::Result<()> {
    let (barred, positive): (Vec<_>, Vec<_>) = steps.partition(|(step, _)| step.barred);
    if let Some(tokens) = barred.iter().find_map(|(step, _)| step.relating()) {
        return refuse(
            tokens,
            "a barred step takes no event, so it has no `where`, `let` or `after`; a guard can narrow what it bars",
        );
    }
    for (place, &(step, letters)) in positive.iter().enumerate() {
        let before = place.checked_sub(1).map(|before| positive[before].0);
        let follows_itself = step.times > 1 || letters > 1 || step.is_copy;
        if let Some(tokens) = step.looking_back() {
            match before {
                None if !follows_itself => {
                    return refuse(
                        tokens,
                        "a first step has no step before it to look back to; move this to a later step",
                    );
                }
                Some(before) if before.tally.is_some() || before.bucket.is_some() => {
                    let noun = if before.tally.is_some() { "tally" } else { "bucket" };
                    let message = format!(
                        "a step cannot look back to a {noun}; put a plain step between the two"
                    );
                    return refuse(tokens, message);
                }
                _ => {}
            }
        }
        before
            .into_iter()
            .chain(follows_itself.then_some(step))
            .try_for_each(|before| has_name(step, before))?;
        let next = if follows_itself {
            Some(step)
        } else {
            positive.get(place + 1).map(|&(next_step, _)| next_step)
        };
        if let Some(Remembered { name, .. }) = &step.remembered
            && (follows_itself || !step.is_repeated)
            && next.is_none_or(|next| next.condition.is_none())
        {
            let message = format!(
                "only a `where` on the next step can use `{name}`; add one, or remove this `let`"
            );
            return refuse(name, message);
        }
        if let (Some((Length::Known(least), tokens)), Some((Length::Known(most), _))) =
            (&step.after, &step.limit)
            && least > most
        {
            return refuse(
                tokens,
                "this least gap is above the step's `within`, so the step never matches; make it shorter",
            );
        }
    }
    Ok(())
}

/// Whether a step's `where` gets a name from the step before.
fn has_name(step: &Step, before: &Step) -> syn::Result<()> {
    let Some((_, word)) = &step.condition else { return Ok(()) };
    let Some(Remembered { name, .. }) = &before.remembered else {
        return refuse(
            word,
            "`where` compares with the step before, which remembers nothing; add `let NAME: TYPE = VALUE` to that step, \
             or write `if` for a condition on this event alone",
        );
    };
    match bindings(&step.pattern)
        .into_iter()
        .flatten()
        .find(|binding| binding.unraw() == name.unraw())
    {
        Some(binding) => refuse(
            binding,
            format_args!(
                "this would hide the `{name}` that the step before remembers; rename one of them"
            ),
        ),
        None => Ok(()),
    }
}
