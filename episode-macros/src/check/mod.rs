//! From a [`Declaration`] to a [`Model`], or to the reasons there is none.

mod bytes;
mod groups;
mod pattern;
mod steps;

pub use pattern::Tests;

use crate::ast::Declaration;
use crate::errors::Errors;
use crate::model::{Encoding, Gate, MAX_NODES, MAX_VARIANTS, Model, Target, Variant};

/// The tests come back even after a mistake, for rustc to check them too.
pub fn check(declaration: &Declaration, errors: &mut Errors) -> (Tests, Option<Model>) {
    let mut tests = Tests::default();
    if declaration.variants.len() > MAX_VARIANTS {
        return (tests, None);
    }
    let trie = steps::build_trie(declaration, &mut tests, errors);
    if trie.nodes.len() > MAX_NODES {
        // Checking thousands of patterns would only delay the refusal.
        tests = Tests::default();
    }
    let (mut targets, mut target_order) = groups::resolve(&declaration.variants, errors);

    let options = &declaration.options;
    if let Some((Encoding::Concatenated, token)) = &options.layout
        && errors.0.is_empty()
        && trie.concatenated_len() > MAX_NODES
    {
        errors.at(token, format_args!("end to end, the episodes pass the limit of {MAX_NODES} nodes; write `layout = trie`"));
    }
    let Some(window) = options.window.filter(|_| errors.0.is_empty()) else {
        return (tests, None);
    };

    let mut gates = Vec::new();
    let mut variants = Vec::new();
    for (index, variant) in declaration.variants.iter().enumerate() {
        let given = (!variant.given.is_empty()).then(|| {
            let members = targets[index].members[..variant.given.len()].to_vec();
            targets.push(Target::group(members, &targets));
            targets.len() - 1
        });
        let gate = (!variant.overlap || variant.cooldown > 0).then(|| {
            gates.push(Gate { overlap: variant.overlap, cooldown: variant.cooldown });
            gates.len() - 1
        });
        variants.push(Variant { given, gate });
    }
    let serial = (0..variants.len()).filter(|&index| targets[index].members.is_empty());
    targets.push(Target::group(serial.collect(), &targets));
    target_order.extend(variants.len()..targets.len());

    let encoding = options.layout.as_ref().map(|(encoding, _)| *encoding);
    (tests, Some(Model { window, encoding, trie, targets, target_order, variants, gates }))
}
