//! What the rules could see.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use super::rule::Home;
use super::tables::{ANY_FIELD, Branch, Check, MATCH, Part, Question, Source, Tables};
use super::view::{View, unpadded};
use super::{Record, Sigma, sources};
use crate::text::like::glob;

/// The most that any record has had of a field.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Had {
    Nothing,
    Name,
    EmptyValue,
    Value,
}

/// Tells whether "no alerts" means that nothing happened, or that the rules could not see.
///
/// For each log source, it notes how many records came, which fields they had, and which of the
/// event ids that rules test. Its size does not grow with the records.
///
/// A new shape of log, a wrong source and a missing audit policy all show in the same way: as a
/// field or an event id that no record has.
pub struct Coverage<M> {
    /// By source, and then by correlation. Those of one source use its number.
    records: Vec<u64>,
    /// Each source has one for each of its fields, and then one for each of its event ids.
    notes: Vec<Had>,
    rules: PhantomData<fn() -> M>,
}

impl<M: Sigma> Coverage<M> {
    /// One that has seen no record, so that every rule is blind.
    #[must_use]
    pub fn new() -> Self {
        let Tables { sources, correlations, .. } = M::__tables();
        let notes = sources
            .last()
            .map_or(0, |last| last.first_note + last.fields.len() + last.event_ids.len());
        Self {
            records: vec![0; sources.len() + correlations.len()],
            notes: vec![Had::Nothing; notes],
            rules: PhantomData,
        }
    }

    /// Notes a record, under the source that it has now.
    pub fn add(&mut self, record: &Record<M>) {
        add(&mut self.records, &mut self.notes, record.content(), record.chosen());
    }

    /// Adds all the records that `other` has seen.
    pub fn merge(&mut self, other: &Self) {
        for (count, other) in self.records.iter_mut().zip(&other.records) {
            *count = count.saturating_add(*other);
        }
        self.notes.iter_mut().zip(&other.notes).for_each(|(note, &other)| *note = other.max(*note));
    }

    /// How many records the rule applied to. For a correlation, how many any of its rules did.
    #[must_use]
    pub fn records(&self, variant: M) -> u64 {
        let Tables { sources, correlations, .. } = M::__tables();
        self.records[match variant.rule().0.home {
            Home::Source(source) => usize::from(source),
            Home::Correlation(correlation) => match *correlations[usize::from(correlation)].sources
            {
                [only] => usize::from(only),
                _ => sources.len() + usize::from(correlation),
            },
        }]
    }

    /// Those of [`Rule::fields`](crate::Rule::fields) that none of those records had, in that order.
    ///
    /// On Windows, an empty value does not count, and on Security 4688 a stand-in counts under the
    /// rule's name. A correlation has the missing fields of its rules, and those that it groups by,
    /// counts or sums if no record had them. For these, an empty value counts.
    pub fn missing(&self, variant: M) -> impl Iterator<Item = &'static str> + use<'_, M> {
        let (seen, index) = (self.seen(), variant.__index() as u16);
        variant.rule().fields().iter().copied().filter(move |name| seen.is_missing(index, name))
    }

    /// Whether the rule could not have alerted. A rule is blind if it applied to no record, or if its
    /// condition is false whatever its *free* tests give. A rule that matched a record is never blind.
    ///
    /// A test on a missing field is not free, and gives what it gives for an absent field. A test
    /// for a Windows event id that never came is not free either, and is false. A `fieldref` needs both its fields.
    ///
    /// A correlation is blind if it cannot do without a rule that is, or whose records lack a
    /// field that it groups by, counts or sums.
    #[must_use]
    pub fn is_blind(&self, variant: M) -> bool {
        self.seen().is_blind(variant.__index() as u16)
    }

    fn seen(&self) -> Seen<'_> {
        Seen { tables: M::__tables(), records: &self.records, notes: &self.notes }
    }
}

fn add(
    records: &mut [u64],
    notes: &mut [Had],
    content: &super::content::Content,
    chosen: &sources::Chosen,
) {
    let tables = content.tables;
    chosen.each(content, |view| {
        let source = view.source;
        let mut count = |place: usize| records[place] = records[place].saturating_add(1);
        count(source.number.into());
        for &correlation in source.correlations {
            // It counts the record once, under the first of its sources that does.
            let its_sources = tables.correlations[usize::from(correlation)].sources;
            let mut first = source.number;
            chosen.each(content, |other| {
                first = if its_sources.contains(&other.source.number) {
                    first.min(other.source.number)
                } else {
                    first
                };
            });
            if first == source.number {
                count(tables.sources.len() + usize::from(correlation));
            }
        }
        let (fields, ids) = notes[source.first_note..].split_at_mut(source.fields.len());
        for (had, &field) in fields.iter_mut().zip(source.fields) {
            if *had < Had::Value && view.exists(field) {
                *had = had_now(view, field).max(*had);
            }
        }
        if !source.event_ids.is_empty() {
            for id in view
                .values(tables.windows.tested_event_id, true)
                .filter_map(|value| sources::event_id(unpadded(value)))
            {
                let first = source.event_ids.partition_point(|&(tested, _)| tested < id);
                let from_first = source.event_ids[first..].iter().zip(&mut ids[first..]);
                from_first
                    .take_while(|(tested, had)| tested.0 == id && **had == Had::Nothing)
                    .for_each(|(_, had)| *had = Had::Value);
            }
        }
    });
}

