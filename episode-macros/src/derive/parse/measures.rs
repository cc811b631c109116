//! `let NAME = [STEP; KIND]`, and what may stand beside it on a variant.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Ident, Token};

use super::limit::{limit, within};
use super::list::{self, Names};
use super::step;
use super::window::Lengths;
use crate::derive::ast::{Measure, Needs, Step, Variant};
use crate::derive::patterns::{bindings, names};
use crate::errors::{NEEDS_TIME, nearest, refuse};
use crate::model::{MAX_MEASURES, STATISTICS, Window};

const EXAMPLE: &str = "`let all = [STEP; count]`";

pub fn parse(input: ParseStream, lengths: &mut Lengths, needs: &mut Needs) -> syn::Result<Step> {
    let tokens = list::rest_of_item(&input.fork())?;
    let word = Ident::parse_any(input)?;
    needs.alloc.get_or_insert(word.clone());
    if let Some(Window::Events(_)) = lengths.window {
        return refuse(word, format_args!("a measure {NEEDS_TIME}"));
    }
    let head = |input: ParseStream| -> syn::Result<(Ident, Token![=])> {
        Ok((input.parse()?, input.parse()?))
    };
    let name = match head(input) {
        Ok((name, _)) if step::is_repeat(input) => name,
        _ => return refuse(tokens, format_args!("write a measure as in {EXAMPLE}")),
    };
    let content;
    syn::bracketed!(content in input);
    let measure = step::parse(&content, lengths, needs).and_then(|steps| {
        let step = only_plain_step(steps)?;
        content.parse::<Token![;]>().map_err(|error| {
            syn::Error::new(
                error.span(),
                "a measure takes one step; for any of several, write `A | B`",
            )
        })?;
        Ok(Step { measure: Some(kind(&content, name, lengths)?), ..step })
    });
    content.parse::<TokenStream>()?;
    measure
}

fn only_plain_step(mut steps: Vec<Step>) -> syn::Result<Step> {
    let step = steps.swap_remove(0);
    if step.barred || step.is_repeated || step.tally.is_some() || step.bucket.is_some() {
        return refuse(
            step.tokens,
            "a measure takes one plain step: a pattern, and perhaps a guard",
        );
    }
    match step.relating().or_else(|| Some(step.limit.clone()?.1)) {
        Some(tokens) => refuse(
            tokens,
            "a measure's step is a pattern and a guard; its own window comes last, as in `[STEP; count within T]`",
        ),
        None => Ok(step),
    }
}

fn kind(input: ParseStream, name: Ident, lengths: &mut Lengths) -> syn::Result<Measure> {
    let all = "`count`, or `sum`, `mean`, `deviation`, `min`, `max` or `last` of a value";
    let word: Ident =
        input.parse().map_err(|error| syn::Error::new(error.span(), format!("expected {all}")))?;
    let statistic = match nearest(&word.to_string(), STATISTICS) {
        Some(statistic) if word == statistic => statistic,
        _ if ["median", "percentile", "quantile"].iter().any(|quantile| word == quantile) => {
            return refuse(
                &word,
                format_args!(
                    "there is no measure `{word}`; count the events above the bound, and divide by the count of all"
                ),
            );
        }
        Some(statistic) => {
            return refuse(
                &word,
                format_args!("there is no measure `{word}`; did you mean `{statistic}`?"),
            );
        }
        None => return refuse(&word, format_args!("there is no measure `{word}`; write {all}")),
    };
    let value = match (statistic, input.peek(syn::token::Paren)) {
        ("count", false) => None,
        ("count", true) => {
            return refuse(
                word,
                "`count` takes no value; to count only some events, give the step a guard",
            );
        }
        (_, has_value) => {
            let value = |input: ParseStream| {
                let content;
                syn::parenthesized!(content in input);
                let value = content.parse().ok().filter(|_| content.is_empty());
                content.parse::<TokenStream>().map(|_| value)
            };
            match if has_value { value(input)? } else { None } {
                None => {
                    return refuse(
                        word,
                        format_args!("write one value, as in `{statistic}(*cents)`"),
                    );
                }
                value => value,
            }
        }
    };
    let window = input.peek(within).then(|| limit(input, lengths)).transpose()?;
    if !input.is_empty() {
        let rest: TokenStream = input.parse()?;
        return refuse(
            rest,
            format_args!(
                "a measure is just a number; compare it afterwards, as in `while {name} >= 10.0`"
            ),
        );
    }
    Ok(Measure { name, statistic, value, window: window.map(|(length, _)| length) })
}

