//! What all queues can do, and those that only count or add up.

use alloc::collections::VecDeque;

use crate::automaton::{Mark, Observer};

#[derive(Clone, Copy)]
pub(crate) struct Queued {
    /// Where the occurrence would start if it went by this event.
    pub start: Mark,
    pub time: u64,
    pub amount: u64,
}

/// Events in order of arrival. Each has a *place*, which is its position unless the line says otherwise.
pub(crate) trait Line {
    fn len(&self) -> usize;

    /// The sum of the amounts.
    #[inline(always)]
    fn total(&self) -> u128 {
        self.len() as u128
    }

    fn get(&self, place: u32) -> Option<Queued>;

    /// The event after the one in `place`, or else the oldest; and its place.
    #[inline(always)]
    fn after(&self, place: Option<u32>) -> Option<(u32, Queued)> {
        let next = place.map_or(0, |place| place + 1);
        Some((next, self.get(next)?))
    }

    #[inline(always)]
    fn oldest(&self) -> Option<Queued> {
        Some(self.after(None)?.1)
    }

    #[inline(always)]
    fn newest(&self) -> Option<Queued> {
        self.get(self.len().checked_sub(1)? as u32)
    }

    /// Drops the oldest event. Returns its place, unless that is its position.
    fn pop(&mut self) -> Option<u32>;
}

/// A tally's line.
pub(crate) trait Tallying: Line {
    /// If an event has this value, the new one takes its place, which is returned.
    #[inline(always)]
    fn renew(&mut self, _: Queued, _value: &[u8]) -> Option<u32> {
        None
    }

    /// Adds an event, whose value is new. The line never holds more than `most`. Returns as `pop` does.
    fn push(&mut self, event: Queued, value: &[u8], most: u64) -> Option<u32>;
}

/// Drops the oldest events for as long as `leaves` says so, given the total of the others.
#[inline(always)]
pub(super) fn drop_while(
    line: &mut (impl Line + ?Sized),
    node: usize,
    observer: &mut impl Observer,
    leaves: impl Fn(Queued, u128) -> bool,
) {
    while let Some(oldest) = line.oldest()
        && leaves(oldest, line.total() - u128::from(oldest.amount))
    {
        observer.dequeued(node, line.pop());
    }
}

/// Every key pays for its spare room, so there is little, and none beyond `most`.
#[inline(always)]
pub(super) fn push_thriftily<T>(events: &mut VecDeque<T>, event: T, most: u64) {
    #[cold]
    fn grow<T>(events: &mut VecDeque<T>, most: u64) {
        let len = events.len();
        let more = if len == 0 { 1 } else { 4.max(len / 2) };
        events.reserve_exact(most.saturating_sub(len as u64).clamp(1, more as u64) as usize);
    }
    if events.len() == events.capacity() {
        grow(events, most);
    }
    events.push_back(event);
}

impl Line for VecDeque<Mark> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn get(&self, place: u32) -> Option<Queued> {
        self.get(place as usize).map(|&start| Queued { start, time: start.time, amount: 1 })
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        self.pop_front();
        None
    }
}

impl Tallying for VecDeque<Mark> {
    #[inline(always)]
    fn push(&mut self, event: Queued, _: &[u8], most: u64) -> Option<u32> {
        push_thriftily(self, event.start, most);
        None
    }
}

/// Invariant: `total` adds up the amounts, none of which is zero.
#[derive(Clone)]
pub(crate) struct Amounts {
    events: VecDeque<Queued>,
    total: u128,
}

impl Amounts {
    pub const EMPTY: Self = Self { events: VecDeque::new(), total: 0 };
}

impl Line for Amounts {
    #[inline(always)]
    fn len(&self) -> usize {
        self.events.len()
    }

    #[inline(always)]
    fn total(&self) -> u128 {
        self.total
    }

    #[inline(always)]
    fn get(&self, place: u32) -> Option<Queued> {
        self.events.get(place as usize).copied()
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        self.total -= u128::from(self.events.pop_front()?.amount);
        debug_assert_eq!(self.events.is_empty(), self.total == 0);
        None
    }
}

impl Tallying for Amounts {
    #[inline(always)]
    fn push(&mut self, event: Queued, _: &[u8], most: u64) -> Option<u32> {
        self.total += u128::from(event.amount);
        push_thriftily(&mut self.events, event, most);
        None
    }
}

#[test]
fn amounts_add_up_without_overflow_and_a_full_line_has_no_spare_room() {
    let mut line = Amounts::EMPTY;
    for time in 1..=100 {
        drop_while(&mut line, 0, &mut (), |event, _| time - event.time >= 37);
        line.push(Queued { start: Mark::at(time), time, amount: u64::MAX }, &[], 37);
        assert_eq!(line.total(), u128::from(time.min(37)) * u128::from(u64::MAX));
    }
    assert_eq!((line.oldest().map(|own| own.time), line.events.capacity()), (Some(64), 37));
}
