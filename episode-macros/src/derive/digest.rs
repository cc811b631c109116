//! A hash of each variant's steps, by which a snapshot knows that it is unchanged.
//!
//! This is part of the stored format, which docs/snapshots.md describes: never change what it
//! gives for a rule that compiles today.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;

use crate::derive::ast::Declaration;
use crate::derive::operators::as_written;
use crate::fnv::Fnv;
use crate::model::{Digests, Length, Target};

impl Fnv {
    /// Token by token, since compilers differ in how they space a printed stream.
    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = token else {
                self.word(token.to_string());
                continue;
            };
            let brackets = match group.delimiter() {
                Delimiter::Parenthesis => "()",
                Delimiter::Bracket => "[]",
                Delimiter::Brace => "{}",
                Delimiter::None => "",
            };
            brackets.get(..1).into_iter().for_each(|open| self.word(open));
            self.tokens(group.stream());
            brackets.get(1..).into_iter().for_each(|close| self.word(close));
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Steps,
    /// The same, without the limit of a final absence or the condition on measures, which tuning may change.
    Shape,
}

/// `order` puts members before their groups.
pub fn digests(declaration: &Declaration, targets: &[Target], order: &[usize]) -> Vec<Digests> {
    let [steps, shapes] =
        [Scope::Steps, Scope::Shape].map(|scope| of_scope(declaration, targets, order, scope));
    steps.into_iter().zip(shapes).map(|(steps, shape)| Digests { steps, shape }).collect()
}

fn of_scope(
    declaration: &Declaration,
    targets: &[Target],
    order: &[usize],
    scope: Scope,
) -> Vec<u64> {
    let mut digests = vec![0_u64; declaration.variants.len()];
    for &index in order {
        let Some(variant) = declaration.variants.get(index) else { continue };
        let mut digest = Fnv::NEW;
        digest.word(if declaration.options.ascii_case_insensitive { "any case" } else { "" });
        let [leading, middle, _] = variant.parts();
        for (place, step) in variant.steps.iter().enumerate() {
            digest.word(if step.barred { "!" } else { "," });
            digest.tokens(step.pattern.to_token_stream());
            digest.word("if");
            digest.tokens(as_written(&step.guard));
            digest.word(step.times.to_string());
            let is_final = place >= leading.len() + middle.len();
            let limit = step.limit.as_ref().filter(|_| scope == Scope::Steps || !is_final);
            digest.word(if limit.is_some() { "within" } else { "" });
            match limit {
                Some(&(Length::Constant(constant), _)) => {
                    digest.tokens(declaration.constants.values[constant].to_token_stream())
                }
                // The runtime cannot tell this from looking back as far as the window.
                Some((Length::Known(length), _))
                    if scope == Scope::Shape && place < leading.len() =>
                {
                    digest.word(length.to_string())
                }
                _ => {}
            }
            if let Some((tally, value)) = &step.tally {
                digest.word(tally.measure.name());
                digest.tokens(as_written(value));
            }
            if let Some(measure) = &step.measure {
                digest.word(measure.name.unraw().to_string());
                digest.word(measure.statistic);
                digest.tokens(as_written(&measure.value));
            }
            if let Some((condition, _)) =
                step.condition.as_ref().filter(|_| !variant.has_measures())
            {
                digest.word("where");
                digest.tokens(as_written(condition));
            }
            step.remembered
                .iter()
                .for_each(|remembered| digest.tokens(as_written(&remembered.tokens)));
            if let Some((length, _)) = step.after {
                digest.word("after");
                if let Length::Constant(constant) = length {
                    digest.tokens(declaration.constants.values[constant].to_token_stream());
                }
            }
            if step.bucket.is_some() {
                digest.word("level");
            }
        }
        if let Some(condition) = variant.condition().filter(|_| scope == Scope::Steps) {
            digest.tokens(as_written(condition));
        }
        if let Some(by) = declaration.key_of(variant).filter(|_| !variant.steps.is_empty()) {
            digest.word("by");
            digest.tokens(as_written(by));
        }
        digest.word(variant.given.len().to_string());
        for &member in &targets[index].members {
            digest.word(declaration.variants[member].name.unraw().to_string());
            digest.word(digests[member].to_string());
        }
        digests[index] = digest.0;
    }
    digests
}
