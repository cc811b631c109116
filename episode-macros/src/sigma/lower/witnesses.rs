//! Which clauses wake each detection, and which fields must be scanned to find them.
//!
//! A detection cannot match unless one of its *witnesses* does. Those of an `or` are the
//! witnesses of all its sides, and those of an `and` are those of its most selective side.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::sigma::read::{Check, Logic, Question};

/// The vector search of a gate takes this many literals, and is slow for shorter ones.
const MOST_GATE_LITERALS: usize = 64;
const SHORTEST_GATE_LITERAL: usize = 4;

pub struct Scan {
    pub field: Option<String>,
    pub is_cased: bool,
    pub clauses: Vec<usize>,
    pub wakes: bool,
    pub gate: Vec<String>,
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
        // Short patterns match more often than long ones, and so do those that many rules name.
        let mut uses = HashMap::<_, f64>::new();
        for check in detections.iter().flat_map(|logic| logic.checks()) {
            patterns(check)
                .iter()
                .for_each(|pattern| *uses.entry((&check.field, pattern)).or_default() += 1.0);
        }
        let of_check = |check: &Check| {
            let chance = |pattern: &String| {
                uses[&(&check.field, pattern)] / (literal(pattern).len() as f64 + 0.1).powi(2)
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
        let mut scans = Vec::from_iter(by_field.into_iter().map(|((field, is_cased), clauses)| {
            let waking = clauses.iter().filter(|&&clause| !wakes[clause].is_empty());
            let literals = BTreeSet::from_iter(
                waking.flat_map(|&clause| patterns(&checks[clause])).map(|own| literal(own)),
            );
            let has_gate = literals.len() <= MOST_GATE_LITERALS
                && literals.iter().all(|own| own.len() >= SHORTEST_GATE_LITERAL);
            let gate = literals.iter().filter(|_| has_gate).map(|&own| own.to_owned()).collect();
            Scan { field: field.clone(), is_cased, wakes: !literals.is_empty(), gate, clauses }
        }));
        scans.sort_by_key(|scan| !scan.wakes);
        Self { scans, wakes, always_awake }
    }
}
