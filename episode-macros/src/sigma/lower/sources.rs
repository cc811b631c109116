//! The detections of one log source, as branches over its checks.
//!
//! These types are the runtime's namesakes as plain data, and those say what each part means.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::fields::{FieldId, Fields};
use super::windows::corrected;
use super::witnesses::{self, patterns};
use crate::model::TallyKind;
use crate::sigma::read::{self, LogSource, Logic, Question};
use crate::sigma::select;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Jump {
    Match,
    NoMatch,
    Branch(usize),
}

pub struct Branch {
    pub check: usize,
    pub answer: bool,
    pub if_so: Jump,
    pub if_not: Jump,
}

pub struct Detection {
    pub variant: usize,
    pub first: Jump,
    pub alerts: bool,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub test: usize,
    pub key: Vec<FieldId>,
    pub measure: Option<TallyKind>,
    pub measured: Vec<FieldId>,
}

#[derive(Debug, PartialEq)]
pub enum Answering {
    Text(usize, usize, bool),
    Exists,
    HasValue,
    IsEmpty,
    Regex(String),
    Networks(Vec<(bool, u128, u128)>),
    Compare(String, [bool; 3]),
    SameAs(FieldId, bool, [bool; 2]),
}

pub struct Scan {
    pub field: FieldId,
    pub is_cased: bool,
    pub is_open_ended: bool,
    /// Each check, with its patterns.
    pub clauses: Vec<(usize, Vec<String>)>,
}

#[derive(Default)]
pub struct Source {
    pub name: LogSource,
    pub has_aliases: bool,
    pub stand_ins: Vec<(FieldId, Vec<FieldId>)>,
    pub sign_in: [FieldId; 2],
    pub detections: Vec<Detection>,
    pub branches: Vec<Branch>,
    pub checks: Vec<(FieldId, Answering)>,
    pub scans: Vec<Scan>,
    pub waking_scans: usize,
    pub wakes: Vec<Vec<usize>>,
    pub always_awake: Vec<usize>,
    pub fields: BTreeSet<FieldId>,
    pub event_ids: BTreeSet<(u32, usize)>,
    pub first_note: usize,
    pub correlations: Vec<usize>,
}

impl Source {
    /// Takes rules of one kind, each with its detection, whose first branch is still to be set.
    pub fn new(rules: Vec<(&select::Detection, Detection)>, fields: &Fields) -> Self {
        let Some(&(kind, _)) = rules.first() else { return Self::default() };
        let is_windows = kind.source.is_windows();
        let logics = Vec::from_iter(rules.iter().map(|(detection, _)| {
            if is_windows { corrected(&detection.logic) } else { detection.logic.clone() }
        }));
        let mut source =
            Self { name: kind.source.clone(), has_aliases: kind.has_aliases, ..Self::default() };

        let (mut checks, mut ids) = (Vec::new(), HashMap::new());
        let mut id_of = |check| {
            *ids.entry(check).or_insert_with(|| {
                checks.push(check);
                checks.len() - 1
            })
        };
        for (detection, witnesses) in witnesses::choose(&logics).into_iter().enumerate() {
            source.always_awake.extend(witnesses.is_none().then_some(detection));
            for id in BTreeSet::from_iter(witnesses.into_iter().flatten().map(&mut id_of)) {
                source.wakes.resize(source.wakes.len().max(id + 1), Vec::new());
                source.wakes[id].push(detection);
            }
        }
        for (logic, (_, detection)) in logics.iter().zip(rules) {
            let first = source.branch(logic, [Jump::Match, Jump::NoMatch], &mut id_of);
            source.fields.extend(
                detection.steps.iter().flat_map(|step| step.key.iter().chain(&step.measured)),
            );
            source.detections.push(Detection { first, ..detection });
        }
        let mut scans = BTreeMap::new();
        for check in checks {
            source.add_check(check, &|name| fields.meant_by(name, kind), &mut scans);
        }
        source.fields.remove(&FieldId::Any);
        source.sign_in = fields.of_sign_in(&kind.source);
        for field in BTreeSet::from_iter(source.fields.iter().copied().chain(source.sign_in)) {
            let others = fields.stand_ins.get(&(kind.source.product.clone(), field));
            source.stand_ins.extend(others.map(|others| (field, others.clone())));
        }
        source
    }

