//! Filling a record from serde.

use core::fmt::{self, Write};

use serde_core::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::content::Content;
use super::places::{MOST_DEPTH, Place};

pub(super) fn record<'de, D: Deserializer<'de>>(
    content: &mut Content,
    from: D,
) -> Result<(), D::Error> {
    from.deserialize_any(Object(Member { content, place: Place::TOP, depth: 0 }))
}

/// Room for any number as text.
struct Digits([u8; 48], usize);

impl Write for Digits {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0[self.1..].get_mut(..text.len()).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.1 += text.len();
        Ok(())
    }
}

/// The methods of a visitor that takes whatever is not text as text.
macro_rules! as_text {
    () => {
        as_text!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f32: f32, visit_f64: f64);

        fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Self::Value, E> {
            self.visit_str(&alloc::string::String::from_utf8_lossy(bytes))
        }
    };
    ($($method:ident: $scalar:ty),*) => {$(
        fn $method<E: Error>(self, value: $scalar) -> Result<Self::Value, E> {
            let mut digits = Digits([0; _], 0);
            write!(digits, "{value:?}").map_err(E::custom)?;
            self.visit_str(str::from_utf8(&digits.0[..digits.1]).map_err(E::custom)?)
        }
    )*};
}

struct Member<'a> {
    content: &'a mut Content,
    place: Place,
    depth: usize,
}

impl Member<'_> {
    #[inline]
    fn inner<E: Error>(&mut self, place: Place) -> Result<Member<'_>, E> {
        if self.depth == MOST_DEPTH {
            return Err(E::custom(format_args!(
                "the record is nested more than {MOST_DEPTH} deep"
            )));
        }
        Ok(Member { content: self.content, place, depth: self.depth + 1 })
    }
}

impl<'de> DeserializeSeed<'de> for Member<'_> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Member<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a number, a list or an object")
    }

    as_text!();

    #[inline]
    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        self.content.add_text(self.place, text);
        Ok(())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.content.add_nothing(self.place);
        Ok(())
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(mut self, from: D) -> Result<(), D::Error> {
        self.inner(self.place)?.deserialize(from)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.visit_some(from)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(self.inner(self.place)?)?.is_some() {}
        self.visit_unit()
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<(), A::Error> {
        while let Some(place) = object.next_key_seed(Name(self.content, self.place))? {
            object.next_value_seed(self.inner(place)?)?;
        }
        if self.depth > 0 { self.visit_unit() } else { Ok(()) }
    }
}

/// The record itself.
struct Object<'a>(Member<'a>);

impl<'de> Visitor<'de> for Object<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a record, which is an object of names and values")
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<(), A::Error> {
        self.0.visit_map(object)
    }
}

/// A key of the object at a place.
struct Name<'a>(&'a mut Content, Place);

impl<'de> DeserializeSeed<'de> for Name<'_> {
    type Value = Place;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Place, D::Error> {
        from.deserialize_any(self)
    }
}

impl Visitor<'_> for Name<'_> {
    type Value = Place;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a field")
    }

    as_text!();

    #[inline]
    fn visit_str<E>(self, key: &str) -> Result<Place, E> {
        Ok(self.0.places.enter(self.1, key.as_bytes()))
    }
}
