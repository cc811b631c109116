//! Whose turn it is: to alert, to be freed, or to be evicted.
//!
//! Entries move as the table grows, so they queue by *ticket*. A key gets one when it first
//! waits, or when the map is crowded, and keeps it for as long as it is stored.

use alloc::vec::Vec;

use super::EntryOf;
use crate::automaton::{Automaton, Due, State, Unit};
use crate::collections::{Arena, Priority, Ranking};

/// Beside a deadline and a variant, this many bits of a key's last event break ties.
const TIE_BITS: u32 = u64::BITS - u16::BITS;
/// Puts a key that is known to be overdue behind the others that wait.
const OVERDUE: u64 = 1 << 63;

pub(super) type Ticket = u32;

/// An entry's ticket, or its hash until it has one: the top bit tells which. Either way
/// the hash is at hand, so the user's `Hash` runs only to look a key up.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Handle(u32);

impl Handle {
    /// There are this many tickets.
    pub const IS_HASH: u32 = 1 << 31;

    #[inline(always)]
    pub fn from_hash(hash: u64) -> Self {
        Self((hash ^ hash >> 32) as u32 | Self::IS_HASH)
    }

    #[inline(always)]
    fn ticket(self) -> Option<Ticket> {
        Some(self.0).filter(|bits| bits & Self::IS_HASH == 0)
    }
}

impl From<Ticket> for Handle {
    fn from(ticket: Ticket) -> Self {
        Self(ticket)
    }
}

/// Invariant: `by_deadline` ranks just the keys with a wait that will alert.
#[derive(Clone)]
pub(super) struct Turns {
    /// By ticket.
    hashes: Arena<u32>,
    by_deadline: Ranking<u128>,
    /// Only a map that is nearly full pays for these on every event.
    pub crowd: Option<Crowd>,
}

/// Invariant: each key of the ranked shards, and any other that has changed since the map
/// became crowded, is either in `waiting` or else in `by_idleness`. If it can die, it is in `by_death`.
#[derive(Clone)]
pub(super) struct Crowd {
    pub ranked_shards: usize,
    /// By the first time at which the key is dead. An event window keeps no dead key.
    by_death: Ranking<u64>,
    /// These two go by the key's last event.
    by_idleness: Ranking<u64>,
    waiting: Ranking<u64>,
}

/// Ranks an entry when it is dropped, and so even if a change to the entry panics.
pub(super) struct Changing<'a, K, A: Automaton, H> {
    pub entry: &'a mut EntryOf<K, A, H>,
    pub turns: &'a mut Turns,
}

impl<K, A: Automaton, H> Drop for Changing<'_, K, A, H> {
    #[inline(always)]
    fn drop(&mut self) {
        self.turns.rank::<A, _, _>(self.entry);
    }
}

#[inline(always)]
fn deadline_priority<A: Automaton, K, H>(entry: &EntryOf<K, A, H>) -> u128 {
    entry.state.next_due().map_or(u128::NONE, |Due { deadline, variant }| {
        let tie = u64::from(variant) << TIE_BITS | entry.touched & ((1 << TIE_BITS) - 1);
        u128::from(deadline) << 64 | u128::from(tie)
    })
}

impl Crowd {
    pub const NEW: Self = Self {
        ranked_shards: 0,
        by_death: Ranking::EMPTY,
        by_idleness: Ranking::EMPTY,
        waiting: Ranking::EMPTY,
    };

    #[inline]
    fn set<A: Automaton>(&mut self, ticket: Ticket, [death, idleness, waiting]: [u64; 3]) {
        self.by_death.set(ticket, death);
        self.by_idleness.set(ticket, idleness);
        if A::PLAN.waits > 0 {
            self.waiting.set(ticket, waiting);
        }
    }
}

impl Turns {
    pub const EMPTY: Self = Self { hashes: Arena::EMPTY, by_deadline: Ranking::EMPTY, crowd: None };

    #[inline(always)]
    pub fn hash(&self, handle: Handle) -> u32 {
        handle.ticket().and_then(|ticket| self.hashes.get(ticket).copied()).unwrap_or(handle.0)
    }

    /// Hands one out if there is none yet.
    #[inline(always)]
    fn ticket(&mut self, handle: &mut Handle) -> Ticket {
        if handle.ticket().is_none() {
            *handle = self.hashes.insert(handle.0).into();
        }
        handle.0
    }

    /// Follows a change of the entry.
    #[inline(always)]
    pub fn rank<A: Automaton, K, H>(&mut self, entry: &mut EntryOf<K, A, H>) {
        if const { A::PLAN.waits > 0 } {
            match deadline_priority::<A, _, _>(entry) {
                u128::NONE => entry
                    .handle
                    .ticket()
                    .into_iter()
                    .for_each(|ticket| self.by_deadline.withdraw(ticket)),
                priority => {
                    let ticket = self.ticket(&mut entry.handle);
                    self.by_deadline.set(ticket, priority);
                }
            }
        }
        if self.crowd.is_some() {
            self.rank_for_eviction::<A, _, _>(entry);
        }
    }

