//! Which clauses wake each detection, and which fields must be scanned to find them.
//!
//! A detection cannot match unless one of its *witnesses* does. Those of an `or` are the
//! witnesses of all its sides, and those of an `and` are those of its most selective side.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::sigma::read::{Check, Logic, Question};

/// The vector search of a gate takes this many literals, and is slow for shorter ones.
const MOST_GATE_LITERALS: usize = 64;
const SHORTEST_GATE_LITERAL: usize = 4;
/// So many comparisons at the ends of a text cost less than a scan of it.
const MOST_AFFIXES: usize = 8;

pub struct Scan {
    pub field: Option<String>,
    pub is_cased: bool,
    pub clauses: Vec<usize>,
    pub wakes: bool,
    /// Literals, none of which begins another, and the detections that each wakes.
    pub gate: Vec<(String, BTreeSet<usize>)>,
}

pub struct Waking {
    /// Those that wake come first.
    pub scans: Vec<Scan>,
    pub wakes: Vec<Vec<usize>>,
    pub always_awake: Vec<usize>,
}

fn patterns(check: &Check) -> &[String] {
    if let Question::Text { patterns, .. } = &check.question { patterns } else { &[] }
}

/// The longest run of a pattern that stands for itself.
fn literal(pattern: &str) -> &str {
    let without_brackets = |run| str::strip_prefix(run, ']').unwrap_or(run);
    pattern
        .split(['*', '?', '['])
        .map(without_brackets)
        .max_by_key(|run| run.len())
        .unwrap_or_default()
}

/// If a check's patterns are few, and have a star at one end at most: the text of each, and whether
/// a value may have more before it and after it.
pub fn affixes(check: &Check) -> Option<Vec<(&str, [bool; 2])>> {
    let patterns = Some(patterns(check)).filter(|own| (1..=MOST_AFFIXES).contains(&own.len()))?;
    let affixes = patterns.iter().map(|pattern| {
        let (text, open_ends) =
            (pattern.trim_matches('*'), [pattern.starts_with('*'), pattern.ends_with('*')]);
        (open_ends != [true; 2] && !text.contains(['*', '?', '['])).then_some((text, open_ends))
    });
    affixes.collect()
}

/// Empty if the literals do not suit a vector search.
fn gate(
    clauses: &[usize],
    checks: &[Check],
    wakes: &[Vec<usize>],
) -> Vec<(String, BTreeSet<usize>)> {
    let waking = clauses.iter().filter(|&&clause| !wakes[clause].is_empty());
    let literals = waking.flat_map(|&clause| {
        patterns(&checks[clause]).iter().map(move |own| (literal(own), clause))
    });
    let mut gate = Vec::<(String, BTreeSet<_>)>::new();
    for (literal, clause) in BTreeSet::from_iter(literals) {
        match gate.last_mut() {
            Some((shorter, woken)) if literal.starts_with(&**shorter) => {
                woken.extend(&wakes[clause])
            }
            _ => gate.push((literal.into(), wakes[clause].iter().copied().collect())),
        }
    }
    let suits = gate.len() <= MOST_GATE_LITERALS
        && gate.iter().all(|(own, _)| own.len() >= SHORTEST_GATE_LITERAL);
    if suits { gate } else { Vec::new() }
}

/// Some checks, one of which must hold, and a guess at how often one does.
fn witnesses(
    logic: &Logic,
    of_check: &impl Fn(&Check) -> (usize, f64),
) -> Option<(Vec<usize>, f64)> {
    match logic {
        Logic::All(sides) => sides
            .iter()
            .filter_map(|side| witnesses(side, of_check))
            .min_by(|a, b| a.1.total_cmp(&b.1)),
        Logic::Any(sides) => sides.iter().try_fold((Vec::new(), 0.0), |(mut all, sum), side| {
            let (own, chance) = witnesses(side, of_check)?;
            all.extend(own);
            Some((all, sum + chance))
        }),
        Logic::Is(check, answer) => (*answer && !patterns(check).is_empty())
            .then(|| of_check(check))
            .map(|(id, chance)| (vec![id], chance)),
    }
}

impl Waking {
    pub fn new(detections: &[&Logic], checks: &[Check], ids: &HashMap<&Check, usize>) -> Self {
        // A pattern matches more often if it is short, or if many rules name it. The rare part of a
        // path is its end, so one that leaves the end open does too, however long it is.
        let mut uses = HashMap::<_, f64>::new();
        for check in detections.iter().flat_map(|logic| logic.checks()) {
            patterns(check)
                .iter()
                .for_each(|pattern| *uses.entry((&check.field, pattern)).or_default() += 1.0);
        }
        let of_check = |check: &Check| {
            let chance = |pattern: &String| {
                let places = if pattern.ends_with('*') { 20.0 } else { 1.0 };
                places * uses[&(&check.field, pattern)]
                    / (literal(pattern).len().min(12) as f64 + 0.1).powi(2)
            };
            (ids[check], patterns(check).iter().map(chance).sum())
        };
        let (mut wakes, mut always_awake) = (vec![Vec::new(); checks.len()], Vec::new());
        for (detection, logic) in detections.iter().enumerate() {
            match witnesses(logic, &of_check) {
                Some((own, _)) => own.into_iter().for_each(|check| wakes[check].push(detection)),
                None => always_awake.push(detection),
            }
        }
        wakes.iter_mut().for_each(Vec::dedup);

        let mut by_field = BTreeMap::<_, Vec<usize>>::new();
        for (id, Check { field, question }) in checks.iter().enumerate() {
            if let Question::Text { is_cased, .. } = *question {
                by_field.entry((field, is_cased)).or_default().push(id);
            }
        }
        let mut scans =
            Vec::from_iter(by_field.into_iter().map(|((field, is_cased), mut clauses)| {
                let gate = gate(&clauses, checks, &wakes);
                let has_witness = clauses.iter().any(|&clause| !wakes[clause].is_empty());
                if !has_witness || !gate.is_empty() {
                    clauses.iter().for_each(|&clause| wakes[clause].clear());
                    clauses.retain(|&clause| affixes(&checks[clause]).is_none());
                }
                Scan { field: field.clone(), is_cased, wakes: has_witness, gate, clauses }
            }));
        scans.sort_by_key(|scan| !scan.wakes);
        Self { scans, wakes, always_awake }
    }
}
