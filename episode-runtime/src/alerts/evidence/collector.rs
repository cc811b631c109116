//! Freeing the links that no chain uses, a shard with each event.
//!
//! Once the young generation is large enough, the chains that still begin in the old one
//! are moved, and the old one is given up whole. By then most have ended, so few links move.

use super::Evidence;
use super::log::{Log, MOST_LINKS};
use crate::alerts::store::{Entries, Keeper};
use crate::automaton::{Automaton, Heads};

/// A collection waits for this many new links for each chain that the last one looked
/// at, or for each link that it moved, whichever is longer.
const LINKS_PER_CHAIN: usize = 4;
const LINKS_PER_MOVE: usize = 3;
/// It comes this many times sooner if the whole old generation is past its window.
const HASTE: usize = 8;
/// Whether one is due is asked after this many new links, and it takes no fewer.
const FEWEST_LINKS: usize = 64;
/// Each move takes a cache miss, so an event goes on to no further key after this many.
const MOVES_PER_EVENT: usize = 2048;

#[derive(Clone, Copy)]
pub(super) struct Collector {
    under_way: Option<Progress>,
    /// The clock and the number of keys when the last collection ended.
    ended_at: u64,
    keys: usize,
    /// How many new links pay for the next, if the keys are as many.
    price: usize,
    /// There is nothing to do until the young links are this many, or a key goes.
    pub next_look: usize,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    next_shard: usize,
    chains: usize,
    moves: usize,
}

impl Collector {
    pub const NEW: Self = Self { under_way: None, ended_at: 0, keys: 0, price: 0, next_look: 0 };
}

impl<N> Evidence<N> {
    #[cold]
    pub(super) fn collect<K, A: Automaton>(
        &mut self,
        entries: &mut Entries<K, A, A::Heads>,
        now: u64,
    ) {
        let keys = entries.len();
        self.collector.next_look = 0;
        let begun = || self.is_due::<A>(keys, now).then(Progress::default);
        let Some(mut progress) = self.collector.under_way.or_else(begun) else {
            if !self.log.trim() {
                if keys == 0 {
                    self.log = Log::EMPTY;
                }
                self.collector.next_look = self.log.young_len + FEWEST_LINKS;
            }
            return;
        };
        // A shard that splits meanwhile puts its other half last, so no key is missed.
        if progress.next_shard < entries.shards() {
            self.rescue_shard(entries, &mut progress, now);
        }
        self.collector.under_way = Some(progress);
        if progress.next_shard == entries.shards() {
            self.log.turn_over();
            let price = (progress.chains.saturating_mul(LINKS_PER_CHAIN))
                .max(progress.moves.saturating_mul(LINKS_PER_MOVE));
            self.collector = Collector { ended_at: now, keys, price, ..Collector::NEW };
        }
    }

    fn is_due<A: Automaton>(&self, keys: usize, now: u64) -> bool {
        let Collector { ended_at, keys: keys_then, price, .. } = self.collector;
        // The keys of then may have been unusually busy, so new ones count for one chain each.
        let price = match keys.checked_sub(keys_then) {
            Some(new) => price.saturating_add(new.saturating_mul(LINKS_PER_CHAIN)),
            None => ((price as u64).saturating_mul(keys as u64) / keys_then as u64) as usize,
        };
        let price = price.clamp(FEWEST_LINKS, MOST_LINKS / 4);
        let has_expired = now - ended_at > const { A::PLAN.longest_life() };
        let hastened = if has_expired { (price / HASTE).max(FEWEST_LINKS) } else { price };
        // When most keys have gone, their memory does not wait for new links.
        self.log.young_len >= hastened || self.log.old_len / 4 > price
    }

    fn rescue_shard<K, A: Automaton>(
        &mut self,
        entries: &mut Entries<K, A, A::Heads>,
        progress: &mut Progress,
        now: u64,
    ) {
        entries.merge_freed_blocks();
        let (links_before, mut chains) = (self.log.young_len, 0);
        let is_done = entries.shard_mut(progress.next_shard).all(|entry| {
            let mut has_old = false;
            entry.extra.each(|_, head| {
                chains += 1;
                has_old |= self.log.has_old_root(head);
            });
            if has_old {
                Keeper::<A, _>::tidy(self, &mut entry.extra, &entry.state, now);
                entry.extra.update(|_, head| self.log.rescue(head));
            }
            self.log.young_len - links_before < MOVES_PER_EVENT
        });
        progress.moves += self.log.young_len - links_before;
        if is_done {
            progress.next_shard += 1;
            progress.chains += chains;
        }
    }
}
