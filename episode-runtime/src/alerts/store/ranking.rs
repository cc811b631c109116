//! Which ticket has the least rank: a tournament.
//!
//! Its size follows the number of tickets, however often their ranks change. Changes
//! are passed up in batches, whose cache misses overlap.

use alloc::vec::Vec;

use super::slab::Slab;
use crate::scan::{CACHE_LINE, fetch};

const FAN: usize = 16;
/// Settling this many changes takes some microseconds.
const BATCH: usize = 64;

pub(super) trait Rank: Copy + Ord {
    /// The rank of a ticket that does not compete.
    const NONE: Self;
}

impl Rank for u64 {
    const NONE: Self = Self::MAX;
}

impl Rank for u128 {
    const NONE: Self = Self::MAX;
}

#[derive(Clone)]
pub(super) struct Ranking<R> {
    /// Groups of ranks: those of the tickets, then the least of each of those groups,
    /// and so on up to a single group.
    levels: Vec<Slab<[R; FAN]>>,
    /// The new ranks that are not yet in their groups. None of them is `NONE`.
    changes: Vec<(usize, R)>,
    /// The groups of tickets whose changes are not yet passed up.
    stale: Vec<usize>,
    /// No rank is less than this.
    bound: R,
    competing: usize,
}

#[inline(always)]
fn least<R: Rank>(group: &[R; FAN]) -> R {
    group
        .iter()
        .fold(R::NONE, |least, &rank| core::hint::select_unpredictable(rank < least, rank, least))
}

impl<R: Rank> Ranking<R> {
    pub const EMPTY: Self = Self {
        levels: Vec::new(),
        changes: Vec::new(),
        stale: Vec::new(),
        bound: R::NONE,
        competing: 0,
    };

    #[inline]
    pub fn bound(&self) -> R {
        if self.competing == 0 && self.changes.is_empty() { R::NONE } else { self.bound }
    }

    fn has_room_for(&self, ticket: usize) -> bool {
        self.levels.first().is_some_and(|groups| ticket / FAN < groups.len())
    }

    #[inline]
    pub fn set(&mut self, ticket: usize, rank: R) {
        if rank == R::NONE {
            self.take(ticket);
            return;
        }
        // Unlike `min`, a branch does not hold up the next event until this rank is known.
        if rank < self.bound {
            core::hint::cold_path();
            self.bound = rank;
        }
        self.changes.push((ticket, rank));
        if self.changes.len() == BATCH {
            self.settle();
        }
    }

    /// ExtendsWith a ticket out of the competition, and returns its rank.
    pub fn take(&mut self, ticket: usize) -> R {
        self.make_changes();
        let rank = if self.has_room_for(ticket) { self.replace(ticket, R::NONE) } else { R::NONE };
        if self.stale.len() >= BATCH {
            self.settle();
        }
        rank
    }

    #[inline]
    fn make_changes(&mut self) {
        // A loop with nothing else in it has the most cache misses under way at once.
        if let [ranks, leasts, ..] = &self.levels[..] {
            for &(ticket, _) in &self.changes {
                for (level, place) in [(ranks, ticket), (leasts, ticket / FAN)] {
                    level.get(place / FAN).inspect(|group| fetch(&group[place % FAN]));
                }
            }
        }
        for index in 0..self.changes.len() {
            let (ticket, rank) = self.changes[index];
            if !self.has_room_for(ticket) {
                self.fit(ticket + 1);
            }
            self.replace(ticket, rank);
        }
        self.changes.clear();
    }

    #[inline(always)]
    fn replace(&mut self, ticket: usize, rank: R) -> R {
        let old = core::mem::replace(&mut self.levels[0][ticket / FAN][ticket % FAN], rank);
        self.competing =
            self.competing + usize::from(rank != R::NONE) - usize::from(old != R::NONE);
        let group = ticket / FAN;
        let least = self.levels.get(1).map_or(R::NONE, |level| level[group / FAN][group % FAN]);
        if (old == least || rank < least) && self.stale.last() != Some(&group) {
            let ranks = &self.levels[0][group];
            ranks.iter().step_by(CACHE_LINE / size_of::<R>()).chain(ranks.last()).for_each(fetch);
            self.stale.push(group);
        }
        old
    }

    /// Makes room for `tickets`, but for no more than `most` new ones. Returns whether all fit.
    pub fn grow(&mut self, tickets: usize, most: usize) -> bool {
        let room = self.levels.first().map_or(0, |groups| groups.len() * FAN);
        let reach = room.saturating_add(most);
        if room < tickets {
            self.fit(tickets.min(reach));
        }
        tickets <= reach
    }

    /// Gives back the memory of the tickets from `len` on, none of which is competing.
    pub fn truncate(&mut self, len: usize) {
        self.settle();
        if self.has_room_for(len) {
            self.fit(len);
        }
    }

    fn fit(&mut self, tickets: usize) {
        let (mut groups, mut height) = (tickets, 0);
        while groups > 1 || height == 0 && groups > 0 {
            groups = groups.div_ceil(FAN);
            if height == self.levels.len() {
                let (mut level, mut top) = (Slab::EMPTY, [R::NONE; FAN]);
                top[0] = self.levels.last().map_or(R::NONE, |below| least(&below[0]));
                level.push(top);
                self.levels.push(level);
            }
            self.levels[height].resize(groups, [R::NONE; FAN]);
            height += 1;
        }
        self.levels.truncate(height);
        if height > 1 {
            // All that it can need, so that a map's memory does not vary with its hash seed.
            self.stale.reserve_exact((2 * BATCH).saturating_sub(self.stale.len()));
        }
    }

    #[inline(never)]
    fn settle(&mut self) {
        self.make_changes();
        for mut group in self.stale.drain(..) {
            for height in 1..self.levels.len() {
                let rank = least(&self.levels[height - 1][group]);
                if core::mem::replace(&mut self.levels[height][group / FAN][group % FAN], rank)
                    == rank
                {
                    break;
                }
                group /= FAN;
            }
        }
        self.bound = self.levels.last().map_or(R::NONE, |top| least(&top[0]));
    }

    /// A ticket with the least rank, if that is less than `limit`.
    #[inline]
    pub fn least_below(&mut self, limit: R) -> Option<usize> {
        if self.bound() < limit {
            self.settle();
        }
        let least = Some(self.bound()).filter(|&least| least < limit)?;
        let descend = |group: usize, level: &Slab<[R; FAN]>| {
            Some(group * FAN + level[group].iter().position(|&rank| rank == least)?)
        };
        self.levels.iter().rev().try_fold(0, descend)
    }
}
