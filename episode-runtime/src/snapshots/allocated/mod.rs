//! The parts of the format that need an allocator.

#[cfg(feature = "sigma")]
mod evaluation;
mod evidence;
mod keys;
mod maps;
mod measures;
mod queues;
mod reorder;
mod restored;

pub(super) use queues::{QueueLoader, saved_queues};
pub use restored::Restored;
use serde_core::de::SeqAccess;

use super::parsing::{Parse, Seq};

/// serde's own `Vec` needs a feature that this crate does not ask for.
struct OwnedList<T>(alloc::vec::Vec<T>);

impl<T: serde_core::Serialize> serde_core::Serialize for OwnedList<T> {
    fn serialize<S: serde_core::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0[..].serialize(to)
    }
}

/// Parses each item of a list with the same parser.
struct Repeat<'a, R>(&'a mut R);

impl<'de, R> Parse<'de> for Repeat<'_, R>
where
    for<'r> &'r mut R: Parse<'de>,
{
    type Value = ();

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        while seq.next_element_seed(Seq(&mut *self.0))?.is_some() {}
        Ok(())
    }
}
