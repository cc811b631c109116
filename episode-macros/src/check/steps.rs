//! Checks each serial episode and adds it to the trie.

use super::Tests;
use crate::ast::{Declaration, Step, Variant};
use crate::errors::{Errors, refuse};
use crate::model::{MAX_NODES, Window};
use crate::trie::{Node, TestId, Trie};

/// A step, and the test of each of its letters.
type Resolved<'a> = (&'a Step, Vec<TestId>);

pub fn build_trie(declaration: &Declaration, tests: &mut Tests, errors: &mut Errors) -> Trie {
    let options = &declaration.options;
    let mut trie = Trie::default();
    for variant in &declaration.variants {
        let steps: Vec<Resolved> = variant
            .steps
            .iter()
            .filter_map(|step| Some((step, errors.keep(tests.resolve(step, options))?)))
            .collect();
        let bars = variant.intact.then(|| errors.keep(bars_lie_between(variant))).flatten();
        let length = errors.keep(length_fits(&steps, options.window));
        let whole = bars.and(length).is_some() && steps.len() == variant.steps.len();
        if whole && trie.nodes.len() <= MAX_NODES {
            insert(&steps, &mut trie);
            if trie.nodes.len() > MAX_NODES {
                errors.at(
                    &variant.name,
                    format_args!("with this episode the trie passes the limit of {MAX_NODES} nodes; split the enum"),
                );
            }
        }
    }
    trie
}

fn bars_lie_between(variant: &Variant) -> syn::Result<()> {
    match (variant.steps.first(), variant.steps.last()) {
        (Some(step), _) if step.barred => refuse(
            &step.tokens,
            "a barred step goes between two steps; add a step before it, or remove it",
        ),
        (_, Some(step)) if step.barred => refuse(
            &step.tokens,
            "a barred step goes between two steps; add a step after it, or remove it",
        ),
        _ => Ok(()),
    }
}

/// Runs before any repeat is spelt out, so that a huge one costs nothing.
fn length_fits(steps: &[Resolved], window: Option<Window>) -> syn::Result<()> {
    let size = |(step, letters): &Resolved| step.times.saturating_mul(letters.len() as u64);
    let taken = || steps.iter().filter(|(step, _)| !step.barred);
    let total = taken().map(size).fold(0, u64::saturating_add);
    let (limit, message) = match window {
        _ if total > MAX_NODES as u64 => {
            (MAX_NODES as u64, format!("an episode has at most {MAX_NODES} steps"))
        }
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

fn insert(steps: &[Resolved], trie: &mut Trie) {
    let mut nodes: Vec<Node> = Vec::new();
    for (step, letters) in steps {
        if !step.barred {
            let tests = (0..step.times).flat_map(|_| letters);
            nodes.extend(tests.map(|&test| Node { test, parent: None, bars: Vec::new() }));
        } else if let Some(previous) = nodes.last_mut() {
            previous.bars.extend(letters);
            previous.bars.sort_unstable();
            previous.bars.dedup();
        }
    }
    let end =
        nodes.into_iter().fold(None, |parent, node| Some(trie.intern(Node { parent, ..node })));
    trie.ends.extend(end);
}
