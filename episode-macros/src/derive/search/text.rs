//! What the tests ask of the event's text, gathered by field.

use std::collections::HashMap;

use quote::ToTokens;
use syn::{BinOp, Expr, Pat, Type, UnOp};

use super::fields::{Field, Reached};
use crate::derive::check::Test;
use crate::derive::operators::{Operator, Patterns};
use crate::derive::patterns::{alternatives, names};

/// A question about one field, which several tests may share.
pub struct Clause {
    pub field: usize,
    pub comparison: Comparison,
    /// How many times the tests ask it.
    pub uses: usize,
}

pub enum Comparison {
    /// A string literal in a pattern.
    Equals(String),
    Like {
        folds: bool,
        patterns: Patterns,
    },
}

/// A guard, as far as it is made of clauses on fields.
pub enum Condition {
    Clause(usize, Box<Expr>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    Other(Box<Expr>),
}

/// One side of a test's outermost `|`. Each may bind the guard's names to other fields.
pub struct Alternative {
    pub pattern: Pat,
    /// The pattern fits only if one clause in each of these lists matches.
    pub literals: Vec<Vec<usize>>,
    pub guard: Option<Condition>,
}

#[derive(Default)]
pub struct Text {
    pub fields: Vec<Field>,
    pub clauses: Vec<Clause>,
    pub by_test: Vec<Vec<Alternative>>,
}

struct Gatherer<'a> {
    text: Text,
    event: Option<&'a Type>,
    field_ids: HashMap<String, usize>,
    clause_ids: HashMap<(usize, String), usize>,
}

impl Text {
    pub fn new(tests: &[Test], event: Option<&Type>) -> Self {
        let (field_ids, clause_ids) = Default::default();
        let mut gatherer = Gatherer { text: Self::default(), event, field_ids, clause_ids };
        for test in tests {
            let sides = alternatives(&test.pattern).into_iter();
            let sides = sides.map(|side| gatherer.alternative(side, test.guard.as_ref())).collect();
            gatherer.text.by_test.push(sides);
        }
        gatherer.text
    }
}

impl Gatherer<'_> {
    fn alternative(&mut self, pattern: &Pat, guard: Option<&Expr>) -> Alternative {
        let mut reached = Reached::new(pattern);
        let literals = reached.literals.iter().filter_map(|(field, strings)| {
            let clause = |text: &String| self.clause(field, Comparison::Equals(text.clone()));
            strings.iter().map(clause).collect()
        });
        let literals = literals.collect();
        let guard = guard.map(|guard| self.condition(guard, &mut reached));
        Alternative { pattern: pattern.clone(), literals, guard }
    }

    /// Every crate's `$crate` is spelt alike, so what names it is shared with nothing.
    fn clause(&mut self, field: &Field, comparison: Comparison) -> Option<usize> {
        let Text { fields, clauses, .. } = &mut self.text;
        let name = Some(field.name(self.event)).filter(|name| !name.contains("$crate"))?;
        let field = *self.field_ids.entry(name).or_insert_with(|| {
            fields.push(field.clone());
            fields.len() - 1
        });
        let spelling = match &comparison {
            Comparison::Equals(text) => format!("= {text}"),
            Comparison::Like { folds, patterns: Patterns::List(list) } => {
                format!("{folds} {list:?}")
            }
            Comparison::Like { folds, patterns: Patterns::Constant(path) } => {
                let path = path.to_token_stream().to_string();
                format!("{folds} {}", path.replace("$crate", &clauses.len().to_string()))
            }
        };
        let id = *self.clause_ids.entry((field, spelling)).or_insert_with(|| {
            clauses.push(Clause { field, comparison, uses: 0 });
            clauses.len() - 1
        });
        clauses[id].uses += 1;
        Some(id)
    }

    fn condition(&mut self, guard: &Expr, reached: &mut Reached) -> Condition {
        match guard {
            Expr::Group(group) => return self.condition(&group.expr, reached),
            Expr::Paren(paren) => return self.condition(&paren.expr, reached),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                return Condition::Not(Box::new(self.condition(&unary.expr, reached)));
            }
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) => {
                let left = self.condition(&binary.left, reached);
                let (is_all, right) =
                    (matches!(binary.op, BinOp::And(_)), self.condition(&binary.right, reached));
                let mut sides = match (left, is_all) {
                    (Condition::All(sides), true) | (Condition::Any(sides), false) => sides,
                    (left, _) => vec![left],
                };
                sides.push(right);
                return if is_all { Condition::All(sides) } else { Condition::Any(sides) };
            }
            Expr::Let(binding) => names(&binding.pat).iter().for_each(|name| reached.forget(name)),
            Expr::MethodCall(call) => {
                if let Some((operator, subject)) = Operator::of(call)
                    && let Some((field, patterns)) = reached.field(subject).zip(operator.patterns())
                    && let Some(id) =
                        self.clause(&field, Comparison::Like { folds: operator.folds(), patterns })
                {
                    return Condition::Clause(id, Box::new(guard.clone()));
                }
            }
            _ => {}
        }
        Condition::Other(Box::new(guard.clone()))
    }
}