    /// Adds the branches of `logic`, last first, and returns where they begin.
    fn branch<'a>(
        &mut self,
        logic: &'a Logic,
        [if_so, if_not]: [Jump; 2],
        id_of: &mut impl FnMut(&'a read::Check) -> usize,
    ) -> Jump {
        match logic {
            Logic::All(sides) => {
                in_order(sides).rfold(if_so, |next, side| self.branch(side, [next, if_not], id_of))
            }
            Logic::Any(sides) => {
                in_order(sides).rfold(if_not, |next, side| self.branch(side, [if_so, next], id_of))
            }
            &Logic::Is(ref check, answer) => {
                self.branches.push(Branch { check: id_of(check), answer, if_so, if_not });
                Jump::Branch(self.branches.len() - 1)
            }
        }
    }

    /// `scans` has the place of each, by its field, by whether it is cased and by whether it wakes.
    fn add_check(
        &mut self,
        check: &read::Check,
        field_of: &dyn Fn(&str) -> FieldId,
        scans: &mut BTreeMap<(FieldId, bool, bool), usize>,
    ) {
        let id = self.checks.len();
        let field = check.field.as_deref().map_or(FieldId::Any, field_of);
        let wakes = id < self.wakes.len();
        let answering = match check.question.clone() {
            Question::Text { patterns, is_cased } => {
                let place = *scans.entry((field, is_cased, wakes)).or_insert_with(|| {
                    self.scans.push(Scan {
                        field,
                        is_cased,
                        is_open_ended: true,
                        clauses: Vec::new(),
                    });
                    self.waking_scans += usize::from(wakes);
                    self.scans.len() - 1
                });
                self.scans[place].is_open_ended &= patterns
                    .iter()
                    .all(|pattern| pattern.starts_with('*') && pattern.ends_with('*'));
                let is_simple = patterns
                    .iter()
                    .all(|pattern| !pattern.trim_matches('*').contains(['*', '?', '[']));
                self.scans[place].clauses.push((id, patterns));
                Answering::Text(place, self.scans[place].clauses.len() - 1, is_simple)
            }
            Question::Exists => Answering::Exists,
            Question::HasValue => Answering::HasValue,
            Question::IsEmpty => Answering::IsEmpty,
            Question::Regex(pattern) => Answering::Regex(pattern),
            Question::Networks(networks) => Answering::Networks(networks),
            Question::Compare(bound, passes) => Answering::Compare(bound, passes),
            Question::SameAs(other, is_cased, open_ends) => {
                self.fields.insert(field_of(&other));
                Answering::SameAs(field_of(&other), is_cased, open_ends)
            }
        };
        if self.name.is_windows() && check.field.as_deref() == Some("EventID") {
            let number =
                |text: &String| text.parse().ok().filter(|id: &u32| id.to_string() == *text);
            let numbers: Option<Vec<u32>> = patterns(check).iter().map(number).collect();
            self.event_ids.extend(numbers.into_iter().flatten().map(|number| (number, id)));
        }
        self.fields.insert(field);
        self.checks.push((field, answering));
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
    let reads_all = |check: &read::Check| {
        patterns(check)
            .iter()
            .any(|pattern| pattern.bytes().filter(|&byte| byte == b'*').count() > 1)
    };
    let mut sides = Vec::from_iter(sides);
    sides.sort_by_cached_key(|side| (is_filter(side), side.checks().into_iter().any(reads_all)));
    sides.into_iter()
}
