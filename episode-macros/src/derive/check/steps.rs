//! Checks each serial episode and adds it to the trie.

use syn::ext::IdentExt;

use super::{Tests, absences, relations};
use crate::derive::ast::{Declaration, Options, Step, Variant};
use crate::derive::spelling::spelling;
use crate::errors::{Errors, refuse};
use crate::model::{Length, MAX_NODES, Wait, Window};
use crate::model::{LookBack, Measure, Measured, Node, TestId, Trie};

/// A step, and the test of each of its letters.
type Resolved<'a> = (&'a Step, Vec<TestId>);

/// Also gives each variant's wait, and whether its `let`s and `where`s stand where they may.
pub fn build_trie(
    declaration: &Declaration,
    tests: &mut Tests,
    errors: &mut Errors,
) -> (Trie, Vec<Option<Wait>>, Vec<bool>) {
    let (options, mut is_full) = (&declaration.options, false);
    let (mut trie, mut waits, mut relates_well) = (Trie::default(), Vec::new(), Vec::new());
    let window = options.window.map_or(Length::Known(0), Window::max_span);
    for (index, variant) in declaration.variants.iter().enumerate() {
        let steps: Vec<Resolved> = variant
            .steps
            .iter()
            .filter_map(|step| {
                Some((
                    step,
                    errors.keep(tests.resolve(step, declaration.key_of(variant), options))?,
                ))
            })
            .collect();
        tests.by_variant.push(
            steps
                .iter()
                .filter_map(|(step, all)| Some((step.tokens.clone(), *all.first()?)))
                .collect(),
        );
        if variant.has_measures() || variant.holds_while.is_some() {
            let node =
                errors.keep(measured(variant, index, &steps, variant.within.unwrap_or(window)));
            let end = trie.intern(node.unwrap_or_default());
            trie.ends.push(end);
            relates_well.push(false);
            waits.push(None);
        } else {
            let first_letters =
                steps.iter().find(|(step, _)| !step.barred).map_or(0, |(_, all)| all.len());
            let placed = || errors.keep(absences::check(variant, first_letters, options.window));
            let bars = variant.intact.then(placed).flatten();
            let length = errors.keep(length_fits(&steps, options.window));
            let is_placed = bars.is_some() && steps.len() == variant.steps.len();
            let is_related = !is_placed
                || errors
                    .keep(relations::check(steps.iter().map(|(step, all)| (*step, all.len()))))
                    .is_some();
            let whole = is_placed && is_related && length.is_some();
            relates_well.push(is_related);
            waits.push(wait(variant, &steps));
            if whole && trie.nodes.len() <= MAX_NODES {
                insert(&steps, variant.within.unwrap_or(window), &mut trie, tests, options);
            }
        }
        if trie.nodes.len() > MAX_NODES && !std::mem::replace(&mut is_full, true) {
            errors.at(
                &variant.name,
                format_args!("with this episode the trie passes the limit of {MAX_NODES} nodes; split the enum"),
            );
        }
    }
    (trie, waits, relates_well)
}

fn measured(
    variant: &Variant,
    index: usize,
    steps: &[Resolved],
    window: Length,
) -> syn::Result<Node> {
    if let Some((step, _)) = steps.iter().find(|(_, letters)| letters.len() > 1) {
        return refuse(
            &step.pattern,
            "in a rule with measures, a step is one event; for any of these letters, join them with `|`",
        );
    }
    let measures = steps.iter().filter_map(|(step, tests)| {
        let measure = step.measure.as_ref()?;
        let (name, window) = (measure.name.unraw().to_string(), measure.window.unwrap_or(window));
        Some(Measure { name, statistic: measure.statistic, window, test: *tests.first()? })
    });
    let (has_while, condition) =
        (variant.holds_while.is_some(), variant.condition().map(spelling).unwrap_or_default());
    let measured = Measured { variant: index, measures: measures.collect(), has_while, condition };
    let test = steps.last().and_then(|(_, tests)| tests.first().copied()).unwrap_or(0);
    Ok(Node { test, measured: Some(measured), ..Node::default() })
}

