//! The queues of a count and of a sum, on the heap.

use alloc::collections::VecDeque;

use super::queue::{Arrival, EmptyQueue, Queue, Queued, TallyQueue, push_thriftily};
use crate::Key;
use crate::automaton::{NodePlan, Word};
use crate::key::packed::KeyRef;

#[derive(Clone)]
pub struct Starts<R: Copy, const TIMES: usize>(VecDeque<Arrival<R, TIMES>>);

impl<R: Word, const TIMES: usize> EmptyQueue for Starts<R, TIMES> {
    const EMPTY: Self = Self(VecDeque::new());
}

impl<R: Word, const TIMES: usize> Queue for Starts<R, TIMES> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn get(&self, place: u32) -> Option<Queued> {
        self.0.get(place as usize).map(|arrival| arrival.queued(1))
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        self.0.pop_front();
        None
    }

    fn renumber(&mut self, number: &mut dyn FnMut(u64) -> u64) {
        self.0.iter_mut().for_each(|arrival| arrival.renumber(number));
    }

    fn restore(&mut self, plan: &NodePlan, event: Queued, value: &Key) -> bool {
        self.push(event, value.as_ref(), plan.tally.map_or(0, |tally| tally.threshold)).is_none()
    }
}

impl<R: Word, const TIMES: usize> TallyQueue for Starts<R, TIMES> {
    #[inline(always)]
    fn push(&mut self, event: Queued, _: KeyRef<'_>, most: u64) -> Option<u32> {
        push_thriftily(&mut self.0, Arrival::new(event), most);
        None
    }
}

/// Would otherwise give its whole entry an alignment of 16.
#[derive(Clone, Copy)]
#[repr(C, packed(8))]
struct Total(u128);

/// Invariant: `total` adds up the amounts, none of which is zero.
#[derive(Clone)]
pub struct Amounts<R: Copy, const TIMES: usize> {
    events: VecDeque<(Arrival<R, TIMES>, [u8; 8])>,
    total: Total,
}

impl<R: Word, const TIMES: usize> EmptyQueue for Amounts<R, TIMES> {
    const EMPTY: Self = Self { events: VecDeque::new(), total: Total(0) };
}

impl<R: Word, const TIMES: usize> Queue for Amounts<R, TIMES> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.events.len()
    }

    #[inline(always)]
    fn total(&self) -> u128 {
        self.total.0
    }

    #[inline(always)]
    fn get(&self, place: u32) -> Option<Queued> {
        self.events
            .get(place as usize)
            .map(|&(arrival, amount)| arrival.queued(u64::from_ne_bytes(amount)))
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        self.total.0 -= u128::from(u64::from_ne_bytes(self.events.pop_front()?.1));
        debug_assert_eq!(self.events.is_empty(), self.total() == 0);
        None
    }

    fn renumber(&mut self, number: &mut dyn FnMut(u64) -> u64) {
        self.events.iter_mut().for_each(|(arrival, _)| arrival.renumber(number));
    }

    fn restore(&mut self, _: &NodePlan, event: Queued, value: &Key) -> bool {
        self.push(event, value.as_ref(), u64::MAX).is_none()
    }
}

impl<R: Word, const TIMES: usize> TallyQueue for Amounts<R, TIMES> {
    #[inline(always)]
    fn push(&mut self, event: Queued, _: KeyRef<'_>, most: u64) -> Option<u32> {
        self.total.0 += u128::from(event.amount);
        push_thriftily(&mut self.events, (Arrival::new(event), event.amount.to_ne_bytes()), most);
        None
    }
}

#[test]
fn amounts_add_up_without_overflow_and_a_full_queue_has_no_spare_room() {
    let mut queue = Amounts::<u32, 0>::EMPTY;
    for time in 1..=100 {
        super::drop_while(&mut queue, 0, &mut (), |event, _| time - event.time >= 37);
        let start = crate::automaton::Mark::at(time);
        queue.push(Queued { start, time, amount: u64::MAX }, Key::of(()).as_ref(), 37);
        assert_eq!(queue.total(), u128::from(time.min(37)) * u128::from(u64::MAX));
    }
    assert_eq!((queue.oldest().map(|event| event.time), queue.events.capacity()), (Some(64), 37));
}
