//! Why a rule is not compiled.

use std::fmt::Display;

#[derive(Clone, Debug)]
pub struct Fault {
    pub line: usize,
    pub cause: String,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// The rule is valid, but cannot be compiled exactly, and so is left out.
    Inexact,
    /// An error, unless `lenient` leaves the rule out.
    Invalid,
    /// An error in any case. The line is of the pipeline that has this path.
    Unsupported(String),
}

impl Fault {
    pub fn is_invalid(&self) -> bool {
        self.kind == Kind::Invalid
    }
}

pub type Result<T> = std::result::Result<T, Fault>;

pub fn invalid<T>(line: usize, cause: impl Display) -> Result<T> {
    Err(Fault { line, cause: cause.to_string(), kind: Kind::Invalid })
}

pub fn inexact<T>(line: usize, cause: impl Display) -> Result<T> {
    Err(Fault { line, cause: cause.to_string(), kind: Kind::Inexact })
}

/// A rule's own text in a message: short, and on one line.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 80;
    let shown = text.chars().take(LONGEST).map(|letter| match letter {
        '\\' | '\'' | '"' => letter.to_string(),
        _ => letter.escape_debug().to_string(),
    });
    let rest = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{}{rest}`", String::from_iter(shown))
}
