//! Freeing the dead keys of a time window, a shard with each event.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};

use super::queues::NO_TICKET;
use super::{Entry, Keeper, Store};
use crate::automaton::{Automaton, State};

/// Each event pays for looking at this many keys.
const KEYS_PAID_FOR: u64 = 4;
/// Taking back a ticket costs several cache misses, so one event does no more than this many.
const TICKETS_PER_EVENT: usize = 512;

#[derive(Clone, Copy, Default)]
pub(crate) struct Sweep {
    /// The clock and the number of events when the last sweep began.
    pub began_at: u64,
    pub began_after: u64,
    /// The shard that a sweep under way goes on with.
    pub next_shard: Option<usize>,
    /// There is nothing to do before this time.
    pub next_look: u64,
}

impl<K: Hash + Eq, A: Automaton, X, P: Keeper<A, X>, S: BuildHasher> Store<K, A, X, P, S> {
    /// Begins a sweep at most once per window, and only when events have paid for it:
    /// either enough of them came since the last, or so much time has passed that
    /// every key which survives this one had an event meanwhile.
    #[cold]
    pub(super) fn sweep_some(&mut self) {
        let (sweep, len) = (&mut self.sweep, self.entries.len());
        if sweep.next_shard.is_none()
            && (self.events.saturating_sub(sweep.began_after) >= len as u64 / KEYS_PAID_FOR
                || self.now.saturating_sub(sweep.began_at) > const { A::PLAN.longest_life() })
        {
            (sweep.began_at, sweep.began_after, sweep.next_shard) =
                (self.now, self.events, Some(0));
        }
        self.sweep_on();
    }

    pub fn sweep_all(&mut self) {
        self.sweep.next_shard = Some(0);
        while self.sweep.next_shard.is_some() {
            self.sweep_on();
        }
        while self.keeper.has_chores() {
            self.keeper.do_chore(&mut self.entries, self.now);
        }
    }

    fn sweep_on(&mut self) {
        let shards = self.entries.shards();
        let shard = self.sweep.next_shard.filter(|&shard| shard < shards);
        let next = shard.map(|shard| shard + usize::from(self.sweep_shard(shard)));
        self.sweep.next_shard = next.filter(|&next| next < shards);
        let rest = const { A::PLAN.span_range().0.saturating_add(1) };
        self.sweep.next_look = self.now.saturating_add(self.sweep.next_shard.map_or(rest, |_| 0));
    }

    /// Returns whether the shard is done.
    fn sweep_shard(&mut self, shard: usize) -> bool {
        self.entries.merge_freed_blocks();
        let (now, mut tickets) = (self.now, Vec::new());
        let keep = |entry: &mut Entry<K, A, X>| {
            if tickets.len() == TICKETS_PER_EVENT {
                return true;
            }
            if entry.is_dead(now) {
                tickets.extend(Some(entry.ticket).filter(|&ticket| ticket != NO_TICKET));
                self.keeper.forget(&entry.extra);
                return false;
            }
            entry.state.tidy(now);
            self.keeper.tidy(&mut entry.extra, &entry.state, now);
            true
        };
        self.entries.retain(shard, keep, |entry| self.hasher.hash_one(&entry.key));
        self.relax();
        // Highest first, so that the last in line is always one that is still there.
        tickets.sort_unstable();
        tickets.iter().rev().for_each(|&ticket| self.queues.release(ticket, &mut self.entries));
        tickets.len() < TICKETS_PER_EVENT
    }
}