/// Reports the mistakes of a variant that has measures or a `while`.
pub fn check(variant: &Variant, options: &Names) -> syn::Result<()> {
    let rest =
        &variant.steps[variant.steps.iter().take_while(|step| step.measure.is_some()).count()..];
    if let Some(late) = rest.iter().find_map(|step| step.measure.as_ref()) {
        return refuse(
            &late.name,
            "measures come first, before the step or the `while` that uses them",
        );
    }
    let Some(newest) = variant.measures().last() else {
        return refuse(
            &variant.latch,
            format_args!("`while` is a condition on measures; name one before it, as in {EXAMPLE}"),
        );
    };
    let (allowed, form) = match (&variant.holds_while, rest) {
        (Some(_), []) => (&["within", "by", "for", "keep", "alert"][..], "`while`"),
        (None, [last]) if last.condition.is_some() => {
            check_last_step(variant, last)?;
            (&["within", "by", "cooldown"][..], "`where`")
        }
        (_, []) => {
            return refuse(
                &newest.name,
                "a rule with measures ends in `while CONDITION`, or in `STEP where CONDITION`",
            );
        }
        (_, [extra, ..]) => {
            return refuse(
                &extra.tokens,
                "a rule with measures ends in one `while CONDITION`, or in one `STEP where CONDITION`, and has no other step",
            );
        }
    };
    if let Some((name, token)) = options.given().find(|(name, _)| !allowed.contains(name)) {
        return refuse(
            token,
            format_args!(
                "measures with {form} take no `{name}`; they take `{}`",
                allowed.join("`, `")
            ),
        );
    }
    // A format string may use a name too.
    let (used, text) =
        (names(variant.condition()), variant.condition().to_token_stream().to_string());
    for (index, Measure { name, .. }) in variant.measures().enumerate() {
        let plain = name.unraw().to_string();
        if index == MAX_MEASURES {
            return refuse(name, format_args!("a rule has at most {MAX_MEASURES} measures"));
        } else if variant.measures().take(index).any(|earlier| earlier.name.unraw() == plain) {
            return refuse(name, format_args!("two measures are named `{name}`; rename one"));
        } else if !used.contains(&plain) && !text.contains(&format!("{{{plain}")) {
            return refuse(
                name,
                format_args!("the condition does not use `{name}`; use it, or remove this measure"),
            );
        }
    }
    Ok(())
}

fn check_last_step(variant: &Variant, last: &Step) -> syn::Result<()> {
    let others = [
        last.remembered.as_ref().map(|remembered| &remembered.tokens),
        last.after.as_ref().map(|after| &after.1),
        last.limit.as_ref().map(|limit| &limit.1),
    ];
    let whole = (last.barred || last.is_repeated).then_some(&last.tokens);
    if let Some(tokens) = others.into_iter().flatten().next().or(whole) {
        return refuse(
            tokens,
            "the step after measures is one event: write `PATTERN if GUARD where CONDITION`",
        );
    }
    let is_measure =
        |name: &Ident| variant.measures().any(|measure| measure.name.unraw() == name.unraw());
    match bindings(&last.pattern).into_iter().flatten().find(is_measure) {
        Some(name) => {
            refuse(&name, format_args!("this would hide the measure `{name}`; rename one of them"))
        }
        None => Ok(()),
    }
}
