//! The detections of each log source, as branches over its checks.

use std::collections::{BTreeMap, HashMap};

use super::witnesses::{Scan, Waking, affixes};
use crate::sigma::read::{Check, LogSource, Logic, Question};
use crate::sigma::select::{Body, Selection};

#[derive(Clone, Copy)]
pub enum Target {
    Match,
    NoMatch,
    Branch(usize),
}

pub struct Branch {
    pub check: usize,
    pub answer: bool,
    pub if_so: Target,
    pub if_not: Target,
}

pub struct Detection {
    /// The numbers of its document and of its variant.
    pub rule: usize,
    pub variant: usize,
    pub first: Target,
}

#[derive(Default)]
pub struct Source {
    pub name: LogSource,
    pub tests_channel: bool,
    pub detections: Vec<Detection>,
    pub branches: Vec<Branch>,
    /// No two are alike. One about text is also a clause, of the same number.
    pub checks: Vec<Check>,
    pub scans: Vec<Scan>,
    /// By check.
    pub wakes: Vec<Vec<usize>>,
    pub always_awake: Vec<usize>,
}

pub fn lower(selection: &Selection<'_>) -> Vec<Source> {
    let mut by_source = BTreeMap::<_, Vec<_>>::new();
    for (variant, (&number, rule)) in selection.rules.iter().enumerate() {
        if let Body::Detection(detection) = &rule.body {
            let tests_channel = detection.tests_channel
                && detection.source.is_windows()
                && !detection.source.category.is_empty();
            by_source.entry((&detection.source, tests_channel)).or_default().push((
                number,
                variant,
                &detection.logic,
            ));
        }
    }
    by_source
        .iter()
        .map(|(&(name, tests_channel), rules)| Source::new(name, tests_channel, rules))
        .collect()
}

impl Source {
    /// Each rule comes with the numbers of its document and its variant.
    fn new(name: &LogSource, tests_channel: bool, rules: &[(usize, usize, &Logic)]) -> Self {
        let logics = Vec::from_iter(rules.iter().map(|&(.., logic)| logic));
        let (mut checks, mut ids) = (Vec::new(), HashMap::new());
        for check in logics.iter().flat_map(|logic| logic.checks()) {
            ids.entry(check).or_insert_with(|| {
                checks.push(check.clone());
                checks.len() - 1
            });
        }
        let Waking { scans, wakes, always_awake, .. } = Waking::new(&logics, &checks, &ids);
        let name = name.clone();
        let mut source =
            Self { name, tests_channel, checks, scans, wakes, always_awake, ..Self::default() };
        for &(rule, variant, logic) in rules {
            let first = source.branch(logic, [Target::Match, Target::NoMatch], &ids);
            source.detections.push(Detection { rule, variant, first });
        }
        source
    }

    /// Adds the branches of `logic`, last first, and returns where they begin.
    fn branch(
        &mut self,
        logic: &Logic,
        [if_so, if_not]: [Target; 2],
        ids: &HashMap<&Check, usize>,
    ) -> Target {
        match logic {
            Logic::All(sides) => {
                in_order(sides).rfold(if_so, |next, side| self.branch(side, [next, if_not], ids))
            }
            Logic::Any(sides) => {
                in_order(sides).rfold(if_not, |next, side| self.branch(side, [if_so, next], ids))
            }
            &Logic::Is(ref check, answer) => {
                self.branches.push(Branch { check: ids[check], answer, if_so, if_not });
                Target::Branch(self.branches.len() - 1)
            }
        }
    }

    /// The place of the scan that answers a check, if one does.
    pub fn scan_of(&self, check: usize) -> Option<usize> {
        self.scans.iter().position(|scan| scan.clauses.binary_search(&check).is_ok())
    }
}

/// Filters seldom decide, so they come last. Otherwise what needs no scan comes first.
fn in_order(sides: &[Logic]) -> impl DoubleEndedIterator<Item = &Logic> {
    fn is_filter(logic: &Logic) -> bool {
        match logic {
            Logic::All(sides) | Logic::Any(sides) => sides.iter().all(is_filter),
            Logic::Is(_, answer) => !answer,
        }
    }
    let needs_scan =
        |check: &Check| matches!(check.question, Question::Text { .. }) && affixes(check).is_none();
    let mut sides = Vec::from_iter(sides);
    sides.sort_by_cached_key(|side| (is_filter(side), side.checks().into_iter().any(needs_scan)));
    sides.into_iter()
}
