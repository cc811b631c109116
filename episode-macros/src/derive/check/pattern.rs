//! Turns steps into the distinct tests that an event is put to.

use std::collections::HashMap;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, Lit, LitByte, LitChar, Pat, parse_quote};

use super::{Relations, bytes, keys};
use crate::derive::ast::{By, Letters, Options, Step};
use crate::derive::patterns::{children, is_capitalised, names};
use crate::derive::spelling::spelling;
use crate::errors::refuse;
use crate::model::TestId;
use crate::model::{ByteRanges, MAX_NODES, TallyKind};

/// What a test reads from an event for a `distinct`, for a tally's `sum`, or for a measure.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Value,
    Amount,
    Number,
}

#[derive(Clone)]
pub struct Test {
    pub pattern: Pat,
    pub guard: Option<Expr>,
    pub key: Option<By>,
    pub value: Option<(Operand, Expr)>,
    /// What the test accepts, where the macro can tell.
    pub bytes: Option<ByteRanges>,
    /// Its pattern and its guard, for `explain`.
    pub written: String,
    /// The warnings that its variant allows.
    pub lints: Vec<TokenStream>,
}

impl Test {
    /// The test of a step, before any work on its pattern.
    pub fn of(step: &Step, pattern: Pat, key: Option<&By>) -> Self {
        let value = match (&step.tally, &step.measure) {
            (Some((tally, value)), _) if tally.measure == TallyKind::Sum => {
                Some(Operand::Amount).zip(value.clone())
            }
            (Some((_, value)), _) => Some(Operand::Value).zip(value.clone()),
            (None, measure) => Some(Operand::Number)
                .zip(measure.as_ref().and_then(|measure| measure.value.clone())),
        };
        let guard = step.guard.iter();
        let written = spelling(quote!(#pattern #(if #guard)*));
        let (guard, lints) = (step.guard.clone(), step.lints.clone());
        Self { pattern, guard, key: key.cloned(), value, bytes: None, written, lints }
    }

    /// Whether it reads more from an event than yes or no.
    pub fn has_values(&self) -> bool {
        self.key.is_some() || self.value.is_some()
    }
}

#[derive(Default)]
pub struct Tests {
    pub list: Vec<Test>,
    /// By variant, each step and the test of its first letter.
    pub by_variant: Vec<Vec<(TokenStream, TestId)>>,
    /// Whether a pattern calls the `__resolve!` macro.
    pub resolves_names: bool,
    /// The steps that name something, and whose tests were already known.
    pub repeated: Vec<Test>,
    pub relations: Relations,
    /// By variant, the test that gives its bindings to the `where` on measures.
    pub last_after_measures: Vec<Option<Test>>,
    by_key: HashMap<String, TestId>,
}

impl Tests {
    /// The tests of a step: one, or one per letter of a string.
    pub fn resolve(
        &mut self,
        step: &Step,
        key: Option<&By>,
        options: &Options,
    ) -> syn::Result<Vec<TestId>> {
        let Some(letters) = letters(step, options)? else {
            whole_step(&step.pattern, step.guard.is_some() || keys::reads_whole_event(step, key))?;
            keys::has_names(step, key)?;
            let mut test = Test::of(step, step.pattern.clone(), key);
            self.pin_names(&mut test.pattern)?;
            return Ok(vec![self.intern(test, options)]);
        };
        match letters.chars().take(2).count() {
            0 => {
                return refuse(
                    &step.pattern,
                    "an empty string has no steps; write at least one letter",
                );
            }
            2.. if step.barred => {
                return refuse(
                    &step.tokens,
                    "`!` bars one event; to bar any of these letters, join them with `|`",
                );
            }
            2.. if step.tally.is_some() => {
                return refuse(
                    &step.pattern,
                    "a tally takes one step; to tally any of these letters, join them with `|`",
                );
            }
            2.. if step.bucket.is_some() => {
                return refuse(
                    &step.pattern,
                    "a bucket takes one step; to take any of these letters, join them with `|`",
                );
            }
            _ => {}
        }
        keys::has_names(step, key)?;
        let mut by_letter = HashMap::new();
        let span = step.pattern.span();
        // One letter past the limit is enough for the episode to be refused.
        Ok(letters
            .chars()
            .take(MAX_NODES + 1)
            .map(|letter| {
                *by_letter.entry(letter).or_insert_with(|| {
                    self.intern(Test::of(step, literal(letter, span, options), key), options)
                })
            })
            .collect())
    }

    /// The test that gives a step's `let` and `where` their bindings. Another with the same id may have other names.
    pub fn binder(&mut self, step: &Step, options: &Options) -> Test {
        let mut test = Test::of(step, step.pattern.clone(), None);
        // `resolve` has reported any mistake.
        _ = self.pin_names(&mut test.pattern);
        if let (true, Some(letters)) = (options.ascii_case_insensitive, options.letters) {
            fold_case(&mut test.pattern, letters);
        }
        test
    }

    fn intern(&mut self, mut test: Test, options: &Options) -> TestId {
        if let (true, Some(letters)) = (options.ascii_case_insensitive, options.letters) {
            fold_case(&mut test.pattern, letters);
        }
        let is_literal =
            options.letters == Some(Letters::Bytes) && test.guard.is_none() && !test.has_values();
        test.bytes = is_literal.then(|| bytes::ranges(&test.pattern)).flatten();
        let Test { pattern, guard, key, value, .. } = &test;
        let (measure, value) =
            value.as_ref().map(|(measure, value)| (format!("{measure:?}"), value)).unzip();
        let mut key = match &test.bytes {
            Some(bytes) => format!("{bytes:?}"),
            None => quote!(#pattern if #guard, #key, #measure #value).to_string(),
        };
        // Every crate's `$crate` is spelt alike, so such a test equals no other.
        if key.contains("$crate") {
            key = self.list.len().to_string();
        }
        let id = *self.by_key.entry(key).or_insert(self.list.len());
        if id == self.list.len() {
            self.list.push(test);
        } else if !names(&test.pattern).is_empty() || test.guard.is_some() || test.value.is_some() {
            self.repeated.push(test);
        }
        id
    }

    /// Makes capitalised names resolve. Left bare, a misspelt one would be a
    /// binding that matches everything.
    fn pin_names(&mut self, pattern: &mut Pat) -> syn::Result<()> {
        const BY_REFERENCE: &str = "bindings are already references into the event";
        match pattern {
            Pat::Reference(reference) => {
                return refuse(
                    reference.and_token,
                    format_args!("remove this `&`: {BY_REFERENCE}"),
                );
            }
            Pat::Ident(binding) if binding.by_ref.is_some() || binding.mutability.is_some() => {
                let (by_ref, mutability) = (binding.by_ref, binding.mutability);
                let mode = quote!(#by_ref #mutability);
                return refuse(&mode, format_args!("remove this `{mode}`: {BY_REFERENCE}"));
            }
            Pat::Ident(binding) if binding.subpat.is_none() && is_capitalised(&binding.ident) => {
                let name = &binding.ident;
                *pattern = Pat::Verbatim(quote!(__resolve!(#name)));
                self.resolves_names = true;
                return Ok(());
            }
            _ => {}
        }
        // `Point { X }` binds the field `X`, which rustc resolves.
        let shorthands: Vec<bool> = match pattern {
            Pat::Struct(record) => record.fields.iter().map(is_plain_shorthand).collect(),
            _ => Vec::new(),
        };
        let children = children(pattern).into_iter().enumerate();
        let mut spelt_out = children.filter(|(place, _)| shorthands.get(*place) != Some(&true));
        spelt_out.try_for_each(|(_, child)| self.pin_names(child))
    }
}

fn literal(letter: char, span: Span, options: &Options) -> Pat {
    let lit = match (options.letters, u8::try_from(letter)) {
        (Some(Letters::Bytes), Ok(byte)) => Lit::Byte(LitByte::new(byte, span)),
        _ => Lit::Char(LitChar::new(letter, span)),
    };
    Pat::Lit(syn::PatLit { attrs: Vec::new(), lit })
}

fn is_plain_shorthand(field: &syn::FieldPat) -> bool {
    field.colon_token.is_none()
        && matches!(&*field.pat, Pat::Ident(name) if name.by_ref.is_none() && name.mutability.is_none())
}

/// Refuses what would match every event by accident.
fn whole_step(pattern: &Pat, guarded: bool) -> syn::Result<()> {
    match pattern {
        Pat::Rest(rest) => refuse(
            rest,
            "anything may come between steps already; for one event of any kind, write `_`",
        ),
        Pat::Paren(paren) => whole_step(&paren.pat, guarded),
        Pat::Or(or) => or.cases.iter().try_for_each(|case| whole_step(case, guarded)),
        Pat::Ident(binding) => match &binding.subpat {
            Some((_, inner)) => whole_step(inner, guarded),
            None if guarded || is_capitalised(&binding.ident) => Ok(()),
            None => refuse(
                &binding.ident,
                format_args!(
                    "`{0}` is a binding, which matches every event; add a guard (`{0} if ..`), \
                     or write `_` for any event, or a path for a constant",
                    binding.ident
                ),
            ),
        },
        _ => Ok(()),
    }
}

/// The letters of a step that is a string of them. A byte is the `char` of that value.
fn letters(step: &Step, options: &Options) -> syn::Result<Option<String>> {
    let (Pat::Lit(literal), None, Some(letters)) = (&step.pattern, &step.guard, options.letters)
    else {
        return Ok(None);
    };
    match (&literal.lit, letters) {
        (Lit::Str(text), Letters::Bytes) if !text.value().is_ascii() => refuse(
            text,
            "the bytes of a non-ASCII string could match across characters; \
             write `event = char`, or `b\"..\"` to mean bytes",
        ),
        (Lit::ByteStr(text), Letters::Chars) if !text.value().is_ascii() => {
            refuse(text, "these bytes are not characters; write the string without the `b`")
        }
        (Lit::Str(text), _) => Ok(Some(text.value())),
        (Lit::ByteStr(text), _) => Ok(Some(text.value().into_iter().map(char::from).collect())),
        _ => Ok(None),
    }
}

fn fold_case(pattern: &mut Pat, letters: Letters) {
    const CASE_BIT: u8 = b'a' ^ b'A';
    match pattern {
        Pat::Or(_) | Pat::Paren(_) | Pat::Ident(_) => {
            children(pattern).into_iter().for_each(|child| fold_case(child, letters));
        }
        Pat::Lit(literal) => {
            let other = match (&literal.lit, letters) {
                (Lit::Byte(byte), Letters::Bytes) if byte.value().is_ascii_alphabetic() => {
                    Lit::Byte(LitByte::new(byte.value() ^ CASE_BIT, byte.span()))
                }
                (Lit::Char(letter), Letters::Chars) if letter.value().is_ascii_alphabetic() => {
                    Lit::Char(LitChar::new((letter.value() as u8 ^ CASE_BIT).into(), letter.span()))
                }
                _ => return,
            };
            *pattern = parse_quote!((#literal | #other));
        }
        _ => {}
    }
}
