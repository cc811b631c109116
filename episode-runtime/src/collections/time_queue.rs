//! A priority queue that is quickest when its items come in order, as deadlines mostly do.

use alloc::collections::{BinaryHeap, VecDeque};
use core::cmp::Ordering;

/// A run has at most this many items, so that no push moves more than that.
const RUN: usize = 4096;

/// The earliest is the greatest, as a heap wants it. Those of one time are in no order.
#[derive(Clone, Copy)]
struct AtTime<T>(u64, T);

impl<T> Ord for AtTime<T> {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl<T> PartialOrd for AtTime<T> {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for AtTime<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for AtTime<T> {}

/// Invariants: the runs, one after the other, are in order of time. Only a lone run may be empty.
/// `earliest` is the first time of all, or `u64::MAX` if there is none.
#[derive(Clone)]
pub(crate) struct TimeQueue<T> {
    runs: VecDeque<VecDeque<AtTime<T>>>,
    stragglers: BinaryHeap<AtTime<T>>,
    len: usize,
    earliest: u64,
}

impl<T: Copy> TimeQueue<T> {
    pub const EMPTY: Self =
        Self { runs: VecDeque::new(), stragglers: BinaryHeap::new(), len: 0, earliest: u64::MAX };

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn earliest(&self) -> u64 {
        self.earliest
    }

    #[inline]
    pub fn push(&mut self, time: u64, item: T) {
        (self.len, self.earliest) = (self.len + 1, self.earliest.min(time));
        match self.runs.back_mut() {
            Some(run) if run.back().is_some_and(|last| time < last.0) => {
                self.stragglers.push(AtTime(time, item))
            }
            Some(run) if run.len() < RUN => run.push_back(AtTime(time, item)),
            _ => self.runs.push_back([AtTime(time, item)].into()),
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(u64, T)> {
        let in_order = self.runs.front_mut()?.pop_front_if(|first| first.0 == self.earliest);
        let AtTime(time, item) = in_order.or_else(|| self.stragglers.pop())?;
        if self.runs.len() > 1 {
            self.runs.pop_front_if(|run| run.is_empty());
        }
        let time_of = |first: Option<&AtTime<T>>| first.map_or(u64::MAX, |first| first.0);
        let next_in_order = time_of(self.runs.front().and_then(VecDeque::front));
        (self.len, self.earliest) =
            (self.len - 1, next_in_order.min(time_of(self.stragglers.peek())));
        debug_assert!(self.earliest >= time);
        Some((time, item))
    }

    /// Some of the items that will leave soon: the next so many of those that came in order, and about as many others.
    #[inline]
    pub fn upcoming(&self, count: usize) -> impl Iterator<Item = T> {
        let in_order = self.runs.front().into_iter().flat_map(move |run| run.iter().take(count));
        in_order.chain(self.stragglers.iter().take(count)).map(|item| item.1)
    }

    pub fn shrink(&mut self) {
        self.stragglers.shrink_to(4 * self.stragglers.len());
    }
}

#[test]
fn items_leave_in_order() {
    let (mut random, mut queue) = (fastrand::Rng::with_seed(1), TimeQueue::EMPTY);
    let mut model = BinaryHeap::new();
    for time in 0..60_000 {
        if random.u8(..10) < [9, 1][time / 15_000 % 2] {
            let item = time + 50 - if random.u8(..4) == 0 { random.usize(..50) } else { 0 };
            queue.push(item as u64, item);
            model.push(core::cmp::Reverse((item as u64, item)));
        } else {
            assert_eq!(queue.pop(), model.pop().map(|first| first.0));
        }
        assert_eq!(queue.len(), model.len());
    }
}
