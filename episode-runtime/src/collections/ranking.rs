//! Which id has the least priority: a tournament, whose size follows the ids and not how
//! often their priorities change.
//!
//! Changes are made in batches, which makes a wait over a million keys about 1.4 times as fast.

use alloc::vec;
use alloc::vec::Vec;

const FAN: usize = 16;
/// The ids of one block have a tournament to themselves, so that growing moves little.
const BLOCK: usize = 4096;

/// This many changes are made together, so that their cache misses overlap.
const BATCH: usize = 32;

pub(crate) trait Priority: Copy + Ord {
    /// That of an id that does not compete.
    const NONE: Self;
}

impl Priority for u64 {
    const NONE: Self = Self::MAX;
}

impl Priority for u128 {
    const NONE: Self = Self::MAX;
}

/// Invariant: each level after the first holds the least of each group of the level
/// before, the last level is at most one group, and `least` is the least of that.
#[derive(Clone)]
struct Tournament<P> {
    levels: Vec<Vec<[P; FAN]>>,
    least: P,
}

#[inline(always)]
fn least<P: Priority>(group: &[P; FAN]) -> P {
    group
        .iter()
        .fold(P::NONE, |least, &own| core::hint::select_unpredictable(own < least, own, least))
}

impl<P: Priority> Tournament<P> {
    const EMPTY: Self = Self { levels: Vec::new(), least: P::NONE };

    #[inline(always)]
    fn get(&self, place: usize) -> Option<P> {
        Some(self.levels.first()?.get(place / FAN)?[place % FAN])
    }

    #[cold]
    fn make_room_for(&mut self, mut place: usize) {
        for height in 0.. {
            if height == self.levels.len() {
                let mut top = [P::NONE; FAN];
                top[0] = self.least;
                self.levels.push(vec![top]);
            }
            place /= FAN;
            if self.levels[height].len() <= place {
                self.levels[height].resize(place + 1, [P::NONE; FAN]);
            }
            if place == 0 {
                break;
            }
        }
    }

    /// Returns the priority that was there. There must be room for `place`.
    #[inline(always)]
    fn set(&mut self, mut place: usize, mut new: P) -> P {
        let replaced = self.get(place).unwrap_or(P::NONE);
        let mut levels = &mut self.levels[..];
        while let [level, above @ ..] = levels {
            let group = &mut level[place / FAN];
            let old = core::mem::replace(&mut group[place % FAN], new);
            place /= FAN;
            let was_least = above.first().map_or(self.least, |next| next[place / FAN][place % FAN]);
            if new >= was_least {
                if old != was_least || old == new {
                    return replaced;
                }
                new = least(group);
            }
            levels = above;
        }
        self.least = new;
        replaced
    }

    fn winner(&self) -> Option<usize> {
        self.levels.iter().rev().try_fold(0, |group, level| {
            let is_least =
                |bits, (place, own): (usize, &P)| bits | u32::from(*own == self.least) << place;
            let places = level[group].iter().enumerate().fold(0, is_least);
            debug_assert!(places != 0, "a group does not hold its least");
            (places != 0).then(|| group * FAN + places.trailing_zeros() as usize)
        })
    }
}

/// Invariants: `finals` holds the least of each block, and `len` counts the ids that compete
/// there. `bound` is the least of `finals` and of the pending changes, whose blocks have room.
#[derive(Clone)]
pub(crate) struct Ranking<P> {
    blocks: Vec<Tournament<P>>,
    finals: Tournament<P>,
    len: usize,
    pending: Vec<(u32, P)>,
    bound: P,
    /// How many ids it has made room for so far.
    grown: usize,
}

impl<P: Priority> Ranking<P> {
    pub const EMPTY: Self = Self {
        blocks: Vec::new(),
        finals: Tournament::EMPTY,
        len: 0,
        pending: Vec::new(),
        bound: P::NONE,
        grown: 0,
    };

    /// No priority is less than this.
    #[inline(always)]
    pub fn bound(&self) -> P {
        self.bound
    }

    pub fn get(&self, id: u32) -> P {
        let pending = self.pending.iter().rfind(|&&(own, _)| own == id);
        pending.map_or_else(|| self.settled(id).unwrap_or(P::NONE), |&(_, priority)| priority)
    }

    #[inline(always)]
    fn settled(&self, id: u32) -> Option<P> {
        self.blocks.get(id as usize / BLOCK)?.get(id as usize % BLOCK)
    }

