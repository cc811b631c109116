//! A `Key`, as the kind and the text of each part.

use alloc::vec::Vec;

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use super::Repeat;
use crate::snapshots::List;
use crate::snapshots::parsing::{Parse, Seq, damaged, next_name};
use crate::{Key, KeyPart};

#[derive(Clone, Copy, PartialEq)]
enum PartKind {
    Integer,
    Bool,
    Char,
    Text,
    Bytes,
    Address,
    Missing,
}

const KINDS: [(PartKind, &str); 7] = [
    (PartKind::Integer, "int"),
    (PartKind::Bool, "bool"),
    (PartKind::Char, "char"),
    (PartKind::Text, "text"),
    (PartKind::Bytes, "bytes"),
    (PartKind::Address, "ip"),
    (PartKind::Missing, "none"),
];

struct Shown<'a>(KeyPart<'a>);

impl Serialize for Shown<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if let KeyPart::Text(text) = self.0 {
            to.serialize_str(text)
        } else {
            to.collect_str(&self.0)
        }
    }
}

fn saved_key(key: &Key) -> impl Serialize {
    List(key.parts().map(|part| {
        let kind = match part {
            KeyPart::Negative(_) | KeyPart::Unsigned(_) => PartKind::Integer,
            KeyPart::Bool(_) => PartKind::Bool,
            KeyPart::Char(_) => PartKind::Char,
            KeyPart::Text(_) => PartKind::Text,
            KeyPart::Bytes(_) => PartKind::Bytes,
            KeyPart::Address(_) => PartKind::Address,
            KeyPart::Missing => PartKind::Missing,
        };
        (KINDS[kind as usize].1, Shown(part))
    }))
}

/// A list with a pair of strings for each part, such as `[["text", "amy"], ["int", "22"]]`.
impl Serialize for Key {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        saved_key(self).serialize(to)
    }
}

/// The bytes of the parts so far.
struct Parts(Vec<u8>);

impl Parts {
    fn add(&mut self, kind: PartKind, text: &str) -> Option<()> {
        let bytes: Vec<u8>;
        let part = match kind {
            PartKind::Integer => match text.parse() {
                Ok(negative @ ..0) => KeyPart::Negative(negative),
                _ => KeyPart::Unsigned(text.parse().ok()?),
            },
            PartKind::Bool => KeyPart::Bool(text.parse().ok()?),
            PartKind::Char => KeyPart::Char(text.parse().ok()?),
            PartKind::Text => KeyPart::Text(text),
            PartKind::Bytes => {
                let digit = |digit: u8| char::from(digit).to_digit(16);
                let byte = |pair: &[u8]| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8);
                bytes = text.as_bytes().chunks(2).map(byte).collect::<Option<_>>()?;
                KeyPart::Bytes(&bytes)
            }
            PartKind::Address => KeyPart::Address(text.parse().ok()?),
            PartKind::Missing => KeyPart::Missing,
        };
        part.write(&mut self.0);
        Some(())
    }
}

impl<'de> Parse<'de> for &mut Parts {
    type Value = ();

    fn fields(&self) -> Option<usize> {
        Some(2)
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        let (kind, _) = next_name(seq, |name| {
            let known = KINDS.into_iter().find(|&(_, known_name)| known_name == name);
            known.ok_or_else(|| damaged("a key has a part of an unknown kind"))
        })?;
        next_name(seq, |text| {
            self.add(kind, text).ok_or_else(|| damaged("a key's part is not of its kind"))
        })
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut parts = Parts(Vec::new());
        Seq(Repeat(&mut parts)).from(from)?;
        Ok(Self::from_bytes(&parts.0))
    }
}
