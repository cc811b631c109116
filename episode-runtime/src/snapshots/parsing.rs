//! Reading tuples and lists field by field, with no allocator.

use core::fmt;

use serde_core::de::{DeserializeSeed, Error, SeqAccess, Visitor};
use serde_core::{Deserialize, Deserializer};

pub(super) trait Parse<'de>: Sized {
    type Value;

    /// The length of a tuple; `None` for a list.
    fn fields(&self) -> Option<usize> {
        None
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<Self::Value, Q::Error>;
}

pub(super) struct Seq<R>(pub R);

impl<R> Seq<R> {
    #[inline]
    pub fn from<'de, D: Deserializer<'de>>(self, from: D) -> Result<R::Value, D::Error>
    where
        R: Parse<'de>,
    {
        match self.0.fields() {
            Some(fields) => from.deserialize_tuple(fields, self),
            None => from.deserialize_seq(self),
        }
    }
}

impl<'de, R: Parse<'de>> DeserializeSeed<'de> for Seq<R> {
    type Value = R::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<R::Value, D::Error> {
        self.from(from)
    }
}

impl<'de, R: Parse<'de>> Visitor<'de> for Seq<R> {
    type Value = R::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list, as in a snapshot of episodes")
    }

    #[inline]
    fn visit_seq<Q: SeqAccess<'de>>(self, mut seq: Q) -> Result<R::Value, Q::Error> {
        self.0.parse(&mut seq)
    }
}

#[cold]
pub(super) fn damaged<E: Error>(fault: &str) -> E {
    E::custom(format_args!("the snapshot is damaged: {fault}"))
}

#[inline]
pub(super) fn ensure<E: Error>(condition: bool, fault: &str) -> Result<(), E> {
    if condition { Ok(()) } else { Err(damaged(fault)) }
}

#[inline]
fn field<T, E: Error>(found: Option<T>) -> Result<T, E> {
    found.ok_or_else(|| E::custom("the snapshot is cut short"))
}

#[inline]
pub(super) fn next<'de, T: Deserialize<'de>, Q: SeqAccess<'de>>(
    seq: &mut Q,
) -> Result<T, Q::Error> {
    field(seq.next_element()?)
}

#[inline]
pub(super) fn next_seq<'de, R: Parse<'de>, Q: SeqAccess<'de>>(
    seq: &mut Q,
    parser: R,
) -> Result<R::Value, Q::Error> {
    field(seq.next_element_seed(Seq(parser))?)
}

/// Lends the next field, a string, to `look`.
pub(super) fn next_name<'de, T, Q: SeqAccess<'de>>(
    seq: &mut Q,
    look: impl FnOnce(&str) -> Result<T, Q::Error>,
) -> Result<T, Q::Error> {
    field(seq.next_element_seed(Name(look))?)?
}

pub(super) fn expect_name<'de, Q: SeqAccess<'de>>(
    seq: &mut Q,
    what: &str,
    expected: &str,
) -> Result<(), Q::Error> {
    next_name(seq, |saved| {
        if saved == expected {
            return Ok(());
        }
        Err(Error::custom(format_args!(
            "the snapshot's {what} is {saved:?}, and {expected:?} was expected"
        )))
    })
}

struct Name<F>(F);

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for Name<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        // Some formats lend only short strings, and need to be told that they may allocate.
        if cfg!(feature = "alloc") {
            from.deserialize_string(self)
        } else {
            from.deserialize_str(self)
        }
    }
}

impl<T, F: FnOnce(&str) -> T> Visitor<'_> for Name<F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name, as in a snapshot of episodes")
    }

    fn visit_str<E>(self, word: &str) -> Result<T, E> {
        Ok(self.0(word))
    }
}

/// Hands each item of a list to a function, which may name a fault.
pub(super) struct Each<T, F>(F, core::marker::PhantomData<T>);

pub(super) fn each<T, F: FnMut(T) -> Result<(), &'static str>>(take: F) -> Each<T, F> {
    Each(take, core::marker::PhantomData)
}

impl<'de, T: Deserialize<'de>, F: FnMut(T) -> Result<(), &'static str>> Parse<'de> for Each<T, F> {
    type Value = ();

    #[inline]
    fn parse<Q: SeqAccess<'de>>(mut self, seq: &mut Q) -> Result<(), Q::Error> {
        while let Some(item) = seq.next_element()? {
            self.0(item).map_err(damaged)?;
        }
        Ok(())
    }
}
