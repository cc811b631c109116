//! The constants that the runtime's shared loops are specialised by.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{number, numbers, optional, slice};
use crate::model::{Bucket, Gate, Length, Measure, Model, Tally, Variant, Window};
use crate::moves::{Program, Role};

pub fn item(model: &Model, program: &Program, explanation: &str) -> TokenStream {
    let (unit, window) = match model.window {
        Window::Events(events) => (quote!(Events), length(Length::Known(events.into()))),
        Window::Ticks(ticks) => (quote!(Ticks), length(Length::Known(ticks))),
        Window::Nanos(nanos) => (quote!(Nanos), length(nanos)),
    };
    let (nodes, variants) = (nodes(model, program), variants(model, program));
    let extras = slice(program.extras.iter().map(|&role| {
        let (name, index) = match role {
            Role::Alerted(variant) => (quote!(Alerted), variant),
            Role::Reached(node) => (quote!(Reached), node),
            Role::Unwanted(node) => (quote!(Unwanted), node),
            Role::Level(node) => (quote!(Level), node),
            Role::Active(variant) => (quote!(Active), variant),
            Role::WaitingSince(variant) => (quote!(WaitingSince), variant),
            Role::Waiting(variant) => (quote!(Waiting), variant),
        };
        let index = number(index);
        quote!(__rt::Role::#name(#index))
    }));
    let waits = number(model.variants.iter().filter(|variant| variant.has_deadline()).count());
    let has_latches = model.variants.iter().any(|variant| variant.latch);
    let has_buckets = model.trie.has_buckets();
    let ends = numbers(&model.trie.ends);
    let targets = slice(model.targets.iter().map(|target| numbers(&target.episodes)));
    let variants_by = |field: fn(&Variant) -> Literal| slice(model.variants.iter().map(field));
    let names = variants_by(|variant| Literal::string(&variant.name));
    let identities = variants_by(|variant| Literal::string(&variant.identity));
    let digests = variants_by(|variant| Literal::u64_unsuffixed(variant.digests.steps));
    let shapes = variants_by(|variant| Literal::u64_unsuffixed(variant.digests.shape));
    let is_routed = model.is_routed;
    quote! {
        const PLAN: __rt::Plan = __rt::Plan {
            unit: __rt::Unit::#unit,
            window: #window,
            nodes: #nodes,
            extras: #extras,
            waits: #waits,
            has_latches: #has_latches,
            has_buckets: #has_buckets,
            ends: #ends,
            targets: #targets,
            variants: #variants,
            names: #names,
            identities: #identities,
            digests: #digests,
            shapes: #shapes,
            is_routed: #is_routed,
            explanation: #explanation,
        };
    }
}

fn length(length: Length) -> TokenStream {
    match length {
        Length::Known(value) => {
            let value = Literal::u64_unsuffixed(value);
            quote!(#value)
        }
        Length::Constant(index) => {
            let index = number(index);
            quote!(<Self as __rt::Automaton>::LENGTHS[#index])
        }
    }
}

/// A number that, as a constant, is among the thresholds.
fn checked(value: Length) -> TokenStream {
    match value {
        Length::Known(_) => length(value),
        Length::Constant(index) => {
            let index = number(index);
            quote!(<Self as __rt::Automaton>::THRESHOLDS[#index])
        }
    }
}

fn longest(lengths: &[Length]) -> TokenStream {
    let is_known = |length: &Length| matches!(length, Length::Known(_));
    let known = lengths.iter().copied().filter(is_known).max();
    let constants = lengths.iter().copied().filter(|length| !is_known(length));
    let mut lengths: Vec<TokenStream> = known.into_iter().chain(constants).map(length).collect();
    if lengths.len() == 1 { lengths.remove(0) } else { quote!(__rt::longest(&[#(#lengths),*])) }
}

fn limit(slot: Option<usize>, limit: Option<Length>) -> TokenStream {
    optional(slot.zip(limit).map(|(slot, limit)| {
        let (slot, length) = (number(slot), length(limit));
        quote!(__rt::Limit { slot: #slot, length: #length })
    }))
}

fn tally(Tally { measure, threshold, max_stretch }: Tally, completes_on_load: bool) -> TokenStream {
    let measure = match measure {
        Measure::Count => quote!(Count),
        Measure::Distinct => quote!(Distinct),
        Measure::Sum => quote!(Sum),
    };
    let threshold = checked(threshold);
    let max_stretch = length(max_stretch.unwrap_or(Length::Known(u64::MAX)));
    quote! {
        &__rt::TallyPlan {
            measure: __rt::Measure::#measure,
            threshold: #threshold,
            max_stretch: #max_stretch,
            completes_on_load: #completes_on_load,
        }
    }
}

fn nodes(model: &Model, program: &Program) -> TokenStream {
    slice(model.trie.nodes.iter().enumerate().map(|(index, node)| {
        let (test, parent) = (number(node.test), optional(node.parent.map(number)));
        let horizon = longest(&program.horizons[index]);
        let limit = limit(program.slot(node.parent.map_or(Role::Unwanted(index), Role::Reached)), node.limit);
        let reached = optional(program.slot(Role::Reached(index)).map(number));
        let completes_on_load = node.bars.is_empty() && !model.trie.ends.contains(&index);
        let tally = optional(node.tally.map(|own| tally(own, completes_on_load)));
        let bucket = optional(node.bucket.map(|Bucket { capacity, leak }| {
            let (slot, [capacity, leak]) = (program.slot(Role::Level(index)).map(number), [capacity, leak].map(checked));
            quote!(&__rt::BucketPlan { slot: #slot, capacity: #capacity, leak: #leak })
        }));
        quote!(__rt::NodePlan { test: #test, parent: #parent, horizon: #horizon, limit: #limit, reached: #reached, tally: #tally, bucket: #bucket })
    }))
}

fn variants(model: &Model, program: &Program) -> TokenStream {
    slice(model.variants.iter().enumerate().map(|(index, variant)| {
        let (max_span, given) = (length(variant.max_span), optional(variant.given.map(number)));
        let (target, alerts) = (&model.targets[index], variant.alerts);
        let members = numbers(&target.members);
        let slot = |role| program.slot(role).map(number);
        let gate = optional(variant.gate.as_ref().map(|&Gate { overlap, cooldown }| {
            let (slot, cooldown) = (slot(Role::Alerted(index)), length(cooldown));
            quote!(__rt::GatePlan { slot: #slot, overlap: #overlap, cooldown: #cooldown })
        }));
        let wait = optional(slot(Role::Waiting(index)).map(|slot| {
            let limit = limit(program.slot(Role::WaitingSince(index)), variant.wait.as_ref().and_then(|wait| wait.limit));
            quote!(__rt::WaitPlan { slot: #slot, limit: #limit })
        }));
        let lapses = variant.lapses();
        let latch = optional(slot(Role::Active(index)).map(|slot| quote!(__rt::LatchPlan { slot: #slot, lapses: #lapses })));
        let end = target.episodes.first().filter(|_| variant.every).map(|&episode| model.trie.ends[episode]);
        let every = optional(end.and_then(|end| slot(Role::Reached(end))));
        quote!(__rt::VariantPlan { members: #members, alerts: #alerts, every: #every, max_span: #max_span, given: #given, gate: #gate, wait: #wait, latch: #latch })
    }))
}
