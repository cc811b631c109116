//! Freeing the dead keys of a time window, a few with each event.

use alloc::vec::Vec;

use super::table::{Shared, Table};
use crate::automaton::{Automaton, KeyState, Optional};
use crate::collections::Place;
use crate::maps::evidence::{Heads, Upkeep};

/// The keys may grow by this part of their number before a sweep pays.
const GROWTH: usize = 4;
/// This many events pay for a look at one key.
const EVENTS_PER_KEY: u64 = 16;
/// A sweep has a cost of its own, as if the table had this many more keys.
const KEYS_PER_SWEEP: usize = 8;
/// The work that one event may do. A look at a bucket, or at an event that a key holds, is one.
pub(super) const WORK_PER_EVENT: usize = 8192;
/// Freeing a key or a note takes cache misses, and perhaps a call to the allocator.
const WORK_TO_FREE: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Sweep {
    /// Where the one that is under way goes on.
    pub place: Option<Place>,
    /// The clock and the number of events when the last one began, and how many keys it left.
    began_at: u64,
    began_after: u64,
    survivors: usize,
    /// There is nothing to do before this time.
    pub next_look: u64,
}

impl Sweep {
    pub const NEW: Self =
        Self { place: None, began_at: 0, began_after: 0, survivors: 0, next_look: 0 };
}

impl<A: Automaton, K, T: KeyState<A>, H: Optional<Heads<T::PerSlot>>> Table<A, K, T, H> {
    /// Begins a sweep if one is due. A short window alone would keep the table sweeping, so a sweep also
    /// needs enough new keys or events since the last. A long time is enough too, because every key that
    /// survives this sweep has then had an event since the last.
    pub(super) fn plan_sweep(&mut self, now: u64, events: u64, [shortest_window, life]: [u64; 2]) {
        let (sweep, keys) = (&mut self.sweep, self.entries.len());
        if now < sweep.next_look || sweep.place.is_some() {
            return;
        }
        sweep.next_look = now.saturating_add(shortest_window).saturating_add(1);
        if keys > sweep.survivors + sweep.survivors / GROWTH + KEYS_PER_SWEEP
            || (events - sweep.began_after) / EVENTS_PER_KEY > (keys + KEYS_PER_SWEEP) as u64
            || now - sweep.began_at > life
        {
            (sweep.place, sweep.began_at, sweep.began_after) =
                (Some(Place::default()), now, events);
        }
    }

    /// Goes on with the sweep until `work` is used up. A shard that is rehashed meanwhile may hide
    /// some keys from this sweep, but not from the next.
    pub(super) fn sweep_on<N>(&mut self, now: u64, shared: &mut Shared<N>, work: &mut usize) {
        let Some(mut place) = self.sweep.place else { return };
        if self.entries.len() > WORK_PER_EVENT / WORK_TO_FREE {
            merge_freed_blocks();
        }
        while *work > 0 && place.shard < self.entries.shards() {
            if place.bucket >= self.entries.buckets(place.shard) {
                self.entries.shrink(place.shard);
                place = Place { shard: place.shard + 1, bucket: 0 };
                continue;
            }
            let (mut done, notes) = (1, shared.evidence.len());
            if let Some(entry) = self.entries.get_mut(place) {
                if !entry.state.is_live(now) {
                    self.unlink(place, shared);
                    done += WORK_TO_FREE;
                } else if let Some(heads) = entry.heads.get_mut() {
                    done += Upkeep { heads, evidence: &mut shared.evidence }
                        .tidy(&mut entry.state, now);
                } else {
                    done += entry.state.tidy(now, &mut ());
                }
            }
            *work = work
                .saturating_sub(done + WORK_TO_FREE * notes.saturating_sub(shared.evidence.len()));
            place.bucket += 1;
        }
        self.sweep.place = (place.shard < self.entries.shards()).then_some(place);
        self.sweep.survivors = self.entries.len();
        debug_assert!(self.sweep.place.is_some() || self.entries.is_consistent());
    }
}

/// An allocation of this size has glibc merge the small blocks freed so far. Left to pile
/// up, they stall some later call for tens of milliseconds.
fn merge_freed_blocks() {
    core::hint::black_box(Vec::<u8>::with_capacity(2048));
}
