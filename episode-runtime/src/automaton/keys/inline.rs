//! The state of a key with a few rules: a cell for each slot of its table, inside its entry.
//!
//! Its moves branch, unlike a lone stream's, so that an event fetches only the cells that it needs.

use core::marker::PhantomData;

use super::{KeyCells, Keys, PerSlot, VACANT};
use crate::automaton::queued::Stored;
use crate::automaton::{
    Array, Automaton, Cells, Mark, Observer, Queues, Related, Role, Step, Symbol, Transition,
    Unrolled, Word, Zero,
};

/// A value for each slot of one table.
pub struct InlineSlots<A, const TABLE: usize, T, const SLOTS: usize>(
    [T; SLOTS],
    PhantomData<fn() -> A>,
);

impl<A, const TABLE: usize, T: Copy, const SLOTS: usize> Clone for InlineSlots<A, TABLE, T, SLOTS> {
    fn clone(&self) -> Self {
        Self(self.0, PhantomData)
    }
}

impl<A: Keys + Unrolled<TABLE>, const TABLE: usize, T: Copy, const SLOTS: usize>
    InlineSlots<A, TABLE, T, SLOTS>
{
    #[inline(always)]
    fn place(slot: usize) -> usize {
        debug_assert_eq!(super::table_of::<A>(slot), TABLE, "the slot is of another table");
        A::HOMES.get(slot).map_or(slot, |&(_, place)| place.into())
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (usize, T)> {
        (0..SLOTS).map(|place| (A::SLOTS[place].into(), self.0[place]))
    }
}

impl<A: Keys + Unrolled<TABLE>, const TABLE: usize, const SLOTS: usize> PerSlot
    for InlineSlots<A, TABLE, u32, SLOTS>
{
    const NONE: Self = Self([VACANT; SLOTS], PhantomData);

    #[inline(always)]
    fn get(&self, slot: usize) -> u32 {
        self.0[Self::place(slot)]
    }

    #[inline(always)]
    fn replace(&mut self, slot: usize, number: u32) -> u32 {
        core::mem::replace(&mut self.0[Self::place(slot)], number)
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize, u32)) {
        self.iter()
            .filter(|&(_, number)| number != VACANT)
            .for_each(|(slot, number)| visit(slot, number));
    }
}

/// `WAITS` is 1 if a rule of the table has a deadline, and otherwise 0.
///
/// Invariant: `R` has more values than the state can hold events, and than a bucket's capacity.
#[repr(C)]
pub struct InlineCells<A, const TABLE: usize, R, const SLOTS: usize, const WAITS: usize> {
    /// As bytes, which need no padding.
    earliest_deadline: [[u8; 8]; WAITS],
    /// The sequence number of the current event.
    latest: R,
    marks: InlineSlots<A, TABLE, Stored<R>, SLOTS>,
}

impl<A, const TABLE: usize, R: Copy, const SLOTS: usize, const WAITS: usize> Clone
    for InlineCells<A, TABLE, R, SLOTS, WAITS>
{
    fn clone(&self) -> Self {
        Self { marks: self.marks.clone(), ..*self }
    }
}

