//! One step of an episode.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, LitInt, Pat, Token};

use super::limit::{ends_step, limit, until_limit, within};
use super::window::Lengths;
use super::{list, tally};
use crate::derive::ast::{Needs, Step};
use crate::errors::refuse;
use crate::model::Tally;

pub fn parse(input: ParseStream, lengths: &mut Lengths, needs: &mut Needs) -> syn::Result<Step> {
    let tokens = list::rest_of_item(&input.fork())?;
    let barred = input.parse::<Option<Token![!]>>()?.is_some();
    if is_repeat(input) {
        let content;
        syn::bracketed!(content in input);
        let inner = parse(&content, lengths, needs)?;
        if let Some(comma) = content.parse::<Option<Token![,]>>()? {
            return refuse(
                comma,
                "one step goes before the `;`; write the steps out in turn, or for any mix of them \
                 write `[A | B; count >= 3]`",
            );
        }
        content.parse::<Token![;]>()?;
        let step = match tally::measure(&content) {
            Some((measure, word)) => {
                needs.alloc.get_or_insert(word);
                tallied(
                    Step { barred: barred || inner.barred, tokens, ..inner },
                    tally::parse(&content, measure, lengths)?,
                )?
            }
            None if barred || inner.barred => {
                return refuse(
                    tokens,
                    "a barred step cannot be repeated; `!STEP` bars every such event in the gap",
                );
            }
            None => Step {
                times: inner.times.saturating_mul(repeat_count(content.parse()?)?),
                tokens,
                ..inner
            },
        };
        if input.peek(within) {
            let message = match step.tally {
                Some(_) => TALLY_HAS_NO_GAP,
                None => {
                    "a repeat's limit goes inside it, as in `[STEP within T; N]`, and holds for each gap"
                }
            };
            return refuse(list::rest_of_item(input)?, message);
        }
        return Ok(step);
    }
    let (pattern, guard) = test_before_limit(input)?;
    let limit = input.peek(within).then(|| limit(input, lengths)).transpose()?;
    Ok(Step { barred, pattern, guard, limit, times: 1, tally: None, tokens })
}

const TALLY_HAS_NO_GAP: &str =
    "a tally takes no gap limit; to limit its stretch, write `[STEP; count >= N within T]`";

fn tallied(step: Step, tally: (Tally, Option<Expr>)) -> syn::Result<Step> {
    if step.barred {
        refuse(step.tokens, "a tally cannot be barred; remove the `!`, or bar the plain step")
    } else if let Some((_, tokens)) = step.limit {
        refuse(tokens, TALLY_HAS_NO_GAP)
    } else if step.times > 1 || step.tally.is_some() {
        refuse(step.tokens, "a tally takes one plain step, as in `[STEP; count >= 10]`")
    } else {
        Ok(Step { tally: Some(tally), ..step })
    }
}

fn test(input: ParseStream) -> syn::Result<(Pat, Option<Expr>)> {
    let pattern = Pat::parse_multi_with_leading_vert(input).map_err(|error| {
        syn::Error::new(
            error.span(),
            "expected a step: a pattern such as `b'a'`, `\"abc\"` or `Event::Start`",
        )
    })?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    Ok((pattern, guard))
}

/// `within` is no keyword, so an open range such as `1..` would take it for its end.
fn test_before_limit(input: ParseStream) -> syn::Result<(Pat, Option<Expr>)> {
    let (whole, cut_short) = (input.fork(), input.fork());
    let parsed = test(&whole);
    if parsed.is_err() || !(ends_step(&whole) || whole.peek(within)) {
        let before = until_limit(&cut_short)?;
        if let (true, Ok(parsed)) = (cut_short.peek(within), test.parse2(before)) {
            input.advance_to(&cut_short);
            return Ok(parsed);
        }
    }
    input.advance_to(&whole);
    parsed
}

/// Tells `[STEP; N]` from a slice pattern.
fn is_repeat(input: ParseStream) -> bool {
    input.cursor().group(Delimiter::Bracket).is_some_and(|(inside, ..)| {
        let mut tokens = inside.token_stream().into_iter();
        tokens.any(|token| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ';'))
    })
}

fn repeat_count(tokens: TokenStream) -> syn::Result<u64> {
    tally::refuse_other_measure(&tokens)?;
    let Ok(count) = syn::parse2::<LitInt>(tokens.clone()) else {
        return refuse(
            tokens,
            "a repeat takes a whole number, as in `[STEP; 5]`; for a constant or a large number, \
             write `[STEP; count >= N]`, or `distinct(..)` or `sum(..)` in place of `count`",
        );
    };
    if count.base10_digits().starts_with(['0', '-']) {
        return refuse(count, "a step repeats at least once");
    }
    // Too many for `u64` is too many for the trie, which says so.
    Ok(count.base10_parse().unwrap_or(u64::MAX))
}