fn had_now(view: View<'_>, field: u16) -> Had {
    let values = view.values(field, true);
    values
        .map(|value| if value.is_empty() { Had::EmptyValue } else { Had::Value })
        .max()
        .unwrap_or(Had::Name)
}

/// A `Coverage` that is compiled once, whatever the rules.
#[derive(Clone, Copy)]
struct Seen<'a> {
    tables: &'static Tables,
    records: &'a [u64],
    notes: &'a [Had],
}

impl Seen<'_> {
    fn had(self, source: &Source, field: u16) -> Had {
        let place = source.fields.binary_search(&field);
        place.map_or(Had::Nothing, |place| self.notes[source.first_note + place])
    }

    fn had_named(self, detection: u16, name: &str) -> Had {
        let source = self.tables.source_of(detection);
        source.map_or(Had::Nothing, |source| self.had(source, self.tables.field_for(source, name)))
    }

    fn is_missing(self, variant: u16, name: &str) -> bool {
        let about = |variant| &self.tables.rules[usize::from(variant)].0;
        match about(variant).home {
            Home::Source(source) => {
                let is_windows = self.tables.sources[usize::from(source)].is_windows;
                self.had_named(variant, name) < if is_windows { Had::Value } else { Had::Name }
            }
            Home::Correlation(correlation) => {
                let mut parts = self.tables.correlations[usize::from(correlation)]
                    .steps
                    .iter()
                    .copied()
                    .flatten();
                let mut readers =
                    parts.clone().filter(|part| part.fields.contains(&name)).peekable();
                readers.peek().is_some()
                    && readers.all(|part| self.had_named(part.variant, name) < Had::EmptyValue)
                    || parts.any(|part| {
                        about(part.variant).fields.contains(&name)
                            && self.is_missing(part.variant, name)
                    })
            }
        }
    }

    fn is_blind(self, variant: u16) -> bool {
        match self.tables.rules[usize::from(variant)].0.home {
            Home::Source(source) => {
                self.records[usize::from(source)] == 0
                    || !self.may_match(&self.tables.sources[usize::from(source)], variant)
            }
            Home::Correlation(correlation) => {
                let is_useless = |&Part { variant, fields }: &Part| {
                    self.is_blind(variant)
                        || fields.iter().any(|name| self.had_named(variant, name) < Had::EmptyValue)
                };
                self.tables.correlations[usize::from(correlation)]
                    .steps
                    .iter()
                    .any(|parts| parts.iter().all(is_useless))
            }
        }
    }

    /// Whether some way through the rule's branches ends in a match.
    fn may_match(self, source: &Source, variant: u16) -> bool {
        let found = source.detections.binary_search_by_key(&variant, |detection| detection.variant);
        let mut open = alloc::collections::BTreeSet::from_iter(
            found.map(|index| source.detections[index].first_branch),
        );
        // A branch leads only to lower ones, so each is taken once.
        while let Some(next) = open.pop_last() {
            if next == MATCH {
                return true;
            } else if let Some(&Branch(check, wanted, if_so, if_not)) =
                source.branches.get(next as usize)
            {
                let answer = self.answer(source, check);
                open.extend((answer != Some(!wanted)).then_some(if_so));
                open.extend((answer != Some(wanted)).then_some(if_not));
            }
        }
        false
    }

    /// What a check has given for every record, or `None` if it is free.
    fn answer(self, source: &Source, check: u32) -> Option<bool> {
        let Check(field, question) = &source.checks[check as usize];
        let ids =
            source.event_ids.iter().zip(&self.notes[source.first_note + source.fields.len()..]);
        if let Some(had) = ids.filter(|(tested, _)| tested.1 == check).map(|(_, &had)| had).max() {
            return (had == Had::Nothing).then_some(false);
        }
        let if_absent = matches!(question, Question::IsEmpty);
        let had = |field| match self.had(source, field) {
            Had::Name | Had::EmptyValue if !source.is_windows => Had::Value,
            _ if field == ANY_FIELD => Had::Value,
            had => had,
        };
        let is_free = match (question, had(*field)) {
            (&Question::SameAs(other, ..), of_field) => of_field.min(had(other)) >= Had::EmptyValue,
            (_, Had::Nothing) => false,
            (_, Had::Value) | (Question::Exists, _) => true,
            (_, Had::Name) => false,
            (&Question::Text(scan, clause, _), Had::EmptyValue) => source.scans[scan as usize]
                .clauses[clause as usize]
                .patterns
                .iter()
                .any(|pattern| glob::fits("", pattern, false)),
            (_, Had::EmptyValue) => question.holds_for(b"") != if_absent,
        };
        (!is_free).then_some(if_absent)
    }
}

impl<M: Sigma> Default for Coverage<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M> Clone for Coverage<M> {
    fn clone(&self) -> Self {
        Self { records: self.records.clone(), notes: self.notes.clone(), rules: PhantomData }
    }
}

impl<M: Sigma> fmt::Debug for Coverage<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blind = M::EPISODES.iter().filter(|&&variant| self.is_blind(variant)).count();
        f.debug_struct("Coverage")
            .field("rules", &M::EPISODES.len())
            .field("blind", &blind)
            .finish_non_exhaustive()
    }
}
