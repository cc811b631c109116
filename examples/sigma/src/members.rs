//! A look into a record beyond the fields that a `Record` keeps.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

/// The text of a valid JSON value, with no blanks around it.
#[derive(Clone, Copy)]
pub struct Json<'a>(pub &'a str);

/// A string. Windows lets one hold half of a surrogate pair, which serde_json gives only as bytes.
struct Lossy<'a>(Cow<'a, str>);

pub type Member<'a> = (Cow<'a, str>, Json<'a>);

struct Members<'a>(Vec<Member<'a>>);

impl<'a> Json<'a> {
    /// None unless it begins with an object.
    pub fn members(self) -> Vec<Member<'a>> {
        let read = || Members::deserialize(&mut serde_json::Deserializer::from_str(self.0)).ok();
        self.is_object().then(read).flatten().map_or(Vec::new(), |Members(all)| all)
    }

    /// `None` unless it is a list.
    pub fn items(self) -> Option<Vec<Self>> {
        let items: Vec<&RawValue> =
            self.0.starts_with('[').then(|| serde_json::from_str(self.0).ok())??;
        Some(items.into_iter().map(|item| Self(item.get())).collect())
    }

    pub fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    /// For anything but an object or a list. `null` is empty.
    pub fn text(self) -> Cow<'a, str> {
        match self.0.as_bytes() {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => self.0[1..=inner.len()].into(),
            [b'"', ..] => serde_json::from_str(self.0).map_or("".into(), |Lossy(text)| text),
            b"null" => "".into(),
            _ => self.0.into(),
        }
    }

    /// The value at a dotted name.
    pub fn field(self, name: &str) -> Option<Self> {
        self.members().into_iter().find_map(|(key, value)| match name.strip_prefix(&*key)? {
            "" => Some(value),
            rest => value.field(rest.strip_prefix('.')?),
        })
    }

    /// The text of the record or the records that it is, or holds as a string.
    pub fn records(self) -> Option<Cow<'a, str>> {
        let text = if self.0.starts_with('"') { self.text() } else { self.0.into() };
        let start = text.trim_start();
        start.strip_prefix('[').map_or(start, str::trim_start).starts_with('{').then_some(text)
    }
}

impl<'a> Deserialize<'a> for Lossy<'a> {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_bytes(Self("".into()))
    }
}

impl<'a> Visitor<'a> for Lossy<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_borrowed_bytes<E>(self, bytes: &'a [u8]) -> Result<Self, E> {
        Ok(Self(lossy(bytes)))
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Self, E> {
        Ok(Self(lossy(bytes).into_owned().into()))
    }
}

/// Valid text is the rule, and its check is several times as fast.
pub fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from)
}

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self(Vec::with_capacity(32)))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some((Lossy(key), value)) = object.next_entry::<_, &RawValue>()? {
            self.0.push((key, Json(value.get())));
        }
        Ok(self)
    }
}