    #[cold]
    fn make_room_for(&mut self, id: u32) {
        let number = id as usize / BLOCK;
        if number >= self.blocks.len() {
            self.blocks.resize(number + 1, Tournament::EMPTY);
            self.finals.make_room_for(number);
        }
        let (block, place) = (&mut self.blocks[number], id as usize % BLOCK);
        self.grown = self.grown.wrapping_add(
            place + FAN - block.levels.first().map_or(0, |groups| groups.len() * FAN),
        );
        block.make_room_for(place);
    }

    #[inline(always)]
    pub fn set(&mut self, id: u32, priority: P) {
        if self.settled(id).is_none() {
            if priority == P::NONE {
                return;
            }
            self.make_room_for(id);
        }
        if priority < self.bound {
            self.bound = priority;
        }
        self.pending.push((id, priority));
        if self.pending.len() == BATCH {
            self.settle();
        }
    }

    /// Sets `NONE` at once, so that the bound is `NONE` too when the last id has gone.
    #[inline]
    pub fn withdraw(&mut self, id: u32) {
        if self.get(id) != P::NONE {
            self.set(id, P::NONE);
            self.settle();
        }
    }

    #[inline(never)]
    fn settle(&mut self) {
        // A loop with nothing else in it has the most cache misses under way at once.
        self.pending.iter().for_each(|&(id, _)| _ = core::hint::black_box(self.settled(id)));
        for (id, priority) in self.pending.drain(..) {
            let number = id as usize / BLOCK;
            let block = &mut self.blocks[number];
            let (was_least, old) = (block.least, block.set(id as usize % BLOCK, priority));
            self.len = self.len + usize::from(priority != P::NONE) - usize::from(old != P::NONE);
            if block.least != was_least {
                self.finals.set(number, block.least);
            }
        }
        self.bound = self.finals.least;
    }

    pub fn grown(&self) -> usize {
        self.grown
    }

    /// How many ids compete.
    pub fn count(&mut self) -> usize {
        self.settle();
        self.len
    }

    /// The least priority, if it is below `limit`.
    #[inline]
    pub fn least_below(&mut self, limit: P) -> Option<P> {
        if self.bound < limit && !self.pending.is_empty() {
            self.settle();
        }
        Some(self.bound).filter(|&least| least < limit)
    }

    /// An id with that priority.
    #[inline]
    pub fn winner_below(&mut self, limit: P) -> Option<u32> {
        let number = self.least_below(limit).and_then(|_| self.finals.winner())?;
        Some((number * BLOCK + self.blocks[number].winner()?) as u32)
    }

    /// Gives back the memory of a few blocks in which no id competes.
    pub fn shrink(&mut self) {
        self.settle();
        let is_idle =
            |block: &&mut Tournament<P>| block.least == P::NONE && !block.levels.is_empty();
        self.blocks.iter_mut().filter(is_idle).take(4).for_each(|block| *block = Tournament::EMPTY);
    }
}

#[test]
fn the_winner_has_the_least_priority() {
    for ids in [1, 9, 70, 5000, 300_000] {
        let (mut random, mut ranking) = (fastrand::Rng::with_seed(ids.into()), Ranking::EMPTY);
        let mut model = alloc::collections::BTreeSet::<(u64, u32)>::new();
        for round in 0..10_000 {
            let is_draining = round / 2500 % 2 == 1;
            let id = (is_draining || random.u8(..40) == 0)
                .then(|| ranking.winner_below(u64::NONE))
                .flatten();
            let id = id.unwrap_or(random.u32(..ids));
            let new =
                if is_draining || random.u8(..5) == 0 { u64::NONE } else { random.u64(..200) };
            assert_eq!(model.remove(&(ranking.get(id), id)), ranking.get(id) != u64::NONE);
            model.extend((new != u64::NONE).then_some((new, id)));
            if new == u64::NONE && random.bool() {
                ranking.withdraw(id);
            } else {
                ranking.set(id, new);
            }
            if round % 50 == 0 {
                ranking.shrink();
            }
            assert!(model.first().is_none_or(|first| ranking.bound() <= first.0));
            if round % 47 == 0 {
                let first = model.first().copied().filter(|first| first.0 < 9);
                assert_eq!(ranking.least_below(9).zip(ranking.winner_below(9)), first);
                assert_eq!(ranking.count(), model.len());
            }
        }
    }
}
