//! The tables that the macro writes. Generated code names them, and nobody else may.

use std::sync::OnceLock;

pub use super::steps::route;
pub use super::{Record, Rule, Sigma};
use crate::text::like::{Clause, Index};

/// The number of a field, where there is none.
pub const NO_FIELD: u16 = u16::MAX;
/// The field of a keyword.
pub const ANY_FIELD: u16 = u16::MAX - 1;
/// Where a rule's branches end.
pub const MATCH: u32 = u32::MAX;
pub const NO_MATCH: u32 = u32::MAX - 1;

type Texts = &'static [&'static str];

pub struct Tables {
    /// By variant.
    pub rules: &'static [Rule],
    /// A name has two fields: that of the rules for Windows in the high half, and that of the
    /// others in the low. Windows events come in several shapes, which only the first sees through.
    pub fields_named: fn(&str) -> Option<u32>,
    pub longest_name: usize,
    pub fields: &'static [Field],
    /// Whether some rule looks into the values that none names.
    pub has_keywords: bool,
    pub has_correlations: bool,
    pub sources: &'static [Source],
    /// The product, category and service of a new record; `None` if every rule applies.
    pub first_source: Option<[&'static str; 3]>,
    pub windows: Windows,
}

pub struct Field {
    /// The nearest whose name is this one's up to a dot. It has this one's values too.
    pub parent: u16,
    /// A field that takes this one's values from an event's header, unless it has its own.
    pub stands_in_for: u16,
}

pub struct Windows {
    /// The first two are the header's, whatever the payload says.
    pub channel: u16,
    pub event_id: u16,
    pub event_type: u16,
    /// The first has no name, and is for all events.
    pub channels: &'static [(&'static str, &'static [Claim])],
    /// What Security 4688 has in place of each of some fields.
    pub renamed_in_4688: &'static [(u16, u16)],
}

/// The events of one channel that a source applies to.
pub struct Claim {
    pub source: u16,
    /// Empty for all.
    pub events: &'static [u32],
    pub unless_event_type: Texts,
    /// Whether Security 4688 stands in for Sysmon here.
    pub is_4688: bool,
}

/// The rules of one log source.
pub struct Source {
    /// Its product, category and service.
    pub name: [&'static str; 3],
    /// Whether any correlation needs them.
    pub has_steps: bool,
    pub detections: &'static [Detection],
    pub branches: &'static [Branch],
    pub checks: &'static [Check],
    /// Those that can wake a detection come first.
    pub scans: &'static [Scan],
    /// By check, the detections that cannot match unless it or another of their witnesses does.
    pub wakes: &'static [&'static [u16]],
    /// The detections that no clause wakes.
    pub always_awake: &'static [u16],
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
    /// The scan in which this check is a clause, of the same number.
    Text(u16),
    /// Whether case matters, and some texts, each with whether a value may have more before it and after it.
    Affixes(bool, &'static [(&'static str, [bool; 2])]),
    Exists,
    HasValue,
    Regex(&'static str, &'static Built),
    /// Whether each is IPv4, and its first and last address.
    Networks(&'static [(bool, u128, u128)]),
    /// A number, and whether a value below it, equal to it and above it passes.
    Compare(&'static str, [bool; 3]),
    /// Another field, whether case matters, and whether the value may have more before that
    /// field's and more after it.
    SameAs(u16, bool, [bool; 2]),
}

/// All the patterns on one field.
pub struct Scan {
    pub field: u16,
    /// Otherwise the patterns are in lower case.
    pub is_cased: bool,
    pub wakes: bool,
    /// Up to 64 literals, none of which begins another, and the detections that each wakes. If there
    /// are any, the clauses wake none.
    pub gate: &'static [(&'static str, &'static [u16])],
    pub clauses: &'static [Clause],
    pub built: &'static Built,
}

/// What is built on first use.
#[derive(Default)]
pub struct Built {
    pub(super) index: Index,
    pub(super) gate: OnceLock<Option<alloc::boxed::Box<aho_corasick::packed::Searcher>>>,
    pub(super) regex: OnceLock<Option<regex_automata::meta::Regex>>,
}

impl Built {
    #[must_use]
    pub const fn new() -> Self {
        Self { index: Index::new(), gate: OnceLock::new(), regex: OnceLock::new() }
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

pub struct About {
    pub id: &'static str,
    pub title: &'static str,
    pub author: &'static str,
    pub description: &'static str,
    pub path: &'static str,
    pub level: &'static str,
    pub status: &'static str,
    pub tags: Texts,
    pub references: Texts,
    pub false_positives: Texts,
    pub fields: Texts,
}
