//! What follows the `;` in `[STEP; count >= N]`, and in the other tallies.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::{Expr, Ident, Token};

use super::limit::{limit, until_limit, within};
use super::window::Lengths;
use crate::errors::{NEEDS_TIME, refuse};
use crate::model::{Tally, TallyKind, Window};

const MEASURES: &str =
    "name a measure and compare it, as in `let n = [STEP; count], while n < 100.0`";

/// The measure that starts `input`, unless that is the count of a plain repeat.
pub fn measure(input: ParseStream) -> Option<(TallyKind, Ident)> {
    let word: Ident = input.fork().parse().ok()?;
    let measure = [TallyKind::Count, TallyKind::Distinct, TallyKind::Sum]
        .into_iter()
        .find(|kind| word == kind.name())?;
    Some((measure, word))
}

pub fn parse(
    input: ParseStream,
    measure: TallyKind,
    lengths: &mut Lengths,
) -> syn::Result<(Tally, Option<Expr>)> {
    let word: Ident = input.parse()?;
    let form = match measure {
        TallyKind::Count => "count >= 10",
        TallyKind::Distinct => "distinct(user) >= 10",
        TallyKind::Sum => "sum(bytes) >= 10",
    };
    if let Some(Window::Events(_)) = lengths.window {
        return refuse(word, format_args!("a tally {NEEDS_TIME}"));
    }
    let value = match (measure, input.peek(syn::token::Paren)) {
        (TallyKind::Count, false) => None,
        (TallyKind::Distinct | TallyKind::Sum, true) => {
            let content;
            syn::parenthesized!(content in input);
            let value = content.parse().ok().filter(|_| content.is_empty());
            content.parse::<TokenStream>()?;
            match value {
                None => {
                    return refuse(
                        word,
                        format_args!("write one value, as in `{form}`; several go in a tuple"),
                    );
                }
                value => value,
            }
        }
        _ => return refuse(word, format_args!("write this tally as in `{form}`")),
    };
    if input.parse::<Option<Token![>=]>>()?.is_none() {
        let advice = if input.peek(Token![<]) {
            format!("a tally says how much is enough, and cannot ask for too little; {MEASURES}")
        } else {
            format!("a tally says how much is enough: write `>=`, as in `{form}`")
        };
        let rest: TokenStream = input.parse()?;
        return refuse(rest.into_iter().next().unwrap_or(word.into()), advice);
    }
    let written = until_limit(input)?;
    if written.is_empty() {
        return refuse(word, format_args!("this tally needs a threshold, as in `{form}`"));
    }
    let is_joint = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if "&|".contains(mark.as_char()));
    if let Some(joint) = written.clone().into_iter().find(is_joint) {
        let advice =
            "a tally has one threshold; give each its own variant and join them with `all_of`";
        return refuse(joint, format_args!("{advice}, or {MEASURES}"));
    }
    let threshold = lengths.threshold(&written, measure)?;
    let max_stretch = input.peek(within).then(|| limit(input, lengths)).transpose()?;
    Ok((Tally { measure, threshold, max_stretch: max_stretch.map(|(length, _)| length) }, value))
}

/// Refuses what has the form of a tally, such as `avg(x) >= 5`, but is none.
pub fn refuse_other_measure(tokens: &TokenStream) -> syn::Result<()> {
    let tokens = Vec::from_iter(tokens.clone());
    let compares = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if "<=>".contains(mark.as_char()));
    let word = match &tokens[..] {
        [TokenTree::Ident(word), TokenTree::Group(_), sign, ..]
        | [TokenTree::Ident(word), sign, ..]
            if compares(sign) =>
        {
            word
        }
        _ => return Ok(()),
    };
    let nearest = match &*word.to_string() {
        "max" | "min" => {
            "for a bound on each value, put it in the step's guard, and write `count >= N`"
        }
        "rate" | "capacity" | "burst" => "for a rate with a burst, write `level > C, leak = T`",
        "avg" | "average" | "mean" | "deviation" | "last" => {
            "name a measure and compare it, as in `let m = [STEP; mean(VALUE)], while m > 5.0`"
        }
        "median" | "total" => "the nearest is `sum(VALUE) >= N`",
        _ => "the tallies are `count >= N`, `distinct(VALUE) >= N` and `sum(VALUE) >= N`",
    };
    refuse(word, format_args!("there is no tally `{word}`; {nearest}"))
}
