//! The stored format, which `format.md` in this folder describes. Nothing else knows of serde.
//!
//! It is made of tuples, lists, numbers and strings, so that a format need not describe itself.

#[cfg_attr(not(feature = "alloc"), path = "allocated_no_alloc.rs")]
pub(crate) mod allocated;
mod cells;
mod digests;
mod parsing;
mod streams;
mod variants;

use core::marker::PhantomData;

use serde_core::de::{Error, SeqAccess};
use serde_core::ser::{Serialize, SerializeSeq, Serializer};

use self::parsing::{Parse, Seq, expect_name, next, next_seq};
use self::variants::{Carryover, Changes, Variants, Written};
use crate::automaton::{Automaton, Keys, Unit};

/// The version that is written. Every earlier one is read too.
const VERSION: u32 = 5;

fn unit_name(unit: Unit) -> &'static str {
    match unit {
        Unit::Events => "events",
        Unit::Ticks => "ticks",
        Unit::Nanos => "duration",
    }
}

/// Reads the three fields that every snapshot starts with. Gives its version.
fn check_header<'de, Q: SeqAccess<'de>>(
    seq: &mut Q,
    name: &str,
    unit: Unit,
) -> Result<u32, Q::Error> {
    let version: u32 = next(seq)?;
    if !(1..=VERSION).contains(&version) {
        return Err(Error::custom(format_args!(
            "the snapshot has version {version} of the format, and this program reads versions 1 to {VERSION}"
        )));
    }
    expect_name(seq, "type", name)?;
    expect_name(seq, "kind of time", unit_name(unit))?;
    Ok(version)
}

/// A type that holds the state of some enum's episodes.
trait Load<'de>: Sized {
    const NAME: &'static str;
    type Automaton: Keys;

    /// The number of fields in its body.
    fn fields(version: u32) -> usize;

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
        changes: &mut dyn Changes,
    ) -> Result<Self, Q::Error>;
}

fn save<A: Automaton, S: Serializer>(
    name: &str,
    body: impl Serialize,
    to: S,
) -> Result<S::Ok, S::Error> {
    (VERSION, name, unit_name(A::PLAN.unit), Variants::<A>::new(), body).serialize(to)
}

/// Reads a `T`, and tells `C` of each variant that differs.
struct Snapshot<T, C>(PhantomData<(T, C)>);

impl<'de, T: Load<'de>, C: Changes + Default> Parse<'de> for Snapshot<T, C> {
    type Value = (T, C);

    fn fields(&self) -> Option<usize> {
        Some(5)
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(T, C), Q::Error> {
        let version = check_header(seq, T::NAME, T::Automaton::PLAN.unit)?;
        let (mut changes, mut carryover) = (C::default(), Carryover::new(version));
        next_seq(
            seq,
            variants::SavedVariants { carryover: &mut carryover, changes: &mut changes },
        )?;
        changes.accept()?;
        Ok((next_seq(seq, Body(&carryover, &mut changes))?, changes))
    }
}

struct Body<'a, 'de, T: Load<'de>>(&'a Carryover<T::Automaton>, &'a mut dyn Changes);

impl<'de, T: Load<'de>> Parse<'de> for Body<'_, 'de, T> {
    type Value = T;

    fn fields(&self) -> Option<usize> {
        Some(T::fields(self.0.version))
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<T, Q::Error> {
        T::load(seq, self.0, self.1)
    }
}

fn load<'de, T: Load<'de>, D: serde_core::Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    Ok(Seq(Snapshot::<T, Written>(PhantomData)).from(from)?.0)
}

/// A list whose items are made as they are written.
struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let len = match self.0.size_hint() {
            (least, Some(most)) if least == most => least,
            _ => self.0.clone().count(),
        };
        let mut list = to.serialize_seq(Some(len))?;
        self.0.clone().try_for_each(|item| list.serialize_element(&item))?;
        list.end()
    }
}
