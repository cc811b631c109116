//! One state, as the events that its slots hold.

use core::cmp::Reverse;
use core::marker::PhantomData;

use serde_core::de::SeqAccess;
use serde_core::ser::{Serialize, SerializeSeq, Serializer};

use super::parsing::{each, ensure, next_seq};
use super::variants::Carryover;
use crate::automaton::{Array, Automaton, Of, Role, Saved, State, Unit};

/// By code.
const ROLES: [fn(u16) -> Role; 6] =
    [Role::Start, Role::Reached, Role::Unwanted, Role::Alerted, Role::Waiting, Role::WaitingSince];

pub(super) fn encode(role: Role) -> (u8, u16) {
    match role {
        Role::Start(node) => (0, node),
        Role::Reached(node) => (1, node),
        Role::Unwanted(node) => (2, node),
        Role::Alerted(variant) => (3, variant),
        Role::Waiting(variant) => (4, variant),
        Role::WaitingSince(variant) => (5, variant),
    }
}

#[inline]
pub(super) fn decode(code: u8, index: u16) -> Result<Role, &'static str> {
    ROLES.get(usize::from(code)).map(|role| role(index)).ok_or("an event has an unknown role")
}

pub(super) struct SavedCells<'a, A, T> {
    state: &'a T,
    now: u64,
    automaton: PhantomData<A>,
}

impl<'a, A: Automaton, T: State<A>> SavedCells<'a, A, T> {
    pub fn new(state: &'a T, now: u64) -> Self {
        Self { state, now, automaton: PhantomData }
    }
}

impl<A: Automaton, T: State<A>> Serialize for SavedCells<'_, A, T> {
    #[inline]
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut len = 0;
        self.state.save(self.now, |saved| len += usize::from(saved.matters::<A>()));
        let (mut list, mut written) = (to.serialize_seq(Some(len))?, Ok(()));
        self.state.save(self.now, |saved| {
            if saved.matters::<A>() && written.is_ok() {
                let (code, index) = encode(A::PLAN.role(saved.slot.into()));
                written = list.serialize_element(&(code, index, saved.elapsed, saved.order));
            }
        });
        written.and_then(|()| list.end())
    }
}

/// Reads states one after the other.
pub(super) struct CellLoader<'a, A: Automaton> {
    pub carryover: &'a Carryover<A>,
    pub now: u64,
    cells: Of<A::Slots, Saved>,
    is_filled: Of<A::Slots, bool>,
}

impl<'a, A: Automaton> CellLoader<'a, A> {
    pub fn new<E: serde_core::de::Error>(carryover: &'a Carryover<A>, now: u64) -> Result<Self, E> {
        ensure(A::PLAN.unit != Unit::Events || now == 0, "an event window has a clock")?;
        Ok(Self {
            carryover,
            now,
            cells: A::Slots::of(Saved::default()),
            is_filled: A::Slots::of(false),
        })
    }

    #[inline]
    pub fn next<'de, T: State<A>, Q: SeqAccess<'de>>(
        &mut self,
        seq: &mut Q,
    ) -> Result<T, Q::Error> {
        let (cells, is_filled, mut len) = (self.cells.as_mut(), self.is_filled.as_mut(), 0);
        let fill = each(|(code, index, elapsed, order): (u8, u16, u64, u64)| {
            if A::PLAN.unit != Unit::Events && elapsed > self.now {
                return Err("an event is older than the clock");
            }
            let slots = self.carryover.slots(decode(code, index)?);
            for saved in slots
                .map(|slot| Saved { slot, elapsed, order })
                .filter(|saved| saved.matters::<A>())
            {
                if core::mem::replace(&mut is_filled[usize::from(saved.slot)], true) {
                    return Err("a step holds two events");
                }
                cells[len] = saved;
                len += 1;
            }
            Ok(())
        });
        next_seq(seq, fill)?;
        let cells = &mut cells[..len];
        cells.iter().for_each(|saved| is_filled[usize::from(saved.slot)] = false);
        cells.sort_unstable_by_key(|saved| (Reverse(saved.elapsed), saved.order));
        Ok(T::load(self.now, cells))
    }
}
