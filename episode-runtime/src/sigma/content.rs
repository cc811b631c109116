//! One record's values, by field.

use alloc::vec::Vec;
use core::ops::Range;

use super::names::{Naming, Section};
use super::places::{Place, Places};
use super::tables::{NO_FIELD, Tables};

const NO_ENTRY: u32 = u32::MAX;

/// Invariants: each value is a range of `text` that is UTF-8; `folded` is in order of the values'
/// numbers; `present` has just the fields whose standing is above 0; and the entries of a field form
/// a list from its first to its last.
#[derive(Clone)]
pub(super) struct Content {
    pub tables: &'static Tables,
    pub places: Places,
    /// The text of the values, which may have other bytes between them.
    pub text: Vec<u8>,
    values: Vec<Value>,
    /// A copy in lower case of each value that has capitals beyond ASCII. Searches fold the others.
    folded: Vec<(usize, Range<usize>)>,
    fields: Vec<FieldValues>,
    entries: Vec<Entry>,
    present: Vec<u16>,
}

#[derive(Clone)]
struct Value {
    range: Range<usize>,
    section: Section,
}

#[derive(Clone, Copy)]
struct FieldValues {
    /// Values of a higher standing replace those of a lower.
    standing: u8,
    first: u32,
    last: u32,
}

const ABSENT: FieldValues = FieldValues { standing: 0, first: NO_ENTRY, last: NO_ENTRY };
/// Each step from a field to one that it stands in for lowers the standing.
const HEADER: u8 = 4;
const PAYLOAD: u8 = 5;

#[derive(Clone, Copy)]
struct Entry {
    value: u32,
    next: u32,
}

/// One character for one, so that `?` counts alike. The macro folds patterns in the same way.
fn fold(letter: char) -> char {
    if letter == 'ς' { 'σ' } else { letter.to_lowercase().next().unwrap_or(letter) }
}

/// A value is always text. Keeping it as bytes spares a check of those that nobody asks for.
pub(super) fn as_text(value: &[u8]) -> &str {
    debug_assert!(str::from_utf8(value).is_ok());
    str::from_utf8(value).unwrap_or_default()
}

impl Content {
    pub fn new(tables: &'static Tables) -> Self {
        let (text, values, folded, entries, present) = Default::default();
        let (places, fields) = (Places::new(tables), alloc::vec![ABSENT; tables.fields.len()]);
        Self { tables, places, text, values, folded, fields, entries, present }
    }

    pub fn clear(&mut self) {
        self.present.drain(..).for_each(|field| self.fields[usize::from(field)] = ABSENT);
        self.text.clear();
        self.values.clear();
        self.folded.clear();
        self.entries.clear();
        self.places.begin_record();
    }

    /// Says that the place's fields exist.
    #[inline]
    pub fn add_nothing(&mut self, place: Place) {
        self.add_to_fields(self.places.naming(place), NO_ENTRY);
    }

    #[inline]
    pub fn add_text(&mut self, place: Place, value: &str) {
        if self.tables.reads_all_values || self.places.naming(place).has_field() {
            let start = self.text.len();
            self.text.extend_from_slice(value.as_bytes());
            self.add(place, start..self.text.len(), !value.is_ascii());
        }
    }

    /// For a value that is in `text` already. It `may_have_capitals` beyond ASCII.
    #[inline(always)]
    pub fn add(&mut self, place: Place, range: Range<usize>, may_have_capitals: bool) {
        let (naming, number) = (self.places.naming(place), self.values.len());
        self.values.push(Value { range, section: naming.section });
        if may_have_capitals {
            self.fold(number);
        }
        if naming.is_event_id {
            self.add_event_id(naming, number);
        } else if naming.has_field() {
            self.add_to_fields(naming, number as u32);
        }
    }

    #[cold]
    fn fold(&mut self, number: usize) {
        let (range, start) = (self.values[number].range.clone(), self.text.len());
        let has_capital = |letter: char| !letter.is_ascii() && fold(letter) != letter;
        if !as_text(&self.text[range.clone()]).chars().any(has_capital) {
            return;
        }
        let (text, mut at) = (&mut self.text, range.start);
        while let Some(letter) = text[at..range.end.min(at + 4)]
            .utf8_chunks()
            .next()
            .and_then(|chunk| chunk.valid().chars().next())
        {
            text.extend_from_slice(fold(letter).encode_utf8(&mut [0; 4]).as_bytes());
            at += letter.len_utf8();
        }
        self.folded.push((number, start..self.text.len()));
    }

