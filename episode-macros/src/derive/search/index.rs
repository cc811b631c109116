//! Which fields are read once for all rules, and which tests their clauses wake.
//!
//! A test cannot pass unless one of its *witnesses* matches. Those of an `||` are the
//! witnesses of all its sides, those of an `&&` are those of its most selective side,
//! and a `!` has none.

use std::collections::HashMap;

use super::text::{Alternative, Clause, Comparison, Condition, Text};
use crate::derive::operators::Patterns;
use crate::model::TestId;

/// Up to this many patterns are quicker to try one by one, if at most one of them searches.
const MOST_TRIED_PATTERNS: usize = 4;
/// Up to this many literals are quicker to compare than to look up.
const MOST_COMPARED_LITERALS: usize = 24;
/// A constant is reckoned as ten patterns of eight letters.
const CHANCE_OF_A_CONSTANT: f64 = 10.0 / 64.0;

/// The clauses that one pass over a field answers.
pub struct Scan {
    pub field: usize,
    pub clauses: Vec<usize>,
    /// Whether they are literals of patterns, which need no automaton.
    pub is_of_literals: bool,
}

pub struct Index {
    pub scans: Vec<Scan>,
    /// By clause, its bit among the hits, if a scan answers it.
    pub hit_of: Vec<Option<usize>>,
    /// For each clause that a scan finds, the tests that it wakes.
    pub wakes: Vec<Vec<TestId>>,
    /// By test, whether it has witnesses.
    pub is_woken: Vec<bool>,
}

/// The patterns, if they are few enough to try one by one in place of an automaton.
pub fn few<'a>(uses: impl IntoIterator<Item = &'a Patterns>) -> Option<Vec<&'a str>> {
    let mut all = Vec::new();
    for patterns in uses {
        let Patterns::List(list) = patterns else { return None };
        all.extend(list.iter().map(String::as_str));
    }
    let is_anchored = |pattern: &str| {
        [pattern.trim_start_matches('*'), pattern.trim_end_matches('*')]
            .iter()
            .any(|rest| !rest.contains('*'))
    };
    let searches = all.iter().filter(|pattern| !is_anchored(pattern));
    (all.len() <= MOST_TRIED_PATTERNS && searches.count() <= 1).then_some(all)
}

fn scans(text: &Text) -> Vec<Scan> {
    let mut by_field = vec![[Vec::new(), Vec::new()]; text.fields.len()];
    for (id, clause) in text.clauses.iter().enumerate() {
        by_field[clause.field][usize::from(matches!(clause.comparison, Comparison::Equals(_)))]
            .push(id);
    }
    let mut scans = Vec::new();
    for (field, [likes, literals]) in by_field.into_iter().enumerate() {
        let uses = |ids: &[usize]| -> Vec<&Comparison> {
            let clauses = ids.iter().map(|&id| &text.clauses[id]);
            clauses
                .flat_map(|clause| std::iter::repeat_n(&clause.comparison, clause.uses))
                .collect()
        };
        let patterns = uses(&likes).into_iter().filter_map(|comparison| match comparison {
            Comparison::Like { patterns, .. } => Some(patterns),
            Comparison::Equals(_) => None,
        });
        if few(patterns).is_none() {
            scans.push(Scan { field, clauses: likes, is_of_literals: false });
        }
        if uses(&literals).len() > MOST_COMPARED_LITERALS {
            scans.push(Scan { field, clauses: literals, is_of_literals: true });
        }
    }
    scans
}

/// By clause, a guess at how often it matches. Short patterns match more often than long
/// ones, and so do those that many rules name.
fn chances(clauses: &[Clause]) -> Vec<f64> {
    let patterns = |clause: &Clause| match &clause.comparison {
        Comparison::Equals(text) => Some(vec![text.clone()]),
        Comparison::Like { patterns: Patterns::List(list), .. } => Some(
            list.iter().map(|pattern| pattern.replace(['*', '?'], "").to_lowercase()).collect(),
        ),
        Comparison::Like { patterns: Patterns::Constant(_), .. } => None,
    };
    let mut uses = HashMap::<(usize, String), usize>::new();
    for clause in clauses {
        for pattern in patterns(clause).into_iter().flatten() {
            *uses.entry((clause.field, pattern)).or_default() += clause.uses;
        }
    }
    let of_clause = |clause: &Clause| {
        let of_pattern = |pattern: String| {
            let len = pattern.len() as f64 + 0.1;
            uses[&(clause.field, pattern)] as f64 / (len * len)
        };
        let of_constant = CHANCE_OF_A_CONSTANT * clause.uses as f64;
        patterns(clause).map_or(of_constant, |all| all.into_iter().map(of_pattern).sum())
    };
    clauses.iter().map(of_clause).collect()
}

/// Some indexed clauses, one of which must match.
type Witnesses = Vec<usize>;

struct Chooser<'a> {
    hit_of: &'a [Option<usize>],
    chances: Vec<f64>,
}

impl Chooser<'_> {
    fn of_clause(&self, clause: usize) -> Option<Witnesses> {
        self.hit_of[clause].map(|_| vec![clause])
    }

    fn of_all(&self, sides: impl Iterator<Item = Option<Witnesses>>) -> Option<Witnesses> {
        let chance =
            |side: &Witnesses| side.iter().map(|&clause| self.chances[clause]).sum::<f64>();
        sides.flatten().min_by(|a, b| chance(a).total_cmp(&chance(b)))
    }

    fn of_any(sides: impl Iterator<Item = Option<Witnesses>>) -> Option<Witnesses> {
        Some(sides.collect::<Option<Vec<_>>>()?.concat())
    }

    fn of_condition(&self, condition: &Condition) -> Option<Witnesses> {
        match condition {
            Condition::Clause(clause, _) => self.of_clause(*clause),
            Condition::All(sides) => self.of_all(sides.iter().map(|side| self.of_condition(side))),
            Condition::Any(sides) => Self::of_any(sides.iter().map(|side| self.of_condition(side))),
            Condition::Not(_) | Condition::Other(_) => None,
        }
    }

    fn of_alternative(
        &self,
        Alternative { literals, guard, .. }: &Alternative,
    ) -> Option<Witnesses> {
        let literals =
            literals.iter().map(|any| Self::of_any(any.iter().map(|&one| self.of_clause(one))));
        self.of_all(literals.chain(guard.iter().map(|guard| self.of_condition(guard))))
    }
}

impl Index {
    pub fn new(text: &Text) -> Self {
        let (scans, mut hit_of, mut wakes) =
            (scans(text), vec![None; text.clauses.len()], Vec::new());
        for &clause in scans.iter().flat_map(|scan| &scan.clauses) {
            hit_of[clause] = Some(wakes.len());
            wakes.push(Vec::new());
        }
        let (chooser, mut is_woken) =
            (Chooser { hit_of: &hit_of, chances: chances(&text.clauses) }, Vec::new());
        for (test, sides) in text.by_test.iter().enumerate() {
            let witnesses = Chooser::of_any(sides.iter().map(|side| chooser.of_alternative(side)));
            is_woken.push(witnesses.is_some());
            for hit in witnesses.into_iter().flatten().filter_map(|clause| hit_of[clause]) {
                wakes[hit].push(test);
            }
        }
        wakes.iter_mut().for_each(Vec::dedup);
        Self { scans, hit_of, wakes, is_woken }
    }
}
