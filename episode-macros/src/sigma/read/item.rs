//! One item of a selection, with its modifiers applied. A pipeline changes items, and then they
//! become logic.

use std::collections::BTreeSet;

use super::logic::{Check, Logic, Question};
use super::pattern::{self, Pattern, Piece};
use super::yaml::Node;
use crate::sigma::fault::{Result, inexact, invalid, quoted};

/// What is left of a rule's limit on its size. It bounds the work too, whatever multiplies it.
pub struct Budget(usize);

impl Budget {
    /// The largest public rule takes under 1 MiB.
    pub const FULL: Self = Self(32 << 20);

    pub fn spend(&mut self, size: usize, line: usize) -> Result<()> {
        let Some(left) = self.0.checked_sub(size) else {
            return invalid(line, "spelt out, the rule passes the limit of 32 MiB");
        };
        self.0 = left;
        Ok(())
    }
}

#[derive(Clone)]
pub struct Item {
    pub line: usize,
    pub needs_all: bool,
    pub is_negated: bool,
    /// Any of these will do. There is one, unless a pipeline has given its field several names or
    /// has dropped it.
    pub fields: Vec<Field>,
}

#[derive(Clone, Default)]
pub struct Field {
    /// `None` for a keyword.
    pub name: Option<String>,
    pub values: Vec<Value>,
    /// Whether a text may stand anywhere, as a keyword's may. A pipeline sees it without the stars.
    pub is_open: bool,
    /// The ids of the pipeline's items that have changed it.
    pub changed_by: Vec<String>,
}

/// Each but `Null` holds if any of its members does.
#[derive(Clone)]
pub enum Value {
    Null,
    Text {
        patterns: Vec<Pattern>,
        is_cased: bool,
        origin: Origin,
    },
    /// The other fields, whether case matters, and the open ends.
    SameAs(BTreeSet<String>, bool, [bool; 2]),
    /// Each with the answer that is wanted.
    Others(Vec<(Question, bool)>),
    /// The item's key and the value as they are written, and a placeholder that has no values yet.
    Unfilled {
        key: String,
        node: Node,
        placeholder: String,
        /// Whether a pipeline has made the placeholder a query, so that nothing can fill it.
        is_query: bool,
    },
}

/// What pySigma takes a text for. Most items of a pipeline see only strings.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    String,
    /// A number or a flag.
    Scalar,
    /// The spellings that `windash` or `base64offset` gave.
    Expansion,
}

impl Field {
    /// Its values, with the stars of a keyword written out.
    pub fn closed_values(&self) -> Vec<Value> {
        let mut values = self.values.clone();
        for value in values.iter_mut().filter(|_| self.is_open) {
            let Value::Text { patterns, .. } = value else { continue };
            for pattern in patterns {
                *pattern = [&[Piece::AnyRun], &pattern[..], &[Piece::AnyRun]].concat();
            }
        }
        values
    }
}

/// Rules for Windows ignore the spaces in names.
pub fn final_name(name: &str, is_windows: bool) -> String {
    if is_windows { name.replace(' ', "") } else { name.into() }
}

impl Item {
    /// `None` if it has been dropped.
    pub fn logic(&self, is_windows: bool) -> Result<Option<Logic>> {
        let name = |field: &Field| field.name.as_deref().map(|name| final_name(name, is_windows));
        // Snapshots depend on this order.
        let mut fields =
            Vec::from_iter(self.fields.iter().map(|field| (name(field), field.closed_values())));
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        let mut sides: Vec<Logic> = Vec::new();
        for (field, values) in fields {
            let of_value = |value: &Value| {
                let checks = value.answers(is_windows, self.line)?.into_iter();
                Ok(Logic::join(
                    false,
                    checks.map(|(question, answer)| {
                        Logic::Is(Check { field: field.clone(), question }, answer)
                    }),
                ))
            };
            sides.push(Logic::join(
                self.needs_all,
                values.iter().map(of_value).collect::<Result<Vec<_>>>()?,
            ));
        }
        sides.dedup();
        Ok(Logic::join_some(false, sides)
            .map(|logic| if self.is_negated { logic.negated() } else { logic }))
    }
}

impl Value {
    fn answers(&self, is_windows: bool, line: usize) -> Result<Vec<(Question, bool)>> {
        Ok(match *self {
            Self::Null => vec![(Question::HasValue, false)],
            Self::Text { ref patterns, is_cased, .. } => {
                match patterns.iter().map(|pieces| pattern::spell(pieces, is_cased)).collect() {
                    Some(patterns) => vec![(Question::Text { patterns, is_cased }, true)],
                    None => {
                        return inexact(
                            line,
                            "its UTF-16 bytes are no text, and no `base64` follows to make them so",
                        );
                    }
                }
            }
            Self::SameAs(ref others, is_cased, open_ends) => {
                let others =
                    BTreeSet::from_iter(others.iter().map(|name| final_name(name, is_windows)));
                others
                    .into_iter()
                    .map(|other| (Question::SameAs(other, is_cased, open_ends), true))
                    .collect()
            }
            Self::Others(ref answers) => answers.clone(),
            Self::Unfilled { ref node, ref placeholder, is_query, .. } => {
                let placeholder = quoted(&format!("%{placeholder}%"));
                let cause =
                    if is_query { "the pipeline makes a query of" } else { "no pipeline fills" };
                return inexact(node.line, format_args!("{cause} its placeholder {placeholder}"));
            }
        })
    }
}
