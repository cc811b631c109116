//! Staying within the limit on keys.

use core::hash::{BuildHasher, Hash};

use super::{Keeper, Store};
use crate::automaton::Automaton;

/// Keys are ranked for eviction once the room left is this small a part of the limit.
/// Each new key then ranks a shard, so all are ranked long before room runs out.
const CROWDED: usize = 64;
/// They no longer are once this part of the limit is free.
const ROOMY: usize = 4;

impl<K: Hash + Eq, A: Automaton, X, P: Keeper<A, X>, S: BuildHasher> Store<K, A, X, P, S> {
    /// Gets ready for one more key. Returns false if there is no room even for one.
    #[inline]
    pub(super) fn make_room(&mut self) -> bool {
        // Tickets have 32 bits.
        let limit = self.limit.min(u32::MAX as usize);
        let room = limit.saturating_sub(self.entries.len());
        if room <= limit / CROWDED {
            self.rank_shards(if room == 0 { usize::MAX } else { 1 });
        }
        if room > 0 {
            return true;
        }
        let dead = self.queues.dead(self.now);
        self.evicted = self.evicted.saturating_add(dead.is_none().into());
        let victim = dead.or_else(|| self.queues.idlest());
        victim
            .and_then(|(hash, ticket)| self.take_out(hash, |entry| entry.ticket == ticket))
            .is_some()
    }

    #[inline]
    fn rank_shards(&mut self, most: usize) {
        if !self.queues.is_crowded() {
            self.queues.set_crowded(true);
            self.ranked_shards = 0;
        }
        if !self.queues.prepare::<A>(most) {
            return;
        }
        for shard in (self.ranked_shards..self.entries.shards()).take(most) {
            for entry in self.entries.shard_mut(shard) {
                self.queues.rank(entry, self.hasher.hash_one(&entry.key));
            }
            self.ranked_shards = shard + 1;
        }
    }

    /// Follows the removal of some keys.
    #[inline]
    pub(super) fn relax(&mut self) {
        if self.queues.is_crowded() && self.entries.len() + 1 < self.limit - self.limit / ROOMY {
            self.queues.set_crowded(false);
        }
    }
}
