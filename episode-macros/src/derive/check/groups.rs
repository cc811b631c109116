//! Resolves the members of groups and rules.

use syn::Ident;
use syn::ext::IdentExt;

use crate::derive::ast::Variant;
use crate::errors::{Errors, nearest};
use crate::model::Target;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// One target per variant, and an order that puts members before their groups.
/// A rule's members start with its `given`.
pub fn resolve(variants: &[Variant], errors: &mut Errors) -> (Vec<Target>, Vec<usize>) {
    let mut resolver = Resolver {
        variants,
        names: variants.iter().map(|variant| variant.name.unraw().to_string()).collect(),
        visits: vec![Visit::New; variants.len()],
        targets: vec![Target::default(); variants.len()],
        order: Vec::new(),
        errors,
    };
    let serial = (0..variants.len()).filter(|&index| !variants[index].steps.is_empty());
    for (episode, index) in serial.enumerate() {
        resolver.targets[index].episodes.push(episode);
    }
    (0..variants.len()).for_each(|index| resolver.visit(index));
    (resolver.targets, resolver.order)
}

struct Resolver<'a> {
    variants: &'a [Variant],
    names: Vec<String>,
    visits: Vec<Visit>,
    targets: Vec<Target>,
    order: Vec<usize>,
    errors: &'a mut Errors,
}

impl Resolver<'_> {
    fn visit(&mut self, index: usize) {
        if self.visits[index] != Visit::New {
            return;
        }
        self.visits[index] = Visit::Open;
        let variant = &self.variants[index];
        let mut members = Vec::new();
        for name in variant.given.iter().chain(&variant.members) {
            if let Some(member) = self.find(name) {
                self.visit(member);
                members.push(member);
            }
        }
        if !variant.members.is_empty() {
            if let Some(by) = &variant.by {
                self.errors.at(
                    &by.token,
                    "a group takes no `by`, since its members have their own; put it on them",
                );
            }
            if let Some(every) = &variant.every {
                self.errors.at(every, "a group has no last step to alert on; remove `every`");
            }
        }
        if !members.is_empty() {
            self.targets[index] = Target::group(members, &self.targets);
        }
        self.visits[index] = Visit::Done;
        self.order.push(index);
    }

    fn find(&mut self, member: &Ident) -> Option<usize> {
        let written = member.unraw().to_string();
        let message = match self.names.iter().position(|name| *name == written) {
            Some(index) if self.variants[index].waits() => format!(
                "`{written}` ends in an absence, so it joins no group; name a variant that ends in an event"
            ),
            Some(index) if self.variants[index].has_measures() => format!(
                "`{written}` has measures, so it joins no group; add the other conditions to its own"
            ),
            Some(index) if self.visits[index] != Visit::Open => return Some(index),
            Some(_) => {
                format!("`{written}` would be a member of itself; remove it from this group")
            }
            None => match nearest(&written, self.names.iter().map(String::as_str)) {
                Some(name) => {
                    format!("this enum has no variant `{written}`; did you mean `{name}`?")
                }
                None => format!(
                    "this enum has no variant `{written}`; a group's members are other variants"
                ),
            },
        };
        self.errors.at(member, message);
        None
    }
}