fn tests_of(steps: &[Resolved]) -> Vec<TestId> {
    let mut tests: Vec<TestId> = steps.iter().flat_map(|(_, letters)| letters).copied().collect();
    tests.sort_unstable();
    tests.dedup();
    tests
}

/// Barred steps in a row share the limit of the last.
fn limit_of(steps: &[Resolved]) -> Option<Length> {
    steps.last()?.0.limit.as_ref().map(|&(length, _)| length)
}

fn wait(variant: &Variant, steps: &[Resolved]) -> Option<Wait> {
    let trailing = &steps[steps.len().saturating_sub(variant.parts()[2].len())..];
    variant.waits().then(|| Wait { called_off_by: tests_of(trailing), limit: limit_of(trailing) })
}

/// Runs before any repeat is spelt out, so that a huge one costs nothing.
fn length_fits(steps: &[Resolved], window: Option<Window>) -> syn::Result<()> {
    let size = |(step, letters): &Resolved| step.times.saturating_mul(letters.len() as u64);
    let taken = || steps.iter().filter(|(step, _)| !step.barred);
    let total = taken().map(size).fold(0, u64::saturating_add);
    let (limit, message) = match window {
        _ if total > MAX_NODES as u64 => (
            MAX_NODES as u64,
            format!(
                "an episode has at most {MAX_NODES} steps; in a time window, write a long repeat as `[STEP; count >= N]`"
            ),
        ),
        Some(Window::Events(events)) if total > events.into() => (
            events.into(),
            format!(
                "{total} steps never fit in `window = {events}`; write `window = {total}` or more"
            ),
        ),
        _ => return Ok(()),
    };
    let mut so_far = 0_u64;
    let culprit = taken().find(|resolved| {
        so_far = so_far.saturating_add(size(resolved));
        so_far > limit
    });
    refuse(culprit.map(|(step, _)| &step.tokens), message)
}

/// How `step` looks back when it follows `before`.
fn look_back(before: &Step, step: &Step, tests: &mut Tests, options: &Options) -> Option<LookBack> {
    let relation = before.remembered.clone().zip(step.condition.clone()).map(
        |(remembered, (condition, _))| {
            let [earlier, later] =
                [before, step].map(|binding_step| tests.binder(binding_step, options));
            tests.relations.intern((earlier, remembered), (later, condition))
        },
    );
    let after = step.after.as_ref().map(|&(length, _)| length);
    step.looking_back().map(|_| LookBack { relation, after })
}

fn insert(
    steps: &[Resolved],
    window: Length,
    trie: &mut Trie,
    tests: &mut Tests,
    options: &Options,
) {
    let mut before = None;
    let (mut nodes, mut barred): (Vec<Node>, &[Resolved]) = (Vec::new(), &[]);
    for run in steps.chunk_by(|(a, _), (b, _)| a.barred && b.barred) {
        let (step, letters) = &run[0];
        if step.barred {
            barred = run;
            continue;
        }
        let (first, limit) = (nodes.len(), limit_of(run));
        let tally = step.tally.as_ref().map(|&(tally, _)| tally);
        let repeats = step.times > 1 || letters.len() > 1;
        let [of_first, of_others] = [before.replace(*step), repeats.then_some(*step)]
            .map(|before| look_back(before?, step, tests, options));
        let looks = std::iter::once(of_first).chain(std::iter::repeat(of_others));
        nodes.extend((0..step.times).flat_map(|_| letters).zip(looks).map(|(&test, look_back)| {
            Node { test, limit, look_back, tally, bucket: step.bucket, ..Node::default() }
        }));
        if let Some(previous) = first.checked_sub(1) {
            nodes[previous].bars = tests_of(barred);
        } else if let Some(node) = nodes.first_mut() {
            node.unwanted = tests_of(barred);
            node.limit = (!barred.is_empty()).then(|| limit_of(barred).unwrap_or(window));
        }
        barred = &[];
    }
    let end =
        nodes.into_iter().fold(None, |parent, node| Some(trie.intern(Node { parent, ..node })));
    trie.ends.extend(end);
}
