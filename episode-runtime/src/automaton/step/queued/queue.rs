//! What all queues can do, and how they store an event.

use alloc::collections::VecDeque;

use super::series::Series;
use crate::Key;
use crate::automaton::{Mark, NodePlan, Observer, Word, Zero};
use crate::key::packed::KeyRef;

/// A [`Mark`] with no padding. `R` is as narrow as the events that a state holds at once allow.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
pub struct Stored<R> {
    time: u64,
    sequence: R,
}

impl<R: Word> Zero for Stored<R> {
    const ZERO: Self = Self { time: 0, sequence: R::ZERO };
}

impl<R: Word> Stored<R> {
    #[inline(always)]
    pub(crate) fn new(Mark { time, sequence }: Mark) -> Self {
        Self { time, sequence: R::truncate(sequence) }
    }

    #[inline(always)]
    pub(crate) fn mark(self) -> Mark {
        Mark { time: self.time, sequence: { self.sequence }.into() }
    }

    pub(crate) fn renumbered(self, number: &mut dyn FnMut(u64) -> u64) -> Self {
        Self { sequence: R::truncate(number(self.mark().sequence)), ..self }
    }
}

#[derive(Clone, Copy)]
pub struct Queued {
    /// Where the occurrence would start if it went by this event.
    pub start: Mark,
    pub time: u64,
    pub amount: u64,
}

/// A queued event. On a first step it is its own start, and `TIMES` is 0.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
pub(super) struct Arrival<R: Copy, const TIMES: usize> {
    start: Stored<R>,
    time: [u64; TIMES],
}

impl<R: Word, const TIMES: usize> Arrival<R, TIMES> {
    #[inline(always)]
    pub fn new(event: Queued) -> Self {
        Self { start: Stored::new(event.start), time: [event.time; TIMES] }
    }

    pub fn renumber(&mut self, number: &mut dyn FnMut(u64) -> u64) {
        self.start = self.start.renumbered(number);
    }

    #[inline(always)]
    pub fn queued(self, amount: u64) -> Queued {
        let (start, time) = (self.start.mark(), self.time);
        Queued { start, time: time.first().copied().unwrap_or(start.time), amount }
    }
}

/// Events in order of arrival. Each has a *place*, which is its position unless the queue says otherwise.
pub trait Queue {
    fn len(&self) -> usize;

    fn get(&self, _place: u32) -> Option<Queued> {
        None
    }

    /// Drops the oldest event. Returns its place, unless that is its position.
    fn pop(&mut self) -> Option<u32> {
        None
    }

    /// Gives the sequence number of each start to `number`, and keeps what that returns.
    fn renumber(&mut self, _number: &mut dyn FnMut(u64) -> u64) {}

    /// Adds an event from a snapshot. Returns false if it cannot be one of this queue's.
    fn restore(&mut self, _: &NodePlan, _: Queued, _value: &Key) -> bool {
        false
    }

    /// An event's distinct value, or what is remembered of it.
    fn value(&self, _: &NodePlan, _place: u32) -> Key {
        Key::of(())
    }

    /// The series of a rule's measures.
    #[inline(always)]
    fn series(&self) -> &[Series] {
        &[]
    }

    #[inline(always)]
    fn series_mut(&mut self) -> &mut [Series] {
        &mut []
    }

    /// How many events it has room for.
    fn capacity(&self) -> usize {
        usize::MAX
    }

    /// The sum of the amounts.
    #[inline(always)]
    fn total(&self) -> u128 {
        self.len() as u128
    }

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

    /// Whether an event can still be part of a tally's stretch, or is in one of the `windows` of measures.
    /// The other queues have no start that outlives their parent's own.
    #[inline]
    fn is_live(&self, plan: &NodePlan, windows: &[u64], now: u64) -> bool {
        let mut measures = self.series().iter().zip(windows);
        measures
            .any(|(series, &window)| series.rows.back().is_some_and(|row| now - row.0 <= window))
            || plan.tally.zip(self.newest()).is_some_and(|(tally, newest)| {
                newest.start.is_within(plan.horizon, now) && now - newest.time <= tally.max_stretch
            })
    }

    /// The amounts of the events that start within `max_span`, and came within `max_age`.
    fn total_within(&self, [max_span, max_age]: [u64; 2], now: u64) -> u64 {
        let events =
            core::iter::successors(self.after(None), |&(place, _)| self.after(Some(place)));
        let fits =
            |event: &Queued| event.start.is_within(max_span, now) && now - event.time <= max_age;
        events
            .map(|(_, event)| event)
            .filter(fits)
            .fold(0, |total, event| total.saturating_add(event.amount))
    }
}

/// A queue that has a place in a state.
pub trait EmptyQueue: Queue + Clone + Send + Sync + 'static {
    const EMPTY: Self;
}

/// A tally's queue.
pub trait TallyQueue: Queue {
    /// Whether old events cost nothing to keep, so that they need not be looked for.
    const IS_INLINE: bool = false;

    /// If an event has this value, the new one takes its place, which is returned.
    #[inline(always)]
    fn renew(&mut self, _: Queued, _value: KeyRef<'_>) -> Option<u32> {
        None
    }

    /// Adds an event, whose value is new. The queue never holds more than `most`. Returns as `pop` does.
    fn push(&mut self, event: Queued, value: KeyRef<'_>, most: u64) -> Option<u32>;
}

/// Drops the oldest events for as long as `leaves` says so, given the total of the others.
#[inline(always)]
pub(crate) fn drop_while(
    queue: &mut (impl Queue + ?Sized),
    node: usize,
    observer: &mut impl Observer,
    leaves: impl Fn(Queued, u128) -> bool,
) {
    while let Some(oldest) = queue.oldest()
        && leaves(oldest, queue.total() - u128::from(oldest.amount))
    {
        observer.dequeued(node, queue.pop());
    }
}

/// Every key pays for its spare room, so there is little, and none beyond `most`.
#[inline(always)]
pub(super) fn push_thriftily<T>(events: &mut VecDeque<T>, event: T, most: u64) {
    #[cold]
    fn grow<T>(events: &mut VecDeque<T>, most: u64) {
        let (len, more) = (events.len() as u64, 4.max(events.len() / 2));
        events.reserve_exact(
            most.checked_sub(len)
                .filter(|&room| room > 0)
                .map_or(more, |room| room.min(more as u64) as usize),
        );
    }
    if events.len() == events.capacity() {
        grow(events, most);
    }
    events.push_back(event);
}