    #[cold]
    fn rank_for_eviction<A: Automaton, K, H>(&mut self, entry: &mut EntryOf<K, A, H>) {
        // One that waits out a `for` dies if that comes to nothing.
        let death = || entry.state.live_until().map_or(0, |last| last.saturating_add(1));
        let priorities = if A::PLAN.unit == Unit::Events {
            [u64::NONE, entry.touched, u64::NONE]
        } else if entry.state.is_awaited() {
            [death(), u64::NONE, entry.touched]
        } else {
            [death(), entry.touched, u64::NONE]
        };
        let ticket = self.ticket(&mut entry.handle);
        self.crowd.iter_mut().for_each(|crowd| crowd.set::<A>(ticket, priorities));
    }

    /// Ranks keys for eviction. Tickets that lie far apart each take new memory, so it may
    /// stop early to keep the pause short, and then returns false.
    pub fn rank_all<'a, A: Automaton, K: 'a, H: 'a>(
        &mut self,
        entries: impl Iterator<Item = &'a mut EntryOf<K, A, H>>,
    ) -> bool {
        const MOST_GROWTH: u32 = 1 << 16;
        let grown = |turns: &Self| {
            let rankings =
                turns.crowd.iter().flat_map(|own| [&own.by_death, &own.by_idleness, &own.waiting]);
            rankings.map(Ranking::grown).fold(0, usize::wrapping_add)
        };
        // With tickets in order of age, the evictions of a flood share their cache lines.
        // Sorting their numbers lets all enums share the code of the sort.
        let mut entries = Vec::from_iter(entries);
        let mut order = Vec::from_iter(entries.iter().map(|entry| entry.touched).zip(0_usize..));
        order.sort_unstable();
        let before = grown(self);
        order.into_iter().all(|(_, number)| {
            self.rank_for_eviction::<A, _, _>(entries[number]);
            (grown(self).wrapping_sub(before) as u32) < MOST_GROWTH
        })
    }

    /// Follows the removal of a key.
    #[inline]
    pub fn withdraw<A: Automaton>(&mut self, handle: Handle) {
        let Some(ticket) = handle.ticket() else { return };
        if const { A::PLAN.waits > 0 } {
            self.by_deadline.withdraw(ticket);
        }
        self.crowd.iter_mut().for_each(|crowd| crowd.set::<A>(ticket, [u64::NONE; 3]));
        self.hashes.remove(ticket);
    }

    pub fn shrink(&mut self) {
        self.by_deadline.shrink();
    }

    /// No wait that will alert ends before this.
    pub fn earliest_deadline(&self) -> u64 {
        (self.by_deadline.bound() >> 64) as u64
    }

    /// The first wait of any key that is overdue.
    #[inline]
    pub fn overdue(&mut self, now: u64) -> Option<Due> {
        let least = self.by_deadline.least_below(u128::from(now) << 64)?;
        Some(Due { deadline: (least >> 64) as u64, variant: (least as u64 >> TIE_BITS) as u16 })
    }

    /// The key whose wait ends first.
    #[inline]
    pub fn first_due(&mut self) -> Option<Ticket> {
        self.by_deadline.winner_below(u128::NONE)
    }

    pub fn dead(&mut self, now: u64) -> Option<Ticket> {
        self.crowd.as_mut()?.by_death.winner_below(now.saturating_add(1))
    }

    /// The live key to evict, which is the one idle longest, with two exceptions. Keys that
    /// wait, or are active, go last while they take at most seven eighths of the limit, and otherwise first.
    /// Overdue keys go last of all: `None` if it would take too long to find another.
    pub fn victim(&mut self, now: u64, limit: usize) -> Option<Ticket> {
        /// Setting this many overdue keys aside takes about a fifth of a millisecond.
        const MOST_SET_ASIDE: usize = 1024;
        let Crowd { by_idleness, waiting, .. } = self.crowd.as_mut()?;
        if waiting.count() <= limit - limit.div_ceil(8)
            && let Some(idlest) = by_idleness.winner_below(u64::NONE)
        {
            return Some(idlest);
        }
        for _ in 0..MOST_SET_ASIDE {
            let Some(ticket) = waiting.winner_below(OVERDUE) else {
                return by_idleness
                    .winner_below(u64::NONE)
                    .or_else(|| waiting.winner_below(u64::NONE));
            };
            if self.by_deadline.get(ticket) >> 64 >= now.into() {
                return Some(ticket);
            }
            waiting.set(ticket, waiting.get(ticket) | OVERDUE);
        }
        by_idleness.winner_below(u64::NONE)
    }

    pub fn agree_with<'a, A: Automaton, K: 'a, H: 'a>(
        &self,
        mut entries: impl Iterator<Item = &'a EntryOf<K, A, H>>,
    ) -> bool {
        let mut tickets = 0;
        let agree = entries.all(|entry| {
            let priority = deadline_priority::<A, _, _>(entry);
            let Some(ticket) = entry.handle.ticket() else { return priority == u128::NONE };
            tickets += 1;
            self.by_deadline.get(ticket) == priority
        });
        agree && self.hashes.is_consistent() && tickets == self.hashes.len()
    }
}
