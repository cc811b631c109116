//! One record, as its user sees it.

use alloc::vec::Vec;
use core::fmt;
use std::sync::OnceLock;

use serde_core::Deserializer;

use super::content::{Content, as_text};
use super::detect::keywords;
use super::evaluate::evaluate;
use super::json::{self, JsonError};
use super::places::Place;
use super::rule::Home;
use super::sources::{self, Chosen};
use super::view::unpadded;
use super::{Sigma, read};
use crate::Evaluation;
use crate::automaton::{FirstKeys, Keys, Values};
use crate::text::like::glob;

/// What the rules of `M` need of one log record. Keep one and fill it again and again: once it
/// has seen records as large and as varied, that allocates nothing.
///
/// | Input | Fields |
/// |---|---|
/// | A string, number or `bool` | One value, as text. So `4688` and `"4688"` are the same |
/// | `null`, `[]`, `{}` | The field exists and has no value |
/// | A list | A value for each member |
/// | An object | Its fields, with dotted names. In `{"a": {"b": 1}}` and in `{"a.b": 1}`, `a.b` is 1, and so is `a` |
///
/// Rules for Windows also understand the shapes that NXLog, Winlogbeat, Velociraptor and the `evtx` crate write.
pub struct Record<M> {
    content: Content,
    chosen: Chosen,
    parser: json::Parser,
    /// Whatever changes the record empties this.
    evaluation: OnceLock<Evaluation<M>>,
}

impl<M: Sigma> Record<M> {
    /// A record with no fields.
    #[must_use]
    pub fn new() -> Self {
        let (tables, mut chosen) = (M::__tables(), Chosen::default());
        chosen.choose(tables, tables.first_source);
        Self {
            content: Content::new(tables),
            chosen,
            parser: json::Parser::new(),
            evaluation: OnceLock::new(),
        }
    }

    /// Removes all its fields. Its source stays.
    pub fn clear(&mut self) {
        self.evaluation.take();
        self.content.clear();
    }

    /// Gives the field `name` one more value.
    pub fn push(&mut self, name: &str, value: &str) {
        self.evaluation.take();
        let place = self.content.places.enter(Place::TOP, name.as_bytes());
        self.content.add_text(place, value);
    }

    /// The first value of a field that a rule tests, or that the option `keep` names. For any
    /// other name it is `None`.
    #[must_use]
    pub fn get(&self, name: &str) -> Option<&str> {
        self.get_all(name).next()
    }

