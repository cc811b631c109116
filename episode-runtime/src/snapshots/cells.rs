//! One state, as the events that its slots and its queues hold.

use core::cmp::Reverse;
use core::marker::PhantomData;

use serde_core::de::SeqAccess;
use serde_core::ser::{Serialize, SerializeSeq, Serializer};

use super::allocated::QueueLoader;
use super::parsing::{each, ensure, next_seq};
use super::variants::Carryover;
use crate::automaton::{Array, Automaton, Keys, Observer, Of, Role, Saved, State, Unit};

/// An active latch whose alert was given out, and one with `alert = false`.
const ACTIVE: u8 = 7;
const SILENTLY_ACTIVE: u8 = 11;

/// No event: the last one in a node's table was `order` events before its key's last.
pub(super) const IDLE: u8 = 14;

pub(super) fn encode<A: Automaton>(slot: usize) -> (u8, u16) {
    match A::PLAN.role(slot) {
        Role::Start(node) => (0, node),
        Role::Reached(node) => (1, node),
        Role::Unwanted(node) => (2, node),
        Role::Alerted(variant) => (3, variant),
        Role::Waiting(variant) => (4, variant),
        Role::WaitingSince(variant) => (5, variant),
        // Evidence uses 6 for the events of a queue.
        Role::Active(variant) if A::PLAN.variants[usize::from(variant)].alerts => (ACTIVE, variant),
        Role::Level(node) => (8, node),
        Role::Brought(node) => (9, node),
        Role::Changing(variant) => (10, variant),
        Role::Active(variant) => (SILENTLY_ACTIVE, variant),
        Role::Fitted(variant) => (12, variant),
        Role::Heard(variant) => (13, variant),
    }
}

#[inline]
pub(super) fn decode(code: u8, index: u16) -> Result<Role, &'static str> {
    Ok(match code {
        0 => Role::Start(index),
        1 => Role::Reached(index),
        2 => Role::Unwanted(index),
        3 => Role::Alerted(index),
        4 => Role::Waiting(index),
        5 => Role::WaitingSince(index),
        ACTIVE | SILENTLY_ACTIVE => Role::Active(index),
        8 => Role::Level(index),
        9 => Role::Brought(index),
        10 => Role::Changing(index),
        12 => Role::Fitted(index),
        13 => Role::Heard(index),
        _ => return Err("an event has an unknown role"),
    })
}

/// How many fields the state of a monitor or a key takes. Queues came with version 2.
pub(super) fn state_fields(version: u32) -> usize {
    if version == 1 { 1 } else { 2 }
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
                let (code, index) = encode::<A>(saved.slot.into());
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
    /// Those of the latest state are the first `len`, in order of arrival.
    cells: Of<A::Slots, Saved>,
    len: usize,
    /// By table, what a cell of the role `IDLE` said.
    pub idle: [u64; 8],
    is_filled: Of<A::Slots, bool>,
    queues: QueueLoader,
}

impl<'a, A: Keys> CellLoader<'a, A> {
    pub fn new<E: serde_core::de::Error>(carryover: &'a Carryover<A>, now: u64) -> Result<Self, E> {
        ensure(A::PLAN.unit != Unit::Events || now == 0, "an event window has a clock")?;
        Ok(Self {
            carryover,
            now,
            cells: A::Slots::of(Saved::default()),
            len: 0,
            idle: [0; 8],
            is_filled: A::Slots::of(false),
            queues: QueueLoader::NEW,
        })
    }

    /// A state that has no list of queues.
    #[inline]
    pub fn next<'de, T: State<A>, Q: SeqAccess<'de>>(
        &mut self,
        seq: &mut Q,
    ) -> Result<T, Q::Error> {
        self.read_cells(seq, |_| {})?;
        Ok(T::load(self.now, &self.cells.as_ref()[..self.len]))
    }

    /// Reads the cells and the queues of a monitor or a key. `is_open` hears the saved place of each
    /// variant that has alerted and not resolved.
    #[inline]
    pub fn read<'de, Q: SeqAccess<'de>>(
        &mut self,
        seq: &mut Q,
        is_open: impl FnMut(u16),
    ) -> Result<(), Q::Error> {
        self.read_cells(seq, is_open)?;
        if state_fields(self.carryover.version) > 1 {
            self.queues.read(seq, self.now)
        } else {
            Ok(())
        }
    }

    /// Makes a state of what was read for some of the slots. It must then be [retuned](Self::retune).
    #[inline]
    pub fn state<T: State<A>, E: serde_core::de::Error>(
        &mut self,
        has_slot: impl Fn(usize) -> bool,
    ) -> Result<T, E> {
        self.queues.state(self.carryover, (self.now, &self.cells.as_ref()[..self.len]), has_slot)
    }

    /// Measures the queues of the latest state against thresholds that have changed.
    #[inline]
    pub fn retune(&mut self, state: &mut impl State<A>, observer: &mut impl Observer) {
        self.queues.retune(state, observer);
    }

    #[inline]
    fn read_cells<'de, Q: SeqAccess<'de>>(
        &mut self,
        seq: &mut Q,
        mut is_open: impl FnMut(u16),
    ) -> Result<(), Q::Error> {
        self.idle = [0; 8];
        let (cells, is_filled, mut len) = (self.cells.as_mut(), self.is_filled.as_mut(), 0);
        let fill = each(|(code, index, elapsed, order): (u8, u16, u64, u64)| {
            if A::PLAN.unit != Unit::Events && elapsed > self.now {
                return Err("an event is older than the clock");
            } else if code == ACTIVE {
                is_open(index);
            } else if code == IDLE {
                let nodes = self.carryover.slots(Role::Start(index));
                nodes.for_each(|node| {
                    self.idle[crate::automaton::table_of::<A>(node.into())] = order
                });
                return Ok(());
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
        let read = len;
        for place in 0..read {
            if let Some(since) = missing_since::<A>(cells[place], is_filled) {
                cells[len] = since;
                len += 1;
            }
        }
        let cells = &mut cells[..len];
        cells.iter().for_each(|saved| is_filled[usize::from(saved.slot)] = false);
        cells.sort_unstable_by_key(arrival);
        self.len = len;
        Ok(())
    }
}

/// A closure in its place would give each enum its own copy of the sort.
pub(super) fn arrival(saved: &Saved) -> (Reverse<u64>, u64) {
    (Reverse(saved.elapsed), saved.order)
}

/// A wait that was saved before it had a limit does not know when its last step came. That is
/// its start if it has one step. Otherwise the limit runs from now, so that it is never early.
#[inline]
fn missing_since<A: Automaton>(start: Saved, is_filled: &[bool]) -> Option<Saved> {
    let Role::Waiting(variant) = A::PLAN.role(start.slot.into()) else { return None };
    let slot = A::PLAN.variants[usize::from(variant)]
        .wait?
        .limit
        .filter(|limit| !is_filled[usize::from(limit.slot)])?
        .slot;
    let first = &A::PLAN.nodes[A::PLAN.ends_of(variant.into()).next()?];
    let is_one_event = first.parent.is_none() && first.tally.is_none();
    Some(if is_one_event {
        Saved { slot, ..start }
    } else {
        Saved { slot, elapsed: 0, order: u64::MAX }
    })
}