impl<A: Keys + Unrolled<TABLE>, const TABLE: usize, R: Word, const SLOTS: usize, const WAITS: usize>
    Cells for InlineCells<A, TABLE, R, SLOTS, WAITS>
{
    const EMPTY: Self = Self {
        earliest_deadline: [[u8::MAX; 8]; WAITS],
        latest: R::ZERO,
        marks: InlineSlots(Zero::ZERO, PhantomData),
    };
    const MAY_WAIT: bool = WAITS > 0;
    const MOST_LEVEL: u64 = u64::MAX >> (64 - 8 * size_of::<R>());

    #[inline(always)]
    fn get(&self, slot: usize) -> Mark {
        self.marks.0[InlineSlots::<A, TABLE, R, SLOTS>::place(slot)].mark()
    }

    #[inline(always)]
    fn set_if(&mut self, condition: bool, slot: usize, mark: Mark) {
        if condition {
            self.marks.0[InlineSlots::<A, TABLE, R, SLOTS>::place(slot)] = Stored::new(mark);
        }
    }

    #[inline(always)]
    fn stamp<B: Automaton>(&mut self, now: u64) -> Mark {
        // Only a damaged snapshot has more events than numbers.
        self.latest = R::truncate(self.latest.into() + u64::from(self.latest != R::MAX));
        Mark { time: now, sequence: self.latest.into() }
    }

    #[inline(always)]
    fn each<B: Automaton>(&self, first: usize, mut visit: impl FnMut(usize, Mark)) {
        for (slot, stored) in self.marks.iter() {
            if slot >= first && stored.mark().is_set() {
                visit(slot, stored.mark());
            }
        }
    }

    #[inline(always)]
    fn earliest_deadline(&self) -> Option<u64> {
        self.earliest_deadline.first().copied().map(u64::from_ne_bytes)
    }

    #[inline(always)]
    fn set_earliest_deadline(&mut self, deadline: u64) {
        self.earliest_deadline = [deadline.to_ne_bytes(); WAITS];
    }

    #[inline(always)]
    fn each_waiting<B: Automaton>(&self, visit: impl FnMut(usize)) {
        A::each_waiting(visit);
    }
}

impl<A: Keys + Unrolled<TABLE>, const TABLE: usize, R: Word, const SLOTS: usize, const WAITS: usize>
    KeyCells for InlineCells<A, TABLE, R, SLOTS, WAITS>
{
    type PerSlot = InlineSlots<A, TABLE, u32, SLOTS>;
}

type Renumbering<'a> = &'a mut dyn FnMut(u64) -> u64;

/// Only the order of sequence numbers matters, so closing the gaps between them makes room for more.
/// `each` gives every number that is in use to its argument, and keeps what that returns.
#[cold]
fn renumber(each: &mut dyn FnMut(Renumbering<'_>)) -> u64 {
    let mut numbers = alloc::vec![0];
    each(&mut |number| {
        numbers.push(number);
        number
    });
    numbers.sort_unstable();
    numbers.dedup();
    each(&mut |number| numbers.partition_point(|&lower| lower < number) as u64);
    numbers.len() as u64
}

impl<A, const TABLE: usize, R: Word, const SLOTS: usize, const WAITS: usize>
    Transition<A, A::Queues> for InlineCells<A, TABLE, R, SLOTS, WAITS>
where
    A: Keys + Unrolled<TABLE>,
{
    type Answers = Symbol<A::Symbol>;

    #[inline(always)]
    fn run_conditions(
        queues: &mut A::Queues,
        &symbol: &Self::Answers,
        now: u64,
        event: &impl Related<A>,
    ) {
        A::run_conditions(queues, symbol, now, event);
    }

    #[inline(always)]
    fn reserve_number(&mut self, queues: &mut A::Queues) {
        if self.latest == R::MAX {
            self.latest = R::truncate(renumber(&mut |number| {
                for (stored, &slot) in self.marks.0.iter_mut().zip(A::SLOTS) {
                    if !matches!(A::PLAN.role(slot.into()), Role::Level(_)) {
                        *stored = stored.renumbered(number);
                    }
                }
                queues.each_mut(|_, queue| queue.renumber(number));
            }));
        }
    }

    #[inline(always)]
    fn take<O: Observer>(
        mut step: Step<'_, A, Self, O>,
        queues: &mut A::Queues,
        &symbol: &Self::Answers,
    ) {
        let mut starts = A::Counts::of(Mark::ZERO);
        A::each_variant(
            symbol,
            #[inline(always)]
            |may_end, variant| {
                if may_end {
                    starts.as_mut()[variant] = step.cells.start_of::<A>(variant);
                }
            },
        );
        A::step(&mut step, queues, symbol);
        A::each_variant(
            symbol,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |may_end, variant| {
                if may_end && step.completes(variant, starts.as_ref()[variant]) {
                    step.conclude(variant);
                }
            },
        );
    }
}
