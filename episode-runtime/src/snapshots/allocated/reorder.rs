//! `Reorder`, which has no variants.

use core::marker::PhantomData;

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use crate::automaton::Unit;
use crate::snapshots::parsing::{Parse, Seq, each, next, next_seq};
use crate::snapshots::{List, VERSION, check_header, unit_name};
use crate::time::AnyTime;
use crate::{Reorder, Time};

const NAME: &str = "Reorder";

fn unit<T: Time>() -> Unit {
    match T::default().erased() {
        AnyTime::Ticks(_) => Unit::Ticks,
        AnyTime::Duration(_) => Unit::Nanos,
    }
}

impl<T: Time + Serialize, I: Serialize> Serialize for Reorder<T, I> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let limit = if self.limit == usize::MAX { u64::MAX } else { self.limit as u64 };
        let settings = (self.bound, limit, self.max_leap, self.clock, self.leap, self.watermark);
        (VERSION, NAME, unit_name(unit::<T>()), settings, List(self.waiting.iter())).serialize(to)
    }
}

struct Snapshot<T, I>(PhantomData<(T, I)>);

impl<'de, T: Time + Deserialize<'de>, I: Deserialize<'de>> Parse<'de> for Snapshot<T, I> {
    type Value = Reorder<T, I>;

    fn fields(&self) -> Option<usize> {
        Some(5)
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<Self::Value, Q::Error> {
        check_header(seq, NAME, unit::<T>())?;
        let (bound, limit, max_leap, clock, leap, watermark): (_, u64, _, _, _, _) = next(seq)?;
        let empty = Reorder::with_limit(bound, limit.try_into().unwrap_or(usize::MAX));
        let mut reorder = Reorder { max_leap, clock, leap, watermark, ..empty };
        let hold = each(|(time, item)| {
            reorder.waiting.insert(time, item);
            Ok(())
        });
        next_seq(seq, hold)?;
        Ok(reorder)
    }
}

impl<'de, T: Time + Deserialize<'de>, I: Deserialize<'de>> Deserialize<'de> for Reorder<T, I> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Seq(Snapshot(PhantomData)).from(from)
    }
}
