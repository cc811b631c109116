//! One step of an episode.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, LitInt, Pat, Token};

use super::limit::{ends_step, limit, until_limit, within};
use super::window::Lengths;
use super::{bucket, list, tally};
use crate::derive::ast::{Needs, Step};
use crate::errors::refuse;
use crate::model::MAX_NODES;

/// One step, or those that `[STEP, !RESET; N]` stands for.
pub fn parse(
    input: ParseStream,
    lengths: &mut Lengths,
    needs: &mut Needs,
) -> syn::Result<Vec<Step>> {
    let tokens = list::rest_of_item(&input.fork())?;
    let barred = input.parse::<Option<Token![!]>>()?.is_some();
    if !is_repeat(input) {
        let (pattern, guard) = test_before_limit(input)?;
        let limit = input.peek(within).then(|| limit(input, lengths)).transpose()?;
        return Ok(vec![Step {
            barred,
            pattern,
            guard,
            limit,
            times: 1,
            is_copy: false,
            tally: None,
            bucket: None,
            tokens,
        }]);
    }
    let content;
    syn::bracketed!(content in input);
    let mut steps = parse(&content, lengths, needs)?;
    let resets = resets(&content, lengths, needs)?;
    content.parse::<Token![;]>()?;
    for step in &mut steps {
        (step.barred, step.tokens) = (barred || step.barred, tokens.clone());
    }
    let no_gap = if let Some((measure, word)) = tally::measure(&content) {
        needs.alloc.get_or_insert(word);
        let tally = tally::parse(&content, measure, lengths)?;
        only_plain_step(&mut steps, &resets, &TALLY)?.tally = Some(tally);
        TALLY.no_gap
    } else if bucket::is_next(&content) {
        let bucket = bucket::parse(&content, lengths)?;
        only_plain_step(&mut steps, &resets, &BUCKET)?.bucket = Some(bucket);
        BUCKET.no_gap
    } else if steps.first().is_some_and(|step| step.barred) {
        return refuse(
            tokens,
            "a barred step cannot be repeated; `!STEP` bars every such event in the gap",
        );
    } else if steps.iter().any(|step| step.bucket.is_some()) {
        return refuse(tokens, "a bucket is a rule's first step, so it cannot be repeated");
    } else {
        let no_gap = if steps[0].tally.is_some() { TALLY.no_gap } else { REPEAT_HAS_NO_GAP };
        steps = repeated(steps, &resets, repeat_count(content.parse()?)?);
        no_gap
    };
    if input.peek(within) {
        return refuse(list::rest_of_item(input)?, no_gap);
    }
    Ok(steps)
}

/// The barred steps before a repeat's `;`.
fn resets(input: ParseStream, lengths: &mut Lengths, needs: &mut Needs) -> syn::Result<Vec<Step>> {
    let mut resets = Vec::new();
    while let Some(comma) = input.parse::<Option<Token![,]>>()? {
        if !input.peek(Token![!]) {
            return refuse(
                comma,
                "one step goes before the `;`, and after it only barred ones; write the steps out in \
                 turn, or for any mix of them write `[A | B; count >= 3]`",
            );
        }
        resets.extend(parse(input, lengths, needs)?);
    }
    Ok(resets)
}

fn repeated(mut steps: Vec<Step>, resets: &[Step], times: u64) -> Vec<Step> {
    if let ([step], []) = (&mut steps[..], resets) {
        step.times = step.times.saturating_mul(times);
        return steps;
    }
    steps.iter_mut().for_each(|step| step.is_copy |= times > 1);
    // One step past the limit is enough for the episode to be refused.
    let most = MAX_NODES / steps.iter().filter(|step| !step.barred).count().max(1) + 1;
    let later = (1..times.min(most as u64)).flat_map(|_| resets.iter().chain(&steps));
    steps.iter().chain(later).cloned().collect()
}

/// How errors speak of a step that takes several events.
struct Wording {
    noun: &'static str,
    example: &'static str,
    no_gap: &'static str,
}

const TALLY: Wording = Wording {
    noun: "tally",
    example: "[STEP; count >= 10]",
    no_gap: "a tally takes no gap limit; to limit its stretch, write `[STEP; count >= N within T]`",
};
const BUCKET: Wording = Wording {
    noun: "bucket",
    example: "[STEP; level > 5, leak = T]",
    no_gap: "a bucket takes no gap limit; its `leak` says how fast it forgets",
};
const REPEAT_HAS_NO_GAP: &str =
    "a repeat's limit goes inside it, as in `[STEP within T; N]`, and holds for each gap";

fn only_plain_step<'a>(
    steps: &'a mut [Step],
    resets: &[Step],
    Wording { noun, example, no_gap }: &Wording,
) -> syn::Result<&'a mut Step> {
    let (is_alone, step) = (steps.len() == 1, &mut steps[0]);
    if let Some(reset) = resets.first() {
        let message = "only a plain repeat has barred steps, as in `[STEP, !RESET; 5]`";
        refuse(&reset.tokens, format_args!("nothing resets a {noun}; {message}"))
    } else if step.barred {
        let message = "remove the `!`, or bar the plain step";
        refuse(&step.tokens, format_args!("a {noun} cannot be barred; {message}"))
    } else if let Some((_, tokens)) = &step.limit {
        refuse(tokens, no_gap)
    } else if !is_alone || step.times > 1 || step.tally.is_some() || step.bucket.is_some() {
        refuse(&step.tokens, format_args!("a {noun} takes one plain step, as in `{example}`"))
    } else {
        Ok(step)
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
