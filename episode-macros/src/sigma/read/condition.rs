//! The `condition` of a detection or a filter.

use super::logic::Logic;
use crate::sigma::fault::{Result, invalid, quoted};

/// Real conditions go four deep.
const MOST_DEPTH: usize = 64;

/// Gives the logic of the selection at a place among the names, unless it has been dropped.
pub type Select<'a> = dyn FnMut(usize) -> Result<Option<Logic>> + 'a;

struct Parser<'a, 'b> {
    /// Last first.
    words: Vec<&'a str>,
    names: &'a [&'a str],
    select: &'a mut Select<'b>,
    line: usize,
}

pub fn parse(
    text: &str,
    line: usize,
    names: &[&str],
    select: &mut Select<'_>,
) -> Result<Option<Logic>> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut parser =
        Parser { words: spaced.split_whitespace().rev().collect(), names, select, line };
    let logic = parser.joined(false, 0)?;
    match parser.words.pop() {
        None => Ok(logic),
        Some(word) => invalid(
            line,
            format_args!(
                "the condition has {} where `and`, `or` or its end should be",
                quoted(word)
            ),
        ),
    }
}

/// Whether a name fits a pattern in which `*` is any run.
fn fits(name: &str, pattern: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return name == pattern };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = name.strip_prefix(first).and_then(|name| name.strip_suffix(last));
    inner.is_some_and(|inner| {
        middle.split('*').try_fold(inner, |inner, part| Some(inner.split_once(part)?.1)).is_some()
    })
}

impl Parser<'_, '_> {
    fn eat(&mut self, word: &str) -> bool {
        self.words
            .pop_if(|next| next.eq_ignore_ascii_case(word) && !self.names.contains(next))
            .is_some()
    }

    fn joined(&mut self, is_all: bool, depth: usize) -> Result<Option<Logic>> {
        let mut sides = Vec::new();
        while sides.is_empty() || self.eat(if is_all { "and" } else { "or" }) {
            sides.push(if is_all { self.operand(depth)? } else { self.joined(true, depth)? });
        }
        Ok(Logic::join_some(is_all, sides.into_iter().flatten()))
    }

    fn operand(&mut self, depth: usize) -> Result<Option<Logic>> {
        if depth > MOST_DEPTH {
            return invalid(
                self.line,
                format_args!("the condition is nested more than the limit of {MOST_DEPTH} deep"),
            );
        } else if self.eat("not") {
            return Ok(self.operand(depth + 1)?.map(Logic::negated));
        } else if self.eat("(") {
            let inner = self.joined(false, depth + 1)?;
            return if self.eat(")") {
                Ok(inner)
            } else {
                invalid(self.line, "the condition lacks a `)`")
            };
        }
        let word = self.name()?;
        if self.eat("of") {
            return self.several(&word);
        }
        match self.names.iter().position(|name| *name == word) {
            Some(place) => (self.select)(place),
            None if word.contains('*') => invalid(
                self.line,
                format_args!("{} needs `1 of` or `all of` before it", quoted(&word)),
            ),
            None => invalid(
                self.line,
                format_args!("the condition names {}, which is no selection", quoted(&word)),
            ),
        }
    }

    fn name(&mut self) -> Result<String> {
        self.words.pop().map_or_else(
            || invalid(self.line, "the condition ends where a selection should be"),
            |word| Ok(word.into()),
        )
    }

    fn several(&mut self, quantity: &str) -> Result<Option<Logic>> {
        let is_all = match &*quantity.to_ascii_lowercase() {
            "all" => true,
            "1" | "any" => false,
            _ => {
                return invalid(
                    self.line,
                    format_args!(
                        "the condition has {} before `of`; write `1` or `all`",
                        quoted(quantity)
                    ),
                );
            }
        };
        let written = if self.eat("them") { "*".into() } else { self.name()? };
        // A name that begins with `_` must be asked for.
        let is_meant = |name: &str| {
            fits(name, &written) && (written.starts_with('_') || !name.starts_with('_'))
        };
        let places = (0..self.names.len()).filter(|&place| is_meant(self.names[place]));
        let sides = places.map(&mut *self.select).collect::<Result<Vec<_>>>()?;
        if sides.is_empty() {
            return invalid(
                self.line,
                format_args!("the condition names {}, which fits no selection", quoted(&written)),
            );
        }
        Ok(Logic::join_some(is_all, sides.into_iter().flatten()))
    }
}
