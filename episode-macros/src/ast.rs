//! A declaration as the user wrote it, tokens and all.

use proc_macro2::TokenStream;
use syn::{Expr, Ident, Pat, Path, Type};

use crate::model::{Encoding, Window};

pub struct Declaration {
    pub name: Ident,
    pub options: Options,
    pub variants: Vec<Variant>,
}

/// The contents of `#[episodes(..)]`.
pub struct Options {
    /// `None` after a mistake.
    pub window: Option<Window>,
    /// `None` after a mistake that may have hidden it.
    pub event: Option<Type>,
    pub letters: Option<Letters>,
    pub ascii_case_insensitive: bool,
    pub layout: Option<(Encoding, Ident)>,
    pub runtime: Path,
}

/// The event types for which a string is one step per letter.
#[derive(Clone, Copy, PartialEq)]
pub enum Letters {
    Bytes,
    Chars,
}

pub struct Variant {
    pub name: Ident,
    pub steps: Vec<Step>,
    /// The members named by `all_of` or `then`.
    pub members: Vec<Ident>,
    pub given: Vec<Ident>,
    pub overlap: bool,
    pub cooldown: u64,
    /// False if a step could not be read, so that the others' places prove nothing.
    pub intact: bool,
}

pub struct Step {
    pub barred: bool,
    pub pattern: Pat,
    pub guard: Option<Expr>,
    /// The product of the enclosing repeats.
    pub times: u64,
    /// All of the step, to point errors at.
    pub tokens: TokenStream,
}
