//! Freeing the dead keys of a time window, a few with each event.

use alloc::vec::Vec;

use super::{Books, Store, is_dead};
use crate::automaton::{Automaton, Optional, State};
use crate::collections::Place;
use crate::maps::evidence::{Heads, Upkeep};

/// The keys may grow by this part of their number before a sweep pays.
const GROWTH: usize = 4;
/// This many events pay for a look at one key.
const EVENTS_PER_KEY: u64 = 16;
/// A sweep has a cost of its own, as if the map had this many more keys.
const KEYS_PER_SWEEP: usize = 8;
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

impl Schedule {
    /// Sweeps are at least the shortest window apart.
    pub fn rest_until<A: Automaton>(now: u64) -> u64 {
        now.saturating_add(const { A::PLAN.span_range().0.saturating_add(1) })
    }
}

impl<K, A: Automaton, H: Optional<Heads<A::PerSlot>>, N, S> Store<K, A, H, N, S> {
    /// A sweep must be paid for, or one short window would keep the map sweeping. New keys pay,
    /// and so do many events. So does a time so long that every key which survives this sweep
    /// has had an event since the last.
    #[inline(always)]
    pub(super) fn is_sweep_due(&self) -> bool {
        let (Books { schedule, events, .. }, keys) = (&self.books, self.entries.len());
        self.sweeping.is_some()
            || keys > self.survivors + self.survivors / GROWTH + KEYS_PER_SWEEP
            || events.saturating_sub(schedule.began_after) / EVENTS_PER_KEY
                > (keys + KEYS_PER_SWEEP) as u64
            || self.now().saturating_sub(schedule.began_at) > const { A::PLAN.longest_life() }
    }

    #[cold]
    pub(super) fn sweep_some(&mut self) {
        if self.sweeping.is_none() {
            let Books { clock, events, schedule, .. } = &mut self.books;
            (schedule.began_at, schedule.began_after) = (clock.now(), *events);
            self.sweeping = Some(Place::default());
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
        self.sweep_from(self.sweeping.unwrap_or_default());
        self.turns.shrink();
        debug_assert!(self.sweeping.is_some() || self.is_consistent());
        self.survivors = self.entries.len();
        self.books.schedule.next_look = if self.sweeping.is_some() {
            self.now()
        } else {
            Schedule::rest_until::<A>(self.now())
        };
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
                    let kept = self.evidence.len();
                    self.unlink(place);
                    work += WORK_TO_FREE * (1 + kept - self.evidence.len());
                } else if let Some(heads) = entry.heads.get_mut() {
                    Upkeep { heads, evidence: &mut self.evidence }.tidy::<A>(&mut entry.state, now);
                } else {
                    entry.state.tidy(now, &mut ());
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
