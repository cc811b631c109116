//! Stands in for `allocated/` without an allocator, where a monitor's list of queues is empty.

use serde_core::Serialize;
use serde_core::de::SeqAccess;

use super::List;
use super::parsing::{each, next_seq};
use super::variants::Carryover;
use crate::automaton::{Automaton, Observer, Saved, State};

pub(super) fn saved_queues<A: Automaton>(_: &impl State<A>, _: u64) -> impl Serialize {
    List(core::iter::empty::<()>())
}

pub(super) struct QueueLoader;

impl QueueLoader {
    pub const NEW: Self = Self;

    pub fn read<'de, Q: SeqAccess<'de>>(&mut self, seq: &mut Q, _now: u64) -> Result<(), Q::Error> {
        next_seq(seq, each(|()| Err("it has a queue, but no tally")))
    }

    pub fn state<A: Automaton, T: State<A>, E>(
        &mut self,
        _: &Carryover<A>,
        (now, cells): (u64, &[Saved]),
        _: impl Fn(usize) -> bool,
    ) -> Result<T, E> {
        Ok(T::load(now, cells))
    }

    pub fn retune<A: Automaton>(&mut self, _: &mut impl State<A>, _: &mut impl Observer) {}
}
