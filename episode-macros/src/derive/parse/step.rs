//! One step of an episode.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::{Expr, LitInt, Pat, Token};

use super::limit::{starts_part, within};
use super::window::Lengths;
use super::{bucket, list, parts, tally};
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
        let (pattern, guard) = parts::before_part(input, test)?;
        let mut step = Step {
            barred,
            pattern,
            guard,
            condition: None,
            remembered: None,
            after: None,
            limit: None,
            times: 1,
            is_copy: false,
            is_repeated: false,
            tally: None,
            bucket: None,
            measure: None,
            lints: Vec::new(),
            tokens,
        };
        parts::parse(input, &mut step, lengths, needs)?;
        return Ok(vec![step]);
    }
    let content;
    syn::bracketed!(content in input);
    let mut steps = parse(&content, lengths, needs)?;
    let resets = resets(&content, lengths, needs)?;
    content.parse::<Token![;]>()?;
    for step in &mut steps {
        (step.barred, step.tokens) = (barred || step.barred, tokens.clone());
    }
    let wording = if let Some((measure, word)) = tally::measure(&content) {
        needs.alloc.get_or_insert(word);
        let tally = tally::parse(&content, measure, lengths)?;
        only_plain_step(&mut steps, &resets, &TALLY)?.tally = Some(tally);
        &TALLY
    } else if bucket::is_next(&content) {
        let bucket = bucket::parse(&content, lengths)?;
        only_plain_step(&mut steps, &resets, &BUCKET)?.bucket = Some(bucket);
        &BUCKET
    } else if steps.first().is_some_and(|step| step.barred) {
        return refuse(
            tokens,
            "a barred step cannot be repeated; `!STEP` bars every such event in the gap",
        );
    } else if steps.iter().any(|step| step.bucket.is_some()) {
        return refuse(tokens, "a bucket is a rule's first step, so it cannot be repeated");
    } else {
        let wording = if steps[0].tally.is_some() { &TALLY } else { &REPEAT };
        steps.iter_mut().for_each(|step| step.is_repeated = true);
        steps = repeated(steps, &resets, repeat_count(content.parse()?)?);
        wording
    };
    if input.peek(within) {
        return refuse(list::rest_of_item(input)?, wording.no_gap);
    } else if let Some(rest) = [&content, input].into_iter().find(|stream| starts_part(stream)) {
        let tokens = list::rest_of_item(rest)?;
        content.parse::<TokenStream>()?;
        return refuse(tokens, wording.no_relation);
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
    no_relation: &'static str,
}

const TALLY: Wording = Wording {
    noun: "tally",
    example: "[STEP; count >= 10]",
    no_gap: "a tally takes no gap limit; to limit its stretch, write `[STEP; count >= N within T]`",
    no_relation: "a tally takes many events, so it has no `where`, `let` or `after`; use a plain repeat, as in `[STEP after T; 5]`",
};
const BUCKET: Wording = Wording {
    noun: "bucket",
    example: "[STEP; level > 5, leak = T]",
    no_gap: "a bucket takes no gap limit; its `leak` says how fast it forgets",
    no_relation: "a bucket keeps no events, so it has no `where`, `let` or `after`; put them on plain steps",
};
const REPEAT: Wording = Wording {
    noun: "repeat",
    example: "[STEP; 5]",
    no_gap: "a repeat's limit goes inside it, as in `[STEP within T; N]`, and holds for each gap",
    no_relation: "a repeat's `where`, `let` and `after` go inside it, as in `[STEP after T; N]`, and hold for each event",
};

fn only_plain_step<'a>(
    steps: &'a mut [Step],
    resets: &[Step],
    Wording { noun, example, no_gap, no_relation }: &Wording,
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
    } else if let Some(tokens) = step.relating() {
        refuse(tokens, no_relation)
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

/// Tells `[STEP; N]` from a slice pattern.
pub fn is_repeat(input: ParseStream) -> bool {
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