    /// A data frame's export writes 1 as `1.0`.
    fn add_event_id(&mut self, naming: Naming, number: usize) {
        let (spelt, Value { range, section }) = (self.value(number), self.values[number].clone());
        let digits = spelt.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match &spelt[digits..] {
            [b'.', zeros @ ..] if digits > 0 && zeros.iter().all(|&byte| byte == b'0') => {
                self.values.push(Value { range: range.start..range.start + digits, section });
                let [windows, plain, caseless, other] = naming.fields;
                self.add_to_fields(
                    naming.with([windows, NO_FIELD, NO_FIELD, NO_FIELD]),
                    number as u32 + 1,
                );
                self.add_to_fields(naming.with([NO_FIELD, plain, caseless, other]), number as u32);
            }
            _ => self.add_to_fields(naming, number as u32),
        }
    }

    #[inline(always)]
    fn add_to_fields(&mut self, naming: Naming, value: u32) {
        let [windows, plain, caseless, other] = naming.fields;
        let standing = if naming.section == Section::Payload { PAYLOAD } else { HEADER };
        for (field, standing) in
            [(windows, standing), (plain, PAYLOAD), (caseless, PAYLOAD), (other, PAYLOAD)]
        {
            if field != NO_FIELD {
                self.add_to(field, standing, value);
            }
        }
    }

    #[inline(always)]
    fn add_to(&mut self, field: u16, standing: u8, value: u32) {
        let held = &mut self.fields[usize::from(field)];
        if held.standing < standing {
            if held.standing == 0 {
                self.present.push(field);
            }
            *held = FieldValues { standing, ..ABSENT };
        }
        if value != NO_ENTRY && held.standing == standing {
            let new = self.entries.len() as u32;
            *self
                .entries
                .get_mut(held.last as usize)
                .map_or(&mut held.first, |last| &mut last.next) = new;
            held.last = new;
            self.entries.push(Entry { value, next: NO_ENTRY });
        }
        let plan = &self.tables.fields[usize::from(field)];
        if plan.parent & plan.from_header & plan.from_payload != NO_FIELD {
            self.pass_on(field, standing, value);
        }
    }

    #[inline(never)]
    fn pass_on(&mut self, field: u16, standing: u8, value: u32) {
        let plan = &self.tables.fields[usize::from(field)];
        debug_assert!(standing > plan.demotion, "too long a chain of stand-ins");
        let taker = if standing < PAYLOAD {
            (plan.from_header, standing - plan.demotion)
        } else {
            (plan.from_payload, standing)
        };
        for (field, standing) in [taker, (plan.parent, standing)] {
            if field != NO_FIELD {
                self.add_to(field, standing, value);
            }
        }
    }

    #[inline(always)]
    pub fn exists(&self, field: u16) -> bool {
        self.fields.get(usize::from(field)).is_some_and(|held| held.standing > 0)
    }

    /// The numbers of a field's values.
    #[inline(always)]
    pub fn values_of(&self, field: u16) -> impl Iterator<Item = usize> + Clone {
        let mut next = self.fields.get(usize::from(field)).map_or(NO_ENTRY, |held| held.first);
        core::iter::from_fn(move || {
            let entry = self.entries.get(next as usize)?;
            next = entry.next;
            Some(entry.value as usize)
        })
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.values.len()
    }

    #[inline(always)]
    pub fn section(&self, number: usize) -> Section {
        self.values[number].section
    }

    #[inline(always)]
    pub fn value(&self, number: usize) -> &[u8] {
        &self.text[self.values[number].range.clone()]
    }

    /// Any capitals that it has are ASCII.
    #[inline(always)]
    pub fn folded(&self, number: usize) -> &[u8] {
        match self.folded.binary_search_by_key(&number, |&(value, _)| value) {
            Ok(place) => &self.text[self.folded[place].1.clone()],
            Err(_) => self.value(number),
        }
    }

    #[inline(always)]
    pub fn first(&self, field: u16) -> Option<&[u8]> {
        self.values_of(field).next().map(|number| self.value(number))
    }
}
