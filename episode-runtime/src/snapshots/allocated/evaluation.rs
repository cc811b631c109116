//! An `Evaluation` on its way to a temporary file or another process. It is no stored format.

use serde_core::de::{Error, SeqAccess};
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use crate::automaton::answers::values::{Operand, Route};
use crate::automaton::{Automaton, Values};
use crate::key::packed::Packed;
use crate::snapshots::List;
use crate::snapshots::parsing::{Parse, Seq, each, next, next_seq};
use crate::{Episodes, Evaluation, Key};

/// A digest of all the rules in their order, and the number of their tests.
const fn identity<A: Automaton>() -> (u64, u32) {
    let mut digest = 0_u64;
    let mut tests = 0;
    let mut digests = A::PLAN.digests;
    let mut nodes = A::PLAN.nodes;
    while let [next_digest, rest @ ..] = digests {
        (digest, digests) =
            (digest.rotate_left(5).wrapping_mul(0x100_0000_01b3) ^ *next_digest, rest);
    }
    while let [node, rest @ ..] = nodes {
        (tests, nodes) = (if node.test >= tests { node.test + 1 } else { tests }, rest);
    }
    (digest, tests)
}

impl<M: Episodes> Serialize for Evaluation<M> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let key = |key| self.values.resolve(key).to_key();
        let routes = self.values.routes.iter().map(|route| {
            (
                route.test,
                key(route.key),
                route.operand.map(|operand| (key(operand.value), operand.amount)),
            )
        });
        (const { identity::<M::__Automaton>() }, &self.values.alerts[..], List(routes))
            .serialize(to)
    }
}

impl<'de, M: Episodes> Parse<'de> for Evaluation<M> {
    type Value = Self;

    fn fields(&self) -> Option<usize> {
        Some(3)
    }

    fn parse<Q: SeqAccess<'de>>(mut self, seq: &mut Q) -> Result<Self, Q::Error> {
        let (expected, values) = (const { identity::<M::__Automaton>() }, &mut self.values);
        if next::<(u64, u32), _>(seq)? != expected {
            return Err(Error::custom("the evaluation is of other rules"));
        }
        let alert = |variant: u16| {
            let alert =
                (usize::from(variant) < M::EPISODES.len()).then(|| values.alerts.push(variant));
            alert.ok_or("there is no such rule")
        };
        next_seq(seq, each(alert))?;
        let route = |(test, key, operand): (u32, Key, Option<(Key, u64)>)| {
            let mut pack = |key: Key| Packed::copy_of(key.as_ref(), &mut values.bytes);
            let (key, operand) = (
                pack(key),
                operand
                    .map(|(value, amount)| Operand { value: pack(value), amount: amount.max(1) }),
            );
            let route = (test < expected.1)
                .then(|| values.routes.push(Route { table: 0, test, key, operand }));
            route.ok_or("there is no such step")
        };
        next_seq(seq, each(route))?;
        Ok(Self::new(self.values))
    }
}

impl<'de, M: Episodes> Deserialize<'de> for Evaluation<M> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Seq(Self::new(Values::NEW)).from(from)
    }
}
