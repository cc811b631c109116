//! A declaration as the user wrote it, tokens and all.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, Ident, Pat, Path, Type};

use crate::model::{Bucket, Forced, Length, Tally, Window};

pub struct Declaration {
    pub name: Ident,
    pub options: Options,
    pub variants: Vec<Variant>,
    pub constants: Constants,
    pub thresholds: Constants,
    pub needs: Needs,
}

/// For each of the runtime's features, the first token that needs it.
#[derive(Default)]
pub struct Needs {
    pub text: Option<Ident>,
    pub alloc: Option<Ident>,
}

/// The lengths of time, or the thresholds, that only rustc can evaluate, each spelling once.
#[derive(Default)]
pub struct Constants {
    pub values: Vec<Expr>,
    /// As the user wrote them, before any check was put around them.
    pub written: Vec<String>,
}

/// The contents of `#[episodes(..)]`.
pub struct Options {
    /// `None` after a mistake.
    pub window: Option<Window>,
    /// `None` after a mistake that may have hidden it.
    pub event: Option<Type>,
    pub letters: Option<Letters>,
    pub ascii_case_insensitive: bool,
    pub layout: Option<(Forced, Ident)>,
    pub runtime: Path,
    pub by: Option<By>,
}

/// `by = KEY`, or `by = |EVENT| KEY`.
#[derive(Clone)]
pub struct By {
    pub token: Ident,
    pub event: Option<Pat>,
    pub key: Expr,
}

/// The event types for which a string is one step per letter.
#[derive(Clone, Copy, PartialEq)]
pub enum Letters {
    Bytes,
    Chars,
}

pub struct Variant {
    pub name: Ident,
    /// With measures, the step of each, and then the one with `where`, if there is one.
    pub steps: Vec<Step>,
    /// `while CONDITION`.
    pub holds_while: Option<Expr>,
    /// The members named by `all_of` or `then`.
    pub members: Vec<Ident>,
    pub given: Vec<Ident>,
    pub overlap: bool,
    pub cooldown: Length,
    pub within: Option<Length>,
    /// The name of the option `overlap`, if it is given.
    pub overlap_token: Option<Ident>,
    /// The name of the option `every`, if it is true.
    pub every: Option<Ident>,
    pub has_every_option: bool,
    /// The name of the option `latch`, if it is true.
    pub latch: Option<Ident>,
    /// `for` and `keep`, unless they are zero, each with the option's name.
    pub delay: Option<(Length, Ident)>,
    pub keep: Option<(Length, Ident)>,
    pub alerts: bool,
    pub by: Option<By>,
    /// The warnings that it allows.
    pub lints: Vec<TokenStream>,
    /// False if a step could not be read, so that the others' places prove nothing.
    pub intact: bool,
}

#[derive(Clone)]
pub struct Step {
    pub barred: bool,
    pub pattern: Pat,
    pub guard: Option<Expr>,
    /// `where CONDITION`, and its first word.
    pub condition: Option<(Expr, Ident)>,
    pub remembered: Option<Remembered>,
    /// `after T` and `within T`, each with its tokens.
    pub after: Option<(Length, TokenStream)>,
    pub limit: Option<(Length, TokenStream)>,
    /// The product of the enclosing repeats.
    pub times: u64,
    /// Whether it is one of the copies that `[STEP, !RESET; N]` stands for.
    pub is_copy: bool,
    /// Whether it is in a repeat, even of one.
    pub is_repeated: bool,
    /// What `[STEP; ..]` tallies, and for `distinct` and `sum` their expression.
    pub tally: Option<(Tally, Option<Expr>)>,
    pub bucket: Option<Bucket>,
    pub measure: Option<Measure>,
    /// The warnings that its variant allows.
    pub lints: Vec<TokenStream>,
    /// All of the step, to point errors at.
    pub tokens: TokenStream,
}

/// The rest of `let NAME = [STEP; STATISTIC(VALUE) within T]`.
#[derive(Clone)]
pub struct Measure {
    pub name: Ident,
    pub statistic: &'static str,
    pub value: Option<Expr>,
    pub window: Option<Length>,
}

/// `let NAME: TYPE = EXPR`.
#[derive(Clone)]
pub struct Remembered {
    pub name: Ident,
    /// The declared type, spelt with the runtime's names.
    pub kind: TokenStream,
    pub value: Expr,
    /// All of it, as it is written.
    pub tokens: TokenStream,
}

impl Step {
    /// The tokens of its `where` or its `after`, which look back to the step before.
    pub fn looking_back(&self) -> Option<TokenStream> {
        let condition = self.condition.as_ref().map(|(_, word)| word.to_token_stream());
        condition.or_else(|| Some(self.after.as_ref()?.1.clone()))
    }

    /// The tokens of the step's `where` or `after`, or else of its `let`.
    pub fn relating(&self) -> Option<TokenStream> {
        self.looking_back().or_else(|| Some(self.remembered.as_ref()?.tokens.clone()))
    }

    /// What it reads from its event beside its guard: the value of a tally or a measure, and those of `where` and `let`.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let tally = self.tally.as_ref().and_then(|(_, value)| value.as_ref());
        let tally = tally.or(self.measure.as_ref().and_then(|measure| measure.value.as_ref()));
        let condition = self.condition.as_ref().map(|(condition, _)| condition);
        tally
            .into_iter()
            .chain(condition)
            .chain(self.remembered.as_ref().map(|remembered| &remembered.value))
    }
}

impl Declaration {
    /// Whether events come through `route_at`.
    pub fn is_routed(&self) -> bool {
        self.options.by.is_some() || self.variants.iter().any(|variant| variant.by.is_some())
    }

    /// The key of a variant's steps, unless it is the empty one.
    pub fn key_of<'a>(&'a self, variant: &'a Variant) -> Option<&'a By> {
        variant.by.as_ref().or(self.options.by.as_ref())
    }
}

impl ToTokens for By {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (event, key) = (self.event.iter(), &self.key);
        tokens.extend(quote!(#(|#event|)* #key));
    }
}

impl Variant {
    /// The barred steps at the start, the steps from the first positive one to the
    /// last, and the barred steps at the end.
    pub fn parts(&self) -> [&[Step]; 3] {
        let start = self.steps.iter().take_while(|step| step.barred).count();
        let (leading, rest) = self.steps.split_at(start);
        let end = rest.len() - rest.iter().rev().take_while(|step| step.barred).count();
        [leading, &rest[..end], &rest[end..]]
    }

    /// With a `where`, `every` is on by default, or a small pair of events would hide a later one.
    pub fn alerts_on_every(&self) -> bool {
        let may_have_it = self.latch.is_none() && !self.waits() && !self.has_measures();
        let has_where = self.steps.iter().any(|step| step.condition.is_some());
        self.every.is_some() || !self.has_every_option && may_have_it && has_where
    }

    pub fn measures(&self) -> impl Iterator<Item = &Measure> {
        self.steps.iter().filter_map(|step| step.measure.as_ref())
    }

    pub fn has_measures(&self) -> bool {
        self.measures().next().is_some()
    }

    /// The condition on its measures.
    pub fn condition(&self) -> Option<&Expr> {
        let last = self.steps.last().and_then(|step| Some(&step.condition.as_ref()?.0));
        self.holds_while.as_ref().or(last).filter(|_| self.has_measures())
    }

    pub fn waits(&self) -> bool {
        !self.parts()[2].is_empty()
    }
}
