//! Which checks wake each detection.
//!
//! A detection cannot match unless one of its *witnesses* does. Those of an `or` are the
//! witnesses of all its sides, and those of an `and` are those of its best side: one that seldom
//! holds, and that is cheap to look for.

use std::collections::{HashMap, HashSet};

use crate::sigma::read::{Check, Logic, Question};

/// Added to a chance, to pass over a witness that would slow the scan of every record.
const READS_ALL: f64 = 1e6;
const SHORTENS_STRIDE: f64 = 1e3;
/// The runtime skips more of a text, the longer its shortest part is, up to this length.
const LONGEST_SKIPPED: usize = 11;

pub fn patterns(check: &Check) -> &[String] {
    if let Question::Text { patterns, .. } = &check.question { patterns } else { &[] }
}

/// The longest run of a pattern that stands for itself.
fn literal(pattern: &str) -> usize {
    pattern.split(['*', '?']).map(str::len).max().unwrap_or(0)
}

/// The length of a check's shortest part that is tied to neither end, if it has one. To find that,
/// all of a value must be read.
fn shortest_floating(check: &Check) -> Option<usize> {
    let parts =
        patterns(check).iter().filter_map(|pattern| pattern.split_once('*')?.1.rsplit_once('*'));
    parts
        .flat_map(|(inner, _)| inner.split('*'))
        .map(literal)
        .filter(|&len| len > 0)
        .min()
        .map(|len| len.min(LONGEST_SKIPPED))
}

/// Some checks, one of which must hold, and what they cost.
fn witnesses<'a>(logic: &'a Logic, cost: &impl Fn(&Check) -> f64) -> Option<(Vec<&'a Check>, f64)> {
    match logic {
        Logic::All(sides) => {
            sides.iter().filter_map(|side| witnesses(side, cost)).min_by(|a, b| a.1.total_cmp(&b.1))
        }
        Logic::Any(sides) => sides.iter().try_fold((Vec::new(), 0.0), |(mut all, sum), side| {
            let (checks, cost) = witnesses(side, cost)?;
            all.extend(checks);
            Some((all, sum + cost))
        }),
        Logic::Is(check, answer) => {
            (*answer && !patterns(check).is_empty()).then(|| (vec![check], cost(check)))
        }
    }
}

/// By detection. `None` for one that must be tried on every record.
pub fn choose(detections: &[Logic]) -> Vec<Option<Vec<&Check>>> {
    let mut uses = HashMap::<_, f64>::new();
    for check in detections.iter().flat_map(Logic::checks) {
        HashSet::<&String>::from_iter(patterns(check))
            .into_iter()
            .for_each(|pattern| *uses.entry((&check.field, pattern)).or_default() += 1.0);
    }
    // A pattern matches more often if it is short, or if many rules name it. The rare part of a
    // path is its end, so one that leaves the end open does too, however long it is.
    let chance = |check: &Check| {
        let of_pattern = |pattern: &String| {
            let places = if pattern.ends_with('*') { 20.0 } else { 1.0 };
            places * uses[&(&check.field, pattern)]
                / (literal(pattern).min(12) as f64 + 0.1).powi(2)
        };
        patterns(check).iter().map(of_pattern).sum::<f64>()
    };
    let all = |read_anyway: &HashMap<&Option<String>, usize>| {
        let cost = |check: &Check| {
            chance(check)
                + match (shortest_floating(check), read_anyway.get(&check.field)) {
                    (None, _) => 0.0,
                    (Some(length), None) => {
                        READS_ALL + SHORTENS_STRIDE * (LONGEST_SKIPPED - length) as f64
                    }
                    (Some(length), Some(shortest)) => {
                        SHORTENS_STRIDE * shortest.saturating_sub(length) as f64
                    }
                }
        };
        Vec::from_iter(detections.iter().map(|logic| Some(witnesses(logic, &cost)?.0)))
    };
    // The first round shows which fields some rule has no way around.
    let mut read_anyway = HashMap::new();
    for check in all(&read_anyway).into_iter().flatten().flatten() {
        if let Some(length) = shortest_floating(check) {
            read_anyway
                .entry(&check.field)
                .and_modify(|shortest| *shortest = length.min(*shortest))
                .or_insert(length);
        }
    }
    all(&read_anyway)
}
