//! When to look at each key that has a deadline.
//!
//! A timer is set once, and is never moved or taken back. When it rings, its entry may have gone, or
//! may have another timer by then, or a later deadline. So an event that only postpones a deadline
//! or calls a wait off costs nothing here.

use alloc::collections::binary_heap::{BinaryHeap, PeekMut};
use core::cmp::Reverse;

use crate::automaton::Due;
use crate::collections::TimeQueue;

/// No timer has this id.
pub(super) const NO_TIMER: u32 = 0;
const TABLES: u32 = 8;
/// The entries of this many timers are fetched at once, so that their cache misses overlap.
const FETCHED_TOGETHER: u8 = 16;
/// With fewer timers, their entries are cached anyway.
const FEW_TIMERS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Timer {
    pub time: u64,
    /// A serial number and a table. The entry holds it for as long as this is its timer.
    pub id: u32,
    /// The entry's, by which it is found again.
    pub hash: u32,
}

impl Timer {
    pub fn table(self) -> usize {
        (self.id % TABLES) as usize
    }
}

/// A timer whose deadline has passed. Those of one deadline come by variant, and then by their keys' last events.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Overdue {
    pub due: Due,
    pub last_event: u64,
    pub timer: Timer,
}

/// Invariant: `earliest` is the time of the first timer of all.
#[derive(Clone)]
pub(crate) struct Timers {
    /// The second holds those that the current round of [`purge`](Self::purge) has kept.
    queues: [TimeQueue<(u32, u32)>; 2],
    overdue: BinaryHeap<Reverse<Overdue>>,
    earliest: u64,
    serial: u32,
    rung: u8,
}

impl Timers {
    pub const EMPTY: Self = Self {
        queues: [TimeQueue::EMPTY; 2],
        overdue: BinaryHeap::new(),
        earliest: u64::MAX,
        serial: 0,
        rung: 0,
    };

    #[inline]
    pub fn len(&self) -> usize {
        self.queues[0].len() + self.queues[1].len()
    }

    #[inline(always)]
    pub fn earliest(&self) -> u64 {
        self.earliest
    }

    /// Returns its id. A time that the clock cannot pass needs none.
    #[inline]
    pub fn set(&mut self, time: u64, table: usize, hash: u32) -> u32 {
        if time == u64::MAX {
            return NO_TIMER;
        }
        self.serial = self.serial.checked_add(TABLES).unwrap_or(TABLES);
        let id = self.serial + table as u32;
        self.queues[0].push(time, (id, hash));
        self.earliest = self.earliest.min(time);
        id
    }

    pub fn hold(&mut self, overdue: Overdue) {
        self.earliest = self.earliest.min(overdue.timer.time);
        self.overdue.push(Reverse(overdue));
    }

    /// The time of the first timer that is not held, and of the first that is.
    #[inline(always)]
    fn first_times(&self) -> (u64, u64) {
        let held = self.overdue.peek().map_or(u64::MAX, |first| first.0.timer.time);
        (self.queues[0].earliest().min(self.queues[1].earliest()), held)
    }

    #[inline(always)]
    fn pop_from(&mut self, queue: usize) -> Option<Timer> {
        let timer = self.queues[queue].pop();
        let (free, held) = self.first_times();
        self.earliest = free.min(held);
        timer.map(|(time, (id, hash))| Timer { time, id, hash })
    }

    /// The next timer that rings before `now`, and whether it is sure to be first. If not, others have
    /// the same time, and it must be [held](Self::hold). Held timers come only while they are due `before`.
    #[inline]
    pub fn pop(&mut self, now: u64, before: Due) -> Option<(Timer, bool)> {
        if self.earliest >= now || self.earliest > before.deadline {
            return None;
        }
        let (free, held) = self.first_times();
        if free <= held {
            let timer = self.pop_from(usize::from(self.queues[0].earliest() > free))?;
            return Some((timer, self.earliest > timer.time));
        }
        let first = PeekMut::pop(self.overdue.peek_mut().filter(|first| first.0.due < before)?);
        self.earliest = free.min(self.first_times().1);
        Some((first.0.timer, true))
    }

    /// To be called for each timer that rings. Now and then it gives the table and the hash of those that come next.
    #[inline(always)]
    pub fn fetch_ahead(&mut self, mut fetch: impl FnMut(usize, u32)) {
        self.rung = (self.rung + 1) % FETCHED_TOGETHER;
        if self.rung == 0 && self.len() > FEW_TIMERS {
            let upcoming = self.queues[0].upcoming(FETCHED_TOGETHER.into());
            upcoming.for_each(|(id, hash)| fetch((id % TABLES) as usize, hash));
        }
    }

    /// Looks at a few timers, and drops those that `is_current` disowns. Rounds of this go through them all.
    pub fn purge(&mut self, is_current: impl Fn(Timer) -> bool) {
        for _ in 0..4 {
            match self.pop_from(0) {
                Some(timer @ Timer { time, id, hash }) if is_current(timer) => {
                    self.queues[1].push(time, (id, hash));
                    self.earliest = self.earliest.min(time);
                }
                Some(_) => {}
                None => self.queues.swap(0, 1),
            }
        }
    }

    pub fn shrink(&mut self) {
        self.queues.iter_mut().for_each(TimeQueue::shrink);
        self.overdue.shrink_to(4 * self.overdue.len());
    }
}

#[test]
fn timers_ring_in_order_and_a_purge_keeps_the_current_ones() {
    let (mut random, mut timers) = (fastrand::Rng::with_seed(1), Timers::EMPTY);
    let mut current = alloc::vec::Vec::new();
    for hash in 0..3000 {
        let time = random.u64(..2000);
        timers.set(time, 3, hash);
        current.extend((hash % 3 == 0).then_some(time));
        timers.purge(|timer| timer.hash % 3 == 0);
    }
    assert!(timers.len() < 2 * current.len());
    current.sort_unstable();
    let rung = core::iter::from_fn(|| timers.pop(2000, Due { deadline: u64::MAX, variant: 0 }));
    assert!(
        rung.filter(|(timer, _)| timer.hash % 3 == 0 && timer.table() == 3)
            .map(|(timer, _)| timer.time)
            .eq(current)
    );
}
