//! Where barred steps, limits and buckets may stand.

use crate::derive::ast::{Step, Variant};
use crate::errors::{NEEDS_TIME, refuse};
use crate::model::Window;

/// `first_letters` is how many events the first positive step takes, its repeats aside.
pub fn check(variant: &Variant, first_letters: usize, window: Option<Window>) -> syn::Result<()> {
    let [leading, middle, trailing] = variant.parts();
    if let (Some(Window::Events(_)), Some(step)) = (window, leading.first().or(trailing.first())) {
        return refuse(&step.tokens, format_args!("a barred step at an end {NEEDS_TIME}"));
    }
    let Some(first) = middle.first() else {
        // A step such as `_` would not do, since it binds no key.
        return leading.first().map_or(Ok(()), |step| {
            let advice = "an episode needs a step that is not barred; to alert when such events \
                          stop, put the same pattern without `!` before this one";
            refuse(&step.tokens, advice)
        });
    };
    for absence in [leading, trailing] {
        has_no_limit(
            absence.iter().rev().skip(1),
            "barred steps in a row share one limit; write it on the last",
        )?;
    }
    has_no_limit(
        middle.iter().filter(|step| step.barred),
        "a barred step between two others holds for the whole gap; to limit the gap, \
         write `within` on the step after it",
    )?;
    has_no_limit(
        Some(first).filter(|first| first.times == 1 && !first.is_copy && first_letters == 1),
        "a first step has no step before it to measure from; for the variant's own window, \
         write `, within = T`",
    )?;
    if let Some(step) = variant.steps.iter().skip(1).find(|step| step.bucket.is_some()) {
        return refuse(
            &step.tokens,
            "a bucket is a rule's first step, with nothing before it, not even an absence; \
             for a later step, write `[STEP; count >= N within T]`",
        );
    }
    if let Some([bar, _]) =
        variant.steps.array_windows().find(|[before, step]| before.barred && step.tally.is_some())
    {
        return refuse(
            &bar.tokens,
            "a barred step cannot stand directly before a tally; remove it, or put a plain step between the two",
        );
    }
    if let Some(token) = variant.every.as_ref().filter(|_| variant.waits()) {
        return refuse(
            token,
            "a variant that ends in an absence has one wait at a time; remove `every`",
        );
    }
    match &variant.overlap_token {
        Some(token) if variant.waits() => refuse(
            token,
            "a variant that ends in an absence has one wait at a time; remove `overlap`",
        ),
        _ => Ok(()),
    }
}

fn has_no_limit<'a>(steps: impl IntoIterator<Item = &'a Step>, message: &str) -> syn::Result<()> {
    let limit = steps.into_iter().find_map(|step| step.limit.as_ref());
    limit.map_or(Ok(()), |(_, tokens)| refuse(tokens, message))
}
