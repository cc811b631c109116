//! From a [`Declaration`] to a [`Model`], or to the reasons there is none.

mod absences;
mod bytes;
mod earlier_names;
mod groups;
mod keys;
mod pattern;
mod relations;
mod steps;

pub use keys::repeated_names;
pub use pattern::{Operand, Test, Tests};
pub use relations::{Relation, Relations};

use std::collections::HashMap;

use quote::ToTokens;
use syn::ext::IdentExt;

use crate::derive::ast::Declaration;
use crate::derive::digest::digests;
use crate::errors::Errors;
use crate::model::{
    Encoding, Forced, Gate, Length, MAX_NODES, MAX_VARIANTS, Model, Target, Variant,
};

/// The tests come back even after a mistake, for rustc to check them too.
pub fn check(declaration: &Declaration, errors: &mut Errors) -> (Tests, Option<Model>) {
    let mut tests = Tests::default();
    if declaration.variants.len() > MAX_VARIANTS {
        return (tests, None);
    }
    let (mut trie, waits, relates_well) = steps::build_trie(declaration, &mut tests, errors);
    let misnamed = declaration.variants.iter().zip(&relates_well).filter(|(variant, is_well)| {
        **is_well && errors.keep(earlier_names::check(variant)).is_none()
    });
    // rustc would report such a name again, and thousands of patterns would only delay the refusal.
    if misnamed.count() > 0 || trie.nodes.len() > MAX_NODES {
        tests = Tests::default();
    }
    let (mut targets, mut target_order) = groups::resolve(&declaration.variants, errors);

    let options = &declaration.options;
    if let Some((Forced::Encoding(Encoding::Concatenated), token)) = &options.layout
        && errors.0.is_empty()
        && trie.concatenated_len() > MAX_NODES
    {
        errors.at(token, format_args!("end to end, the episodes pass the limit of {MAX_NODES} nodes; write `layout = trie`"));
    }
    let Some(window) = options.window.filter(|_| errors.0.is_empty()) else {
        return (tests, None);
    };

    for variant in &declaration.variants {
        let last =
            variant.steps.last().filter(|step| step.measure.is_none() && variant.has_measures());
        let binder = last.map(|step| tests.binder(step, options));
        tests.last_after_measures.push(binder);
    }
    trie.part_last_tallies();
    let digests = digests(declaration, &targets, &target_order);

    let (mut variants, mut key_classes) = (Vec::new(), HashMap::new());
    for (index, (variant, wait)) in declaration.variants.iter().zip(waits).enumerate() {
        let given = (!variant.given.is_empty()).then(|| {
            let members = targets[index].members[..variant.given.len()].to_vec();
            targets.push(Target::group(members, &targets));
            targets.len() - 1
        });
        let gate = (!variant.overlap || variant.cooldown != Length::Known(0))
            .then_some(Gate { overlap: variant.overlap, cooldown: variant.cooldown });
        let max_span = variant.within.unwrap_or(window.max_span());
        let [delay, keep] = [&variant.delay, &variant.keep]
            .map(|option| option.as_ref().map(|&(length, _)| length));
        let (name, classes) = (variant.name.unraw().to_string(), key_classes.len());
        // A group has no key of its own, and will join its members' table.
        let key = variant
            .members
            .is_empty()
            .then(|| declaration.key_of(variant).to_token_stream().to_string());
        variants.push(Variant {
            identity: name.clone(),
            name,
            digests: digests[index],
            key_class: *key_classes.entry(key.ok_or(index)).or_insert(classes),
            given,
            max_span,
            has_own_window: variant.within.is_some(),
            gate,
            // A silent variant that ends in an event holds just while it would be active.
            latch: variant.latch.is_some()
                && (variant.alerts
                    || wait.is_some()
                    || variant.has_measures()
                    || delay.or(keep).is_some()),
            is_latched: variant.latch.is_some(),
            delay,
            keep,
            wait,
            every: variant.alerts_on_every(),
            alerts: variant.alerts,
        });
    }
    let serial = (0..variants.len()).filter(|&index| targets[index].members.is_empty());
    targets.push(Target::group(serial.collect(), &targets));
    target_order.extend(variants.len()..targets.len());

    let forced = options.layout.as_ref().map(|(forced, _)| *forced);
    let (name, is_routed) = (declaration.name.unraw().to_string(), declaration.is_routed());
    (tests, Some(Model { name, is_routed, window, forced, trie, targets, target_order, variants }))
}
