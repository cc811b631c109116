//! The names that relate the steps of a rule: those that `by` uses, and those that only seem to.

use std::collections::HashSet;

use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Expr, Ident, Pat};

use crate::derive::ast::{By, Declaration, Step, Variant};
use crate::derive::patterns::{bindings, is_capitalised, names};
use crate::errors::refuse;

/// The plain names that an expression surely takes from its step. An argument may name a
/// function instead, and a block or a closure may bind its own, so those are left to rustc.
pub fn needed_names<'a>(expression: &'a Expr, found: &mut Vec<&'a Ident>) {
    let inner: Vec<&Expr> = match expression {
        Expr::Path(path) => {
            return found.extend(path.path.get_ident().filter(|name| !is_capitalised(name)));
        }
        Expr::Tuple(tuple) => tuple.elems.iter().collect(),
        Expr::Array(array) => array.elems.iter().collect(),
        Expr::Binary(binary) => vec![&binary.left, &binary.right],
        Expr::Index(index) => vec![&index.expr, &index.index],
        Expr::Field(access) => vec![&access.base],
        Expr::MethodCall(call) => vec![&call.receiver],
        Expr::Cast(syn::ExprCast { expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Unary(syn::ExprUnary { expr, .. }) => vec![expr],
        _ => Vec::new(),
    };
    inner.into_iter().for_each(|inner| needed_names(inner, found));
}

/// Refuses a step that lacks a name which its key uses.
pub fn has_names(step: &Step, key: Option<&By>) -> syn::Result<()> {
    let (Some(by), Some(bound)) = (key, bindings(&step.pattern)) else { return Ok(()) };
    let mut known: Vec<String> = bound.iter().map(|name| name.unraw().to_string()).collect();
    // A guard may bind names with `let`.
    known.extend(names(&by.event).into_iter().chain(names(&step.guard)));
    let mut needed = Vec::new();
    needed_names(&by.key, &mut needed);
    match needed.into_iter().find(|name| !known.contains(&name.unraw().to_string())) {
        Some(name) => refuse(
            &step.tokens,
            format_args!(
                "`by` uses `{name}`, which this step does not bind; bind it, as in `{{ {name}, .. }}` or `{{ field: {name}, .. }}`"
            ),
        ),
        None => Ok(()),
    }
}

/// The tokens that may use a step's bindings.
fn uses(step: &Step, key: Option<&By>) -> impl ToTokens {
    let (guard, others) = (&step.guard, step.expressions());
    quote!(#guard #(#others)* #key)
}

/// Whether the step is one name, which its key or another of its parts reads. It is no typo, then.
pub fn reads_whole_event(step: &Step, key: Option<&By>) -> bool {
    matches!(&step.pattern, Pat::Ident(whole) if names(uses(step, key)).contains(&whole.ident.unraw().to_string()))
}

/// The second binding of each name that two steps bind and that nothing uses. It looks as if
/// it related their events, but does not.
pub fn repeated_names(declaration: &Declaration, variant: &Variant) -> Vec<Ident> {
    let all_uses =
        variant.steps.iter().map(|step| uses(step, declaration.key_of(variant)).to_token_stream());
    let all_uses: proc_macro2::TokenStream = all_uses.collect();
    // A format string may use a name too.
    let (used, text) = (names(&all_uses), all_uses.to_string());
    let (mut earlier, mut warned, mut repeated) = (HashSet::new(), HashSet::new(), Vec::new());
    for step in &variant.steps {
        let bound = bindings(&step.pattern).unwrap_or_default();
        for binding in bound.iter().filter(|binding| !is_capitalised(binding)) {
            let name = binding.unraw().to_string();
            let is_used = name.starts_with('_')
                || used.contains(&name)
                || text.contains(&format!("{{{name}"));
            if earlier.contains(&name) && !is_used && warned.insert(name) {
                repeated.push(binding.clone());
            }
        }
        earlier.extend(bound.iter().map(|binding| binding.unraw().to_string()));
    }
    repeated
}
