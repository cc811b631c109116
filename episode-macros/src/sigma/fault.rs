//! Why a rule is not compiled.

use std::fmt::Display;

#[derive(Clone, Debug)]
pub struct Fault {
    pub line: usize,
    pub cause: String,
    /// A valid rule that cannot be compiled exactly is left out. An invalid one is an error.
    pub is_invalid: bool,
}

pub type Result<T> = std::result::Result<T, Fault>;

pub fn invalid<T>(line: usize, cause: impl Display) -> Result<T> {
    Err(Fault { line, cause: cause.to_string(), is_invalid: true })
}

pub fn inexact<T>(line: usize, cause: impl Display) -> Result<T> {
    Err(Fault { line, cause: cause.to_string(), is_invalid: false })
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
