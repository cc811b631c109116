//! One record's values, by field.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use core::ops::Range;

use serde_core::Deserializer;

use super::places::{Place, Places};
use super::sources::Chosen;
use super::tables::{NO_FIELD, Tables};
use super::{Sigma, read};

const NO_ENTRY: usize = usize::MAX;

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
/// Rules for Windows also understand the shapes that NXLog, Winlogbeat and the `evtx` crate write.
pub struct Record<M> {
    pub(super) content: Content,
    rules: PhantomData<fn() -> M>,
}

impl<M: Sigma> Record<M> {
    /// A record with no fields.
    #[must_use]
    pub fn new() -> Self {
        Self { content: Content::new(M::__tables()), rules: PhantomData }
    }

    /// Removes all its fields. Its source stays.
    pub fn clear(&mut self) {
        self.content.clear();
    }

    /// Gives the field `name` one more value.
    pub fn push(&mut self, name: &str, value: &str) {
        let place = self.content.places.enter(Place::TOP, name);
        self.content.add(place, Some(value));
    }

    /// The first value of a field that a rule tests, or that the option `keep` names. For any
    /// other name it is `None`.
    #[must_use]
    pub fn get(&self, name: &str) -> Option<&str> {
        self.get_all(name).next()
    }

    /// All the values of such a field, in order.
    pub fn get_all(&self, name: &str) -> impl Iterator<Item = &str> + use<'_, M> {
        let (content, mut fields) = (&self.content, self.content.tables.fields_of(name));
        if !content.chosen.is_windows {
            fields.reverse();
        }
        let field = fields[usize::from(content.first(fields[0]).is_none())];
        content.values_of(field).map(|number| content.value(number))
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
    /// and their id. This method is meant for `source = any`, which takes the rules of every source.
    pub fn set_source(&mut self, product: &str, category: &str, service: &str) -> bool {
        self.content.chosen.choose(self.content.tables, Some([product, category, service]))
    }
}

impl<M: Sigma> Default for Record<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M> Clone for Record<M> {
    fn clone(&self) -> Self {
        Self { content: self.content.clone(), rules: PhantomData }
    }
}

impl<M> fmt::Debug for Record<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Content { text, values, .. } = &self.content;
        let values = values.iter().map(|value| &text[value.clone()]);
        let values = fmt::from_fn(|f| f.debug_list().entries(values.clone()).finish());
        f.debug_struct("Record").field("values", &values).finish_non_exhaustive()
    }
}

/// Invariants: `values` cut `text` into consecutive ranges; `present` has just the fields whose
/// standing is above 0; and the entries of a field form a list from its first to its last.
#[derive(Clone)]
pub(super) struct Content {
    pub tables: &'static Tables,
    pub chosen: Chosen,
    pub places: Places,
    pub text: String,
    pub values: Vec<Range<usize>>,
    fields: Vec<FieldValues>,
    entries: Vec<Entry>,
    present: Vec<u16>,
}

#[derive(Clone, Copy)]
struct FieldValues {
    /// Values of a higher standing replace those of a lower.
    standing: u8,
    first: usize,
    last: usize,
}

const ABSENT: FieldValues = FieldValues { standing: 0, first: NO_ENTRY, last: NO_ENTRY };
/// Each step from a field to one that it stands in for lowers the standing by one.
const HEADER: u8 = 3;
const PAYLOAD: u8 = 4;

#[derive(Clone, Copy)]
struct Entry {
    value: usize,
    next: usize,
}

impl Content {
    fn new(tables: &'static Tables) -> Self {
        let mut chosen = Chosen::default();
        chosen.choose(tables, tables.first_source);
        Self {
            tables,
            chosen,
            places: Places::new(tables),
            text: String::new(),
            values: Vec::new(),
            fields: alloc::vec![ABSENT; tables.fields.len()],
            entries: Vec::new(),
            present: Vec::new(),
        }
    }

    fn clear(&mut self) {
        self.present.drain(..).for_each(|field| self.fields[usize::from(field)] = ABSENT);
        self.text.clear();
        self.values.clear();
        self.entries.clear();
        self.places.begin_record();
    }

    /// With no value, the place's fields only exist.
    #[inline]
    pub fn add(&mut self, place: Place, value: Option<&str>) {
        let place = self.places.naming(place);
        if !self.tables.has_keywords && place.fields == [NO_FIELD; 2] {
            return;
        }
        let value = value.map(|value| {
            self.values.push(self.text.len()..self.text.len() + value.len());
            self.text.push_str(value);
            self.values.len() - 1
        });
        let [windows, plain] = place.fields;
        if windows != NO_FIELD {
            self.add_to(windows, if place.is_payload() { PAYLOAD } else { HEADER }, value);
        }
        if plain != NO_FIELD {
            self.add_to(plain, PAYLOAD, value);
        }
    }

    fn add_to(&mut self, mut field: u16, standing: u8, value: Option<usize>) {
        while let Some(plan) = self.tables.fields.get(usize::from(field)) {
            let own = &mut self.fields[usize::from(field)];
            if own.standing < standing {
                self.present.extend((own.standing == 0).then_some(field));
                *own = FieldValues { standing, ..ABSENT };
            }
            if let Some(value) = value.filter(|_| own.standing == standing) {
                let new = self.entries.len();
                *self.entries.get_mut(own.last).map_or(&mut own.first, |last| &mut last.next) = new;
                own.last = new;
                self.entries.push(Entry { value, next: NO_ENTRY });
            }
            if plan.stands_in_for != NO_FIELD && standing < PAYLOAD {
                debug_assert!(standing > 1, "the macro's chain of stand-ins is too long");
                self.add_to(plan.stands_in_for, standing - 1, value);
            }
            field = plan.parent;
        }
    }

    #[inline]
    pub fn exists(&self, field: u16) -> bool {
        self.fields.get(usize::from(field)).is_some_and(|own| own.standing > 0)
    }

    /// The numbers of a field's values.
    #[inline]
    pub fn values_of(&self, field: u16) -> impl Iterator<Item = usize> + Clone {
        let first = self.fields.get(usize::from(field)).and_then(|own| self.entries.get(own.first));
        core::iter::successors(first, |entry| self.entries.get(entry.next)).map(|entry| entry.value)
    }

    #[inline]
    pub fn value(&self, number: usize) -> &str {
        &self.text[self.values[number].clone()]
    }

    #[inline]
    pub fn first(&self, field: u16) -> Option<&str> {
        self.values_of(field).next().map(|number| self.value(number))
    }
}
