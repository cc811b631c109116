//! The constants that the runtime's shared loops are specialised by.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{number, numbers, optional, slice};
use crate::model::{Bucket, Gate, Length, Model, Node, Tally, TallyKind, Variant, Window};
use crate::moves::{Group, Program, Role};

pub fn item(model: &Model, program: &Program) -> TokenStream {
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
            Role::Brought(node) => (quote!(Brought), node),
            Role::Changing(variant) => (quote!(Changing), variant),
            Role::Fitted(_, variant) => (quote!(Fitted), variant),
            Role::Heard(variant) => (quote!(Heard), variant),
            Role::Level(node) => (quote!(Level), node),
            Role::Active(variant) => (quote!(Active), variant),
            Role::WaitingSince(variant) => (quote!(WaitingSince), variant),
            Role::Waiting(variant) => (quote!(Waiting), variant),
        };
        let index = number(index);
        quote!(__rt::Role::#name(#index))
    }));
    let waits = number(program.extras.iter().filter(|role| **role >= Role::Active(0)).count());
    let has_latches = model.variants.iter().any(|variant| variant.latch);
    let (has_buckets, looks_back) = (model.trie.has_buckets(), model.trie.looks_back());
    let ends = numbers(&model.trie.ends);
    let targets = slice(model.targets.iter().map(|target| numbers(&target.episodes)));
    let variants_by = |field: fn(&Variant) -> Literal| slice(model.variants.iter().map(field));
    let names = variants_by(|variant| Literal::string(&variant.name));
    let identities = variants_by(|variant| Literal::string(&variant.identity));
    let digests = variants_by(|variant| Literal::u64_unsuffixed(variant.digests.steps));
    let shapes = variants_by(|variant| Literal::u64_unsuffixed(variant.digests.shape));
    let (is_routed, groups) = (model.is_routed, groups(program));
    quote! {
        const PLAN: __rt::Plan = __rt::Plan {
            unit: __rt::Unit::#unit,
            window: #window,
            nodes: #nodes,
            extras: #extras,
            waits: #waits,
            has_latches: #has_latches,
            has_buckets: #has_buckets,
            looks_back: #looks_back,
            ends: #ends,
            targets: #targets,
            variants: #variants,
            groups: #groups,
            names: #names,
            identities: #identities,
            digests: #digests,
            shapes: #shapes,
            is_routed: #is_routed,
        };
    }
}

fn groups(program: &Program) -> TokenStream {
    let is_needed = program.groups.iter().any(|group| group.fitted.is_some());
    slice(program.groups.iter().filter(|_| is_needed).map(|Group { parts, fitted, bounded }| {
        let [parts, bounded] = [parts, bounded].map(|set| slice(set.iter().copied().map(number)));
        let fitted = optional(fitted.map(number));
        quote!(__rt::GroupPlan { parts: #parts, fitted: #fitted, bounded: #bounded })
    }))
}

pub fn length(length: Length) -> TokenStream {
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
        TallyKind::Count => quote!(Count),
        TallyKind::Distinct => quote!(Distinct),
        TallyKind::Sum => quote!(Sum),
    };
    let threshold = checked(threshold);
    let max_stretch = length(max_stretch.unwrap_or(Length::Known(u64::MAX)));
    quote! {
        &__rt::TallyPlan {
            measure: __rt::TallyKind::#measure,
            threshold: #threshold,
            max_stretch: #max_stretch,
            completes_on_load: #completes_on_load,
        }
    }
}

fn look(index: usize, node: &Node, program: &Program) -> Option<TokenStream> {
    let keeping = Some(program.keeping[index]).filter(|keeping| keeping.looks_back())?;
    let (has_queue, starts_rise) =
        (keeping.has_queue, !program.keeping[node.parent?].starts_may_fall);
    let after = length(node.look_back.and_then(|look| look.after).unwrap_or(Length::Known(0)));
    let relation = optional(node.look_back.and_then(|look| look.relation).map(|relation| {
        let [index, kind] = [relation.number, relation.kind].map(number);
        quote!(__rt::Relation { number: #index, kind: #kind })
    }));
    let brought = optional(program.slot(Role::Brought(index)).map(number));
    Some(quote! {
        &__rt::LookPlan { after: #after, relation: #relation, has_queue: #has_queue, starts_rise: #starts_rise, brought: #brought }
    })
}

fn nodes(model: &Model, program: &Program) -> TokenStream {
    slice(model.trie.nodes.iter().enumerate().map(|(index, node)| {
        let (test, parent) = (number(node.test), optional(node.parent.map(number)));
        let horizon = longest(&program.horizons[index]);
        let limit = limit(program.slot(node.parent.map_or(Role::Unwanted(index), Role::Reached)), node.limit);
        let reached = optional(program.slot(Role::Reached(index)).map(number));
        let completes_on_load = node.bars.is_empty() && !model.trie.ends.contains(&index);
        let tally = optional(node.tally.map(|plan| tally(plan, completes_on_load)));
        let bucket = optional(node.bucket.map(|Bucket { capacity, leak }| {
            let (slot, [capacity, leak]) = (program.slot(Role::Level(index)).map(number), [capacity, leak].map(checked));
            quote!(&__rt::BucketPlan { slot: #slot, capacity: #capacity, leak: #leak })
        }));
        let look = optional(look(index, node, program));
        quote!(__rt::NodePlan { test: #test, parent: #parent, horizon: #horizon, limit: #limit, reached: #reached, tally: #tally, bucket: #bucket, look: #look })
    }))
}

fn variants(model: &Model, program: &Program) -> TokenStream {
    slice(model.variants.iter().enumerate().map(|(index, variant)| {
        let (max_span, given) = (length(model.max_span(index)), optional(variant.given.map(number)));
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
        let (lapses, is_latched, changing) = (variant.lapses(), variant.is_latched, slot(Role::Changing(index)));
        let [delay, keep] = [variant.delay, variant.keep].map(|option| length(option.unwrap_or(Length::Known(0))));
        let heard = optional(slot(Role::Heard(index)));
        let latch = optional(slot(Role::Active(index)).map(|slot| quote!(__rt::LatchPlan { slot: #slot, lapses: #lapses, changing: #changing, delay: #delay, keep: #keep, heard: #heard })));
        let end = target.episodes.first().filter(|_| variant.every).map(|&episode| model.trie.ends[episode]);
        let every = optional(end.and_then(|end| slot(Role::Reached(end))));
        quote!(__rt::VariantPlan { members: #members, alerts: #alerts, every: #every, max_span: #max_span, given: #given, gate: #gate, wait: #wait, latch: #latch, is_latched: #is_latched })
    }))
}
