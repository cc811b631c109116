//! Staying within the limit on keys.

use super::Store;
use super::turns::{Crowd, Handle};
use crate::automaton::{Automaton, Optional};
use crate::maps::evidence::Heads;

/// Keys are ranked for eviction once the room left is this small a part of the limit.
const CROWDED: usize = 64;
/// They no longer are once this part of the limit is free.
const ROOMY: usize = 4;

impl<K, A: Automaton, H: Optional<Heads<A::PerSlot>>, N, S> Store<K, A, H, N, S> {
    /// Each key may need a ticket.
    fn limit(&self) -> usize {
        self.books.limit.min(usize::try_from(Handle::IS_HASH).unwrap_or(usize::MAX))
    }

    /// Takes time in proportion to the number of keys, unless the limit is well above it.
    pub fn set_limit(&mut self, limit: usize) {
        while self.entries.len() > limit {
            // A key at a time, so that the map stays crowded, and within its limit.
            self.books.limit = self.entries.len();
            self.rank_shards();
            self.evict(limit);
        }
        self.books.limit = limit;
        self.rank_shards();
        self.relax();
    }

    /// Gets ready for one more key. Returns false if that is the one to be dropped.
    #[inline]
    pub(super) fn make_room(&mut self) -> bool {
        self.rank_shards();
        let has_room = self.entries.len() < self.limit() || self.evict(self.limit());
        self.books.evicted = self.books.evicted.saturating_add((!has_room).into());
        has_room
    }

    /// Frees a dead key, or else drops a live one. Returns false if it found neither.
    fn evict(&mut self, limit: usize) -> bool {
        let dead = self.turns.dead(self.now());
        let Some(ticket) = dead.or_else(|| self.turns.victim(self.now(), limit)) else {
            return false;
        };
        self.books.evicted = self.books.evicted.saturating_add(dead.is_none().into());
        self.place_of(ticket).and_then(|place| self.take_out(place)).is_some()
    }

    /// Ranks as large a part of the shards as is gone of the last room, so that the work is
    /// spread over many new keys, and is done when room runs out.
    #[inline]
    fn rank_shards(&mut self) {
        let (room, last_room) = (self.limit() - self.entries.len(), self.limit() / CROWDED);
        if room > last_room {
            return;
        }
        let shards = self.entries.shards();
        let due = shards.saturating_sub(room.div_ceil(last_room.div_ceil(shards.max(1)).max(1)));
        // A shard that splits puts its other half last, so no key is missed.
        while let shard = self.turns.crowd.get_or_insert(Crowd::NEW).ranked_shards
            && shard < due
        {
            if self.turns.rank_all::<A, _, _>(self.entries.shard_mut(shard)) {
                self.turns.crowd.iter_mut().for_each(|crowd| crowd.ranked_shards += 1);
            } else if room > 0 {
                return;
            }
        }
    }

    /// Follows the removal of a key, or a higher limit.
    #[inline]
    pub(super) fn relax(&mut self) {
        if self.turns.crowd.is_some()
            && self.entries.len() + 1 < self.limit() - self.limit() / ROOMY
        {
            self.turns.crowd = None;
        }
    }
}
