//! Finding the tests that an event may pass, without trying each.
//!
//! A `match` finds the first pattern that fits, and one in reverse order the last.
//! Only the tests from one to the other remain. Which patterns overlap is for rustc to
//! know; sorting like with like only keeps the two close.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Expr, Lit, Pat, parse_quote};

use crate::derive::check::Tests;
use crate::derive::patterns::{alternatives, children};
use crate::model::TestId;

/// Each family costs two `match`es per event.
const MOST_FAMILIES: usize = 6;

/// One alternative of a test's pattern, without its guard and its bindings.
pub struct Arm {
    pub pattern: Pat,
    pub test: TestId,
    pub lints: Vec<TokenStream>,
    /// Whether nothing was left out.
    pub is_whole: bool,
    pub fits_anything: bool,
}

/// Arms of different kinds overlap freely, so each kind is matched apart.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Anything,
    Range,
    Named,
    /// All events are of one shape, and this is the first field that the arm tests.
    Field(String),
}

/// Tests that a clause on text wakes need no arms.
pub fn families(tests: &Tests, is_woken: &[bool]) -> Vec<Vec<Arm>> {
    let mut arms = Vec::new();
    for (id, test) in tests.list.iter().enumerate().filter(|&(id, _)| !is_woken[id]) {
        for mut pattern in unbound_alternatives(&test.pattern).into_iter().cloned() {
            let is_whole = strip(&mut pattern, test.guard.is_some() || test.has_values())
                && test.guard.is_none()
                && !test.has_values();
            let fits_anything = matches!(pattern, Pat::Wild(_));
            arms.push(Arm {
                pattern,
                test: id,
                lints: test.lints.clone(),
                is_whole,
                fits_anything,
            });
        }
    }
    arms.sort_by_cached_key(|arm| (head(&arm.pattern), lowest(&arm.pattern), text(&arm.pattern)));
    let heads: Vec<String> = arms.iter().filter_map(|arm| head(&arm.pattern)).collect();
    let is_one_shape = heads.first() == heads.last();

    let mut families = BTreeMap::<Kind, Vec<Arm>>::new();
    for arm in arms {
        let kind = match &arm.pattern {
            Pat::Wild(_) => Kind::Anything,
            Pat::Range(_) => Kind::Range,
            pattern => {
                first_field(pattern).filter(|_| is_one_shape).map_or(Kind::Named, Kind::Field)
            }
        };
        families.entry(kind).or_default().push(arm);
    }
    let mut families: Vec<Vec<Arm>> = families.into_values().collect();
    families.sort_by_key(|family| std::cmp::Reverse(family.len()));
    if families.len() > MOST_FAMILIES {
        let smallest = families.drain(MOST_FAMILIES - 1..).flatten().collect();
        families.push(smallest);
    }
    families
}

/// Whether no event can fit two arms, as far as the macro can tell.
pub fn are_disjoint(family: &[Arm]) -> bool {
    let value =
        |arm: &Arm| if let Pat::Lit(literal) = &arm.pattern { number(&literal.lit) } else { None };
    let values: Option<BTreeSet<i128>> = family.iter().map(value).collect();
    family.len() == 1 || values.is_some_and(|values| values.len() == family.len())
}

/// Looks through `name @`, too.
fn unbound_alternatives(pattern: &Pat) -> Vec<&Pat> {
    let sides = alternatives(pattern).into_iter().flat_map(|side| match side {
        Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) => unbound_alternatives(inner),
        other => vec![other],
    });
    sides.collect()
}

/// Removes the bindings. Returns whether the pattern surely matches no more than it did.
fn strip(pattern: &mut Pat, is_guarded: bool) -> bool {
    let widen = |pattern: &mut Pat| {
        *pattern = parse_quote!(_);
        false
    };
    match pattern {
        Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) => {
            *pattern = (**inner).clone();
            return strip(pattern, is_guarded);
        }
        // A lower-case name may be a constant after all, and a macro may bind for its guard.
        Pat::Ident(_) => return widen(pattern),
        Pat::Macro(_) if is_guarded => return widen(pattern),
        Pat::Struct(record) => {
            record.fields.iter_mut().for_each(|field| field.colon_token = Some(Default::default()));
        }
        _ => {}
    }
    let stripped: Vec<bool> =
        children(pattern).into_iter().map(|child| strip(child, is_guarded)).collect();
    !stripped.contains(&false)
}

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string()
}

/// The name of the variant or struct, however its path is spelt.
fn head(pattern: &Pat) -> Option<String> {
    let path = match pattern {
        Pat::Path(path) => &path.path,
        Pat::TupleStruct(tuple) => &tuple.path,
        Pat::Struct(record) => &record.path,
        Pat::Tuple(_) => return Some(String::new()),
        _ => return None,
    };
    path.segments.last().map(|segment| text(&segment.ident))
}

/// Where a range of literals starts.
fn lowest(pattern: &Pat) -> Option<i128> {
    let Pat::Range(range) = pattern else { return None };
    let Expr::Lit(start) = range.start.as_deref()? else { return None };
    number(&start.lit)
}

fn number(literal: &Lit) -> Option<i128> {
    match literal {
        Lit::Int(number) => number.base10_parse().ok(),
        Lit::Byte(byte) => Some(byte.value().into()),
        Lit::Char(letter) => Some(u32::from(letter.value()).into()),
        _ => None,
    }
}

fn first_field(pattern: &Pat) -> Option<String> {
    let is_tested = |pattern: &Pat| !matches!(pattern, Pat::Wild(_) | Pat::Rest(_));
    match pattern {
        Pat::Struct(record) => record
            .fields
            .iter()
            .find(|field| is_tested(&field.pat))
            .map(|field| text(&field.member)),
        Pat::Tuple(syn::PatTuple { elems, .. })
        | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => {
            elems.iter().position(is_tested).map(|place| place.to_string())
        }
        _ => None,
    }
}
