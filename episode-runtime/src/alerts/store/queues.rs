//! Whose turn it is: to alert, to be freed, or to be evicted.
//!
//! Entries move as the table grows, so they queue by *ticket*: a number below the
//! count of tickets, which with the key's hash finds the entry. A map with no waits
//! and plenty of room hands out none.

use super::Entry;
use super::ranking::{Rank, Ranking};
use super::shards::Shards;
use super::slab::Slab;
use crate::automaton::{Automaton, Due, State, Unit};

pub(super) const NO_TICKET: u32 = u32::MAX;
/// The rankings give memory back each time this many tickets have gone.
const TICKETS_PER_SHRINK: usize = 1024;
/// A step of [`Queues::prepare`] makes room for this many.
const TICKETS_PER_STEP: usize = 4096;

#[derive(Clone)]
pub(super) struct Queues {
    /// By ticket.
    hashes: Slab<u64>,
    /// By deadline, then by variant, then by last event.
    by_deadline: Ranking<u128>,
    /// Near the limit: by the first time at which the key is dead, and by its last event.
    crowded: Option<[Ranking<u64>; 2]>,
    /// Whether those two have room for every ticket. Until then they are empty.
    is_prepared: bool,
}

/// A key's hash and its ticket.
pub(super) type Turn = (u64, u32);

/// An entry's ticket, which is handed out if it has none.
#[inline(always)]
fn ticket(hashes: &mut Slab<u64>, ticket: &mut u32, hash: u64) -> usize {
    if *ticket == NO_TICKET {
        *ticket = hashes.len() as u32;
        hashes.push(hash);
    }
    *ticket as usize
}

impl Queues {
    pub const EMPTY: Self = Self {
        hashes: Slab::EMPTY,
        by_deadline: Ranking::EMPTY,
        crowded: None,
        is_prepared: false,
    };

    #[inline(always)]
    pub fn is_crowded(&self) -> bool {
        self.crowded.is_some()
    }

    pub fn set_crowded(&mut self, is_crowded: bool) {
        self.crowded = is_crowded.then_some([Ranking::EMPTY; 2]);
        self.is_prepared = false;
    }

    /// Grows the rankings of a crowded map, which one high ticket would otherwise do all
    /// at once. When this returns true, each key must be [ranked](Self::rank) anew.
    pub fn prepare<A: Automaton>(&mut self, steps: usize) -> bool {
        if let (Some([by_death, by_idleness]), false) = (&mut self.crowded, self.is_prepared) {
            let (tickets, most) = (self.hashes.len(), steps.saturating_mul(TICKETS_PER_STEP));
            self.is_prepared = by_idleness.grow(tickets, most)
                & (A::PLAN.unit == Unit::Events || by_death.grow(tickets, most));
        }
        self.is_prepared
    }

    /// Follows a change of the entry.
    #[inline(always)]
    pub fn rank<K, A: Automaton, X>(&mut self, entry: &mut Entry<K, A, X>, hash: u64) {
        if const { A::PLAN.waits > 0 } {
            let rank = entry.state.next_due().map_or(u128::NONE, |Due { deadline, variant }| {
                let tie = u64::from(variant) << 53 | entry.touched << 11 >> 11;
                u128::from(deadline) << 64 | u128::from(tie)
            });
            if rank != u128::NONE || entry.ticket != NO_TICKET {
                self.by_deadline.set(ticket(&mut self.hashes, &mut entry.ticket, hash), rank);
            }
        }
        if self.is_crowded() {
            self.rank_for_eviction(entry, hash);
        }
    }

    #[cold]
    fn rank_for_eviction<K, A: Automaton, X>(&mut self, entry: &mut Entry<K, A, X>, hash: u64) {
        let (Some([by_death, by_idleness]), true) = (&mut self.crowded, self.is_prepared) else {
            return;
        };
        let ticket = ticket(&mut self.hashes, &mut entry.ticket, hash);
        if A::PLAN.waits > 0 {
            // Keeps pace with the tickets, any of which may begin to wait.
            self.by_deadline.grow(self.hashes.len(), usize::MAX);
        }
        if A::PLAN.unit != Unit::Events {
            by_death.set(ticket, entry.state.live_until().map_or(0, |last| last.saturating_add(1)));
        }
        let waits = A::PLAN.waits > 0 && entry.state.next_due().is_some();
        by_idleness.set(ticket, u64::from(waits) << 63 | entry.touched);
    }

    /// ExtendsWith back the ticket of an entry that is gone, and gives it to the last in line.
    #[inline]
    pub fn release<K, A: Automaton, X>(
        &mut self,
        ticket: u32,
        entries: &mut Shards<Entry<K, A, X>>,
    ) {
        let Some(hash) = (ticket != NO_TICKET).then(|| self.hashes.pop()).flatten() else { return };
        let (ticket, last) = (ticket as usize, self.hashes.len());
        fn hand_down<R: Rank>(ranking: &mut Ranking<R>, last: usize, ticket: usize) {
            let rank = ranking.take(last);
            if ticket < last {
                ranking.set(ticket, rank);
            }
            if last.is_multiple_of(TICKETS_PER_SHRINK) {
                ranking.truncate(last);
            }
        }
        hand_down(&mut self.by_deadline, last, ticket);
        self.crowded.iter_mut().flatten().for_each(|ranking| hand_down(ranking, last, ticket));
        if ticket < last
            && let Some(entry) = entries.find_mut(hash, |entry| entry.ticket as usize == last)
        {
            (entry.ticket, self.hashes[ticket]) = (ticket as u32, hash);
        }
    }

    fn turn(&self, ticket: Option<usize>) -> Option<Turn> {
        ticket.map(|ticket| (self.hashes[ticket], ticket as u32))
    }

    /// No wait ends before this.
    pub fn earliest_deadline(&self) -> u64 {
        (self.by_deadline.bound() >> 64) as u64
    }

    #[inline]
    pub fn overdue(&mut self, now: u64) -> Option<Turn> {
        let ticket = self.by_deadline.least_below(u128::from(now) << 64);
        self.turn(ticket)
    }

    #[inline]
    pub fn dead(&mut self, now: u64) -> Option<Turn> {
        let ticket = self.crowded.as_mut()?[0].least_below(now.saturating_add(1));
        self.turn(ticket)
    }

    /// Keys that wait come last.
    #[inline]
    pub fn idlest(&mut self) -> Option<Turn> {
        let ticket = self.crowded.as_mut()?[1].least_below(u64::NONE);
        self.turn(ticket)
    }
}
