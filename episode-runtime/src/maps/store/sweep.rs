//! Freeing the dead keys of a time window, a few with each event.

use alloc::vec::Vec;

use super::{Keeper, Store, is_dead};
use crate::automaton::{Automaton, State};
use crate::collections::Place;

/// Each event pays for looking at this many keys.
const KEYS_PAID_FOR: u64 = 4;
/// The work that one event may do. A look at a bucket, or at an event that a key holds, is one.
const WORK_PER_EVENT: usize = 8192;
/// Freeing a key or a note takes cache misses, and perhaps a call to the allocator.
const WORK_TO_FREE: usize = 8;

#[derive(Clone, Copy, Default)]
pub(crate) struct Schedule {
    /// The clock and the number of events when the last sweep began.
    pub began_at: u64,
    pub began_after: u64,
    /// There is nothing to do before this time.
    pub next_look: u64,
}

impl<K, A: Automaton, X, P: Keeper<A, X>, S> Store<K, A, X, P, S> {
    /// Begins a sweep at most once per window, and only when events have paid for it:
    /// either enough of them came since the last, or so much time has passed that
    /// every key which survives this one had an event meanwhile.
    #[cold]
    pub(super) fn sweep_some(&mut self) {
        let (now, events, schedule) = (self.now(), self.books.events, &mut self.books.schedule);
        let is_paid_for = events.saturating_sub(schedule.began_after)
            >= self.entries.len() as u64 / KEYS_PAID_FOR
            || now.saturating_sub(schedule.began_at) > const { A::PLAN.longest_life() };
        if self.sweeping.is_none() && is_paid_for {
            (schedule.began_at, schedule.began_after, self.sweeping) =
                (now, events, Some(Place::default()));
        }
        self.sweep_on();
    }

    /// Takes time in proportion to the number of keys.
    pub fn sweep_all(&mut self) {
        self.sweeping = Some(Place::default());
        while self.sweeping.is_some() {
            self.sweep_on();
        }
    }

    fn sweep_on(&mut self) {
        if let Some(first) = self.sweeping {
            self.sweep_from(first);
            self.turns.shrink();
            debug_assert!(self.sweeping.is_some() || self.is_consistent());
        }
        let rest = const { A::PLAN.span_range().0.saturating_add(1) };
        self.books.schedule.next_look =
            self.now().saturating_add(self.sweeping.map_or(rest, |_| 0));
    }

    /// A shard that is rehashed meanwhile may hide some keys from this sweep, but not from the next.
    fn sweep_from(&mut self, mut place: Place) {
        if self.entries.len() > WORK_PER_EVENT / WORK_TO_FREE {
            merge_freed_blocks();
        }
        let (now, mut work) = (self.now(), 0);
        while work < WORK_PER_EVENT && place.shard < self.entries.shards() {
            if place.bucket >= self.entries.buckets(place.shard) {
                self.entries.shrink(place.shard, |entry| self.turns.hash(entry.handle));
                place = Place { shard: place.shard + 1, bucket: 0 };
                continue;
            }
            if let Some(entry) = self.entries.get_mut(place) {
                work += entry.state.heap_items();
                if is_dead::<A>(&entry.state, now) {
                    let kept = self.keeper.len();
                    self.unlink(place);
                    work += WORK_TO_FREE * (1 + kept - self.keeper.len());
                } else {
                    self.keeper.tidy(&mut entry.extra, &mut entry.state, now);
                }
            }
            (work, place.bucket) = (work + 1, place.bucket + 1);
        }
        self.sweeping = (place.shard < self.entries.shards()).then_some(place);
        if self.entries.len() == 0 {
            self.forget_keys();
        }
    }
}

/// An allocation of this size has glibc merge the small blocks freed so far. Left to pile
/// up, they stall some later call for tens of milliseconds.
fn merge_freed_blocks() {
    core::hint::black_box(Vec::<u8>::with_capacity(2048));
}
