//! The tables that the macro writes. Generated code names them, and nobody else may.

use std::sync::OnceLock;

use regex_automata::meta::Regex;

use super::rule::{Home, Rule};
use crate::text::like::{Clause, Index};

/// The number of a field, where there is none.
pub const NO_FIELD: u16 = u16::MAX;
/// The field of a keyword.
pub const ANY_FIELD: u16 = u16::MAX - 1;
/// The field that has every value of an event's payload.
pub const PAYLOAD_FIELD: u16 = u16::MAX - 2;
/// Where a rule's branches end.
pub const MATCH: u32 = u32::MAX;
pub const NO_MATCH: u32 = u32::MAX - 1;

type Texts = &'static [&'static str];

pub struct Tables {
    /// By variant.
    pub rules: &'static [Rule],
    pub place_of_name: fn(&str) -> Option<u32>,
    /// A name has a field for each of the three names of a place, which `names.rs` describes.
    pub fields_by_name: &'static [[u16; 3]],
    /// Sysmon's categories with their event ids, if Sysmon for Linux chooses its own rules.
    pub linux_sysmon: &'static [(&'static str, &'static [u32])],
    /// The fields in which a Zeek record names its service.
    pub zeek_service: [u16; 2],
    pub longest_name: usize,
    pub fields: &'static [Field],
    /// Whether some rule looks into the values that none names.
    pub reads_all_values: bool,
    pub correlations: &'static [Correlation],
    pub sources: &'static [Source],
    /// The product, category and service of a new record; `None` if every rule applies.
    pub first_source: Option<[&'static str; 3]>,
    pub windows: Windows,
}

pub struct Field {
    /// The nearest whose name is this one's up to a dot. It has this one's values too.
    pub parent: u16,
    /// A field that takes this one's values from an event's header, unless it has its own.
    pub from_header: u16,
    /// How much lower they stand there, so that the best of several stand-ins wins.
    pub demotion: u8,
    /// A field that takes this one's values from an event's payload.
    pub from_payload: u16,
}

pub struct Windows {
    /// The first two are the header's, whatever the payload says.
    pub channel: u16,
    pub event_id: u16,
    pub event_type: u16,
    /// The `EventID` that rules test.
    pub tested_event_id: u16,
    /// The names that mean other fields in Hayabusa's rules.
    pub aliases: &'static [(&'static str, u16)],
    /// In lower case. The first has no name, and is for all events.
    pub channels: &'static [(&'static str, &'static [Claim])],
    /// What Security 4688 has in place of each of some fields.
    pub renamed_in_4688: &'static [(u16, u16)],
}

/// The events of one channel that a source applies to.
pub struct Claim {
    pub source: u16,
    /// `None` for all.
    pub event: Option<u32>,
    pub unless_event_type: Texts,
    /// Whether Security 4688 stands in for Sysmon here.
    pub is_4688: bool,
}

/// The rules of one log source.
pub struct Source {
    /// Its place among the sources.
    pub number: u16,
    /// Its product, category and service.
    pub name: [&'static str; 3],
    pub is_windows: bool,
    pub has_aliases: bool,
    /// In order of field. If a record lacks one, the first of the others that it has stands in.
    pub stand_ins: &'static [(u16, &'static [u16])],
    /// On Azure's sign-ins, the first field also has the value `Success` if the second is 0.
    pub sign_in: [u16; 2],
    /// In order of their variants.
    pub detections: &'static [Detection],
    /// Each leads only to earlier ones.
    pub branches: &'static [Branch],
    /// The checks that can wake a detection come first, and their scans come first too.
    pub checks: &'static [Check],
    pub scans: &'static [Scan],
    pub waking_scans: usize,
    /// By check, the detections that cannot match unless it or another of their witnesses does.
    pub wakes: &'static [&'static [u16]],
    /// The detections that no clause wakes.
    pub always_awake: &'static [u16],
    /// The rest is for `Coverage`: the fields that it reads, each event id that a check asks for with
    /// that check, both in order, and how many of those the sources before it have.
    pub fields: &'static [u16],
    pub event_ids: &'static [(u32, u32)],
    pub first_note: usize,
    /// The correlations that use this source and others too.
    pub correlations: &'static [u16],
}