    /// All the values of such a field, in order.
    pub fn get_all(&self, name: &str) -> impl Iterator<Item = &str> + use<'_, M> {
        let (content, [windows, plain, _]) = (&self.content, self.content.tables.fields_of(name));
        let fields = if self.chosen.is_windows { [windows, plain] } else { [plain, windows] };
        let otherwise = || {
            let mut field = content.tables.windows.alias(name).unwrap_or(fields[0]);
            if !self.chosen.is_windows {
                self.chosen.each(content, |view| {
                    field = if content.exists(field) { field } else { view.renamed(plain) }
                });
            }
            field
        };
        let field = fields
            .into_iter()
            .find(|&field| content.first(field).is_some())
            .unwrap_or_else(otherwise);
        content.values_of(field).map(|number| as_text(content.value(number)))
    }

    /// The channel in a Windows event's header. [`get`](Self::get) gives that of the payload, if
    /// it has one too. This and the next are `None` unless some rule is for Windows or Linux.
    #[must_use]
    pub fn channel(&self) -> Option<&str> {
        self.content
            .first(self.content.tables.windows.channel)
            .map(|channel| as_text(unpadded(channel)))
    }

    /// The event id in a Windows event's header.
    #[must_use]
    pub fn event_id(&self) -> Option<u32> {
        sources::event_id(unpadded(self.content.first(self.content.tables.windows.event_id)?))
    }

    /// The values of one of a rule's [`fields`](crate::Rule::fields), as that rule sees them. So on
    /// Security 4688, a rule for process starts gets those of `NewProcessName` for `Image`.
    pub fn get_for(&self, variant: M, name: &str) -> impl Iterator<Item = &str> + use<'_, M> {
        let (tables, mut seen) = (self.content.tables, None);
        self.chosen.each(&self.content, |view| {
            if seen.is_none()
                && tables.sources_of(&variant.rule().0.home).contains(&view.source.number)
            {
                seen = Some(view.values(tables.field_for(view.source, name), true));
            }
        });
        seen.into_iter().flatten().map(as_text)
    }

    /// The values that have one of a detection's keywords in them, in order.
    pub fn keyword_values(&self, variant: M) -> impl Iterator<Item = &str> + use<'_, M> {
        let (content, index) = (&self.content, variant.__index() as u16);
        let keywords = match variant.rule().0.home {
            Home::Source(source) => keywords(&content.tables.sources[usize::from(source)], index),
            Home::Correlation(_) => Vec::new(),
        };
        let numbers = 0..if keywords.is_empty() { 0 } else { content.count() };
        let has_keyword = move |&number: &usize| {
            keywords.iter().any(|&(patterns, folds)| {
                let text =
                    as_text(if folds { content.folded(number) } else { content.value(number) });
                patterns.iter().any(|pattern| glob::fits(text, pattern, folds))
            })
        };
        numbers.filter(has_keyword).map(|number| as_text(content.value(number)))
    }

    /// What the rules make of it. They run once, however often this is asked, or
    /// [`matches`](Sigma::matches), or a map.
    pub fn evaluation(&self) -> &Evaluation<M> {
        self.evaluation.get_or_init(|| Evaluation::new(evaluate(&self.content, &self.chosen)))
    }

    /// Replaces its content with one JSON object. It is much faster than [`read`](Self::read), and
    /// differs in two ways: a number stays as it is spelt, and invalid UTF-8 or half of a surrogate
    /// pair becomes U+FFFD.
    ///
    /// # Errors
    ///
    /// If the text is not JSON, is no object, is nested more than 100 deep, or goes on after the
    /// object. The record is then empty.
    pub fn read_json(&mut self, json: &[u8]) -> Result<(), JsonError> {
        self.clear();
        self.parser.read(json, &mut self.content).inspect_err(|_| self.clear())
    }

    /// Replaces its content with an object from any format that describes itself, such as JSON.
    ///
    /// # Errors
    ///
    /// If the format fails, the record is no object, or it is nested more than 100 deep. The
    /// record is then empty.
    pub fn read<'de, D: Deserializer<'de>>(&mut self, from: D) -> Result<(), D::Error> {
        self.clear();
        read::record(&mut self.content, from).inspect_err(|_| self.clear())
    }

    /// Says what this record and later ones are, with `""` for a part that they lack. They get
    /// the rules whose log source asks for nothing else. Returns whether there are any.
    ///
    /// The product `windows` alone means Windows events, which get their rules by their channel
    /// and their id. Events of Sysmon for Linux, and Zeek's records that name their service, say
    /// themselves what they are. This method is meant for `source = any`, which takes the rules of every source.
    pub fn set_source(&mut self, product: &str, category: &str, service: &str) -> bool {
        self.evaluation.take();
        self.chosen.choose(self.content.tables, Some([product, category, service]))
    }

    pub(super) fn content(&self) -> &Content {
        &self.content
    }

    pub(super) fn chosen(&self) -> &Chosen {
        &self.chosen
    }
}

/// `Router::__route`.
pub fn route<M: Sigma, A: Keys>(record: &Record<M>, first: &mut FirstKeys<A>, values: &mut Values) {
    record.evaluation().read(first, values);
}

impl<M: Sigma> Default for Record<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M> Clone for Record<M> {
    fn clone(&self) -> Self {
        let (content, chosen) = (self.content.clone(), self.chosen.clone());
        Self { content, chosen, parser: json::Parser::new(), evaluation: self.evaluation.clone() }
    }
}

impl<M> fmt::Debug for Record<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = (0..self.content.count()).map(|number| as_text(self.content.value(number)));
        let values = fmt::from_fn(|f| f.debug_list().entries(values.clone()).finish());
        f.debug_struct("Record").field("values", &values).finish_non_exhaustive()
    }
}
