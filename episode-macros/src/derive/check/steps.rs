//! Checks each serial episode and adds it to the trie.

use super::{Tests, absences};
use crate::derive::ast::{Declaration, Step, Variant};
use crate::errors::{Errors, refuse};
use crate::model::{Length, MAX_NODES, Wait, Window};
use crate::model::{Node, TestId, Trie};

/// A step, and the test of each of its letters.
type Resolved<'a> = (&'a Step, Vec<TestId>);

/// Also gives each variant's wait.
pub fn build_trie(
    declaration: &Declaration,
    tests: &mut Tests,
    errors: &mut Errors,
) -> (Trie, Vec<Option<Wait>>) {
    let options = &declaration.options;
    let (mut trie, mut waits) = (Trie::default(), Vec::new());
    for variant in &declaration.variants {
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
        let first_letters =
            steps.iter().find(|(step, _)| !step.barred).map_or(0, |(_, all)| all.len());
        let placed = || errors.keep(absences::check(variant, first_letters, options.window));
        let bars = variant.intact.then(placed).flatten();
        let length = errors.keep(length_fits(&steps, options.window));
        let whole = bars.and(length).is_some() && steps.len() == variant.steps.len();
        waits.push(wait(variant, &steps));
        if whole && trie.nodes.len() <= MAX_NODES {
            let window = options.window.map_or(Length::Known(0), Window::max_span);
            insert(&steps, variant.within.unwrap_or(window), &mut trie);
            if trie.nodes.len() > MAX_NODES {
                errors.at(
                    &variant.name,
                    format_args!("with this episode the trie passes the limit of {MAX_NODES} nodes; split the enum"),
                );
            }
        }
    }
    (trie, waits)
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

fn insert(steps: &[Resolved], window: Length, trie: &mut Trie) {
    let (mut nodes, mut barred): (Vec<Node>, &[Resolved]) = (Vec::new(), &[]);
    for run in steps.chunk_by(|(a, _), (b, _)| a.barred && b.barred) {
        let (step, letters) = &run[0];
        if step.barred {
            barred = run;
            continue;
        }
        let (first, limit) = (nodes.len(), limit_of(run));
        let tally = step.tally.as_ref().map(|&(tally, _)| tally);
        let tests = (0..step.times).flat_map(|_| letters);
        nodes.extend(tests.map(|&test| Node {
            test,
            limit,
            tally,
            bucket: step.bucket,
            ..Node::default()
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