pub struct Detection {
    pub variant: u16,
    pub first_branch: u32,
    /// False for a rule that only serves correlations.
    pub alerts: bool,
    pub steps: &'static [Step],
}

/// A check, the answer that the rule wants of it, and where to go if it gives that and if not.
pub struct Branch(pub u32, pub bool, pub u32, pub u32);

/// A question about a field.
pub struct Check(pub u16, pub Question);

pub enum Question {
    /// A scan, the place of this check among its clauses, and whether those patterns have no wildcard
    /// but for stars at their ends.
    Text(u32, u32, bool),
    Exists,
    HasValue,
    /// Whether it is absent, has no value, or has an empty one.
    IsEmpty,
    Regex(&'static str, &'static Expression),
    /// Whether each is IPv4, and its first and last address.
    Networks(&'static [(bool, u128, u128)]),
    /// A number, and whether a value below it, equal to it and above it passes.
    Compare(&'static str, [bool; 3]),
    /// Another field, whether case matters, and whether the value may have more before that
    /// field's and more after it.
    SameAs(u16, bool, [bool; 2]),
}

/// Some of the patterns on one field.
pub struct Scan {
    pub field: u16,
    /// If case is ignored, the patterns are in lower case.
    pub is_cased: bool,
    /// Whether each pattern begins and ends with a star.
    pub is_open_ended: bool,
    /// How many patterns it has.
    pub size: u32,
    pub clauses: &'static [Clause],
    pub index: &'static Index,
}

/// A regular expression, which is built on first use.
#[derive(Default)]
pub struct Expression {
    pub(super) for_ascii: OnceLock<Option<Regex>>,
    pub(super) for_any: OnceLock<Option<Regex>>,
}

impl Expression {
    #[must_use]
    pub const fn new() -> Self {
        Self { for_ascii: OnceLock::new(), for_any: OnceLock::new() }
    }
}

/// A detection's part in a correlation: one test of the automaton.
pub struct Step {
    pub test: u32,
    pub key: &'static [u16],
    pub measure: Measured,
}

pub enum Measured {
    Nothing,
    Distinct(&'static [u16]),
    Sum(u16),
}

pub struct Correlation {
    pub sources: &'static [u16],
    /// It needs each step, and any part of a step will do.
    pub steps: &'static [&'static [Part]],
}

pub struct Part {
    pub variant: u16,
    /// The fields of the part's key and of its measure.
    pub fields: Texts,
}

impl Tables {
    /// For Windows, plain and caseless.
    #[inline]
    pub(super) fn fields_of(&self, name: &str) -> [u16; 3] {
        (self.place_of_name)(name)
            .map_or([NO_FIELD; 3], |place| self.fields_by_name[place as usize])
    }

    /// What the rules of a source mean by a name.
    pub(super) fn field_for(&self, source: &Source, name: &str) -> u16 {
        let [windows, plain, _] = self.fields_of(name);
        let field = if source.is_windows && windows != NO_FIELD { windows } else { plain };
        self.windows.alias(name).filter(|_| source.has_aliases).unwrap_or(field)
    }

    pub(super) fn sources_of<'a>(&self, home: &'a Home) -> &'a [u16] {
        match home {
            Home::Source(source) => core::slice::from_ref(source),
            Home::Correlation(correlation) => self.correlations[usize::from(*correlation)].sources,
        }
    }

    pub(super) fn source_of(&self, detection: u16) -> Option<&Source> {
        let source = self.sources_of(&self.rules[usize::from(detection)].0.home).first()?;
        Some(&self.sources[usize::from(*source)])
    }
}

impl Windows {
    pub(super) fn alias(&self, name: &str) -> Option<u16> {
        self.aliases.iter().find(|&&(alias, _)| alias == name).map(|&(_, field)| field)
    }
}
