//! The state of a time window.

use super::State;
use crate::plan::Plan;

/// For each node, the event that its latest occurrence starts on; then, for
/// each gate, the event of its last alert.
///
/// Times may tie, so each of these events also has a *rank* in the order of
/// arrival. Rank 0 means that there is no such event.
#[derive(Clone, Copy, Debug)]
pub struct Starts<R, const SLOTS: usize> {
    times: [u64; SLOTS],
    ranks: [R; SLOTS],
    /// The rank of the current event.
    latest: R,
}

pub trait Rank: Copy + Ord + Send + Sync + 'static {
    const NONE: Self;
    const MAX: Self;
    fn next(self) -> Self;
}

macro_rules! ranks {
    ($($rank:ty)*) => {$(
        impl Rank for $rank {
            const NONE: Self = 0;
            const MAX: Self = Self::MAX;

            #[inline(always)]
            fn next(self) -> Self {
                self + 1
            }
        }
    )*};
}
ranks!(u8 u16);

impl<R: Rank, const SLOTS: usize> Starts<R, SLOTS> {
    pub const EMPTY: Self = Self { times: [0; SLOTS], ranks: [R::NONE; SLOTS], latest: R::NONE };

    /// A branch beats a select here. It depends on the event alone, so it resolves
    /// while a key's state is still on its way from memory, and most nodes do nothing.
    #[inline(always)]
    fn set(&mut self, condition: bool, slot: usize, time: u64, rank: R) {
        if condition {
            (self.times[slot], self.ranks[slot]) = (time, rank);
        }
    }

    #[inline(always)]
    pub fn start(&mut self, matched: bool, slot: usize, now: u64) {
        self.set(matched, slot, now, self.latest);
    }

    #[inline(always)]
    pub fn inherit(&mut self, matched: bool, slot: usize, parent: usize) {
        self.set(matched, slot, self.times[parent], self.ranks[parent]);
    }

    /// For a parent that a barred event may have ended.
    #[inline(always)]
    pub fn inherit_live(&mut self, matched: bool, slot: usize, parent: usize) {
        self.inherit(matched && self.ranks[parent] != R::NONE, slot, parent);
    }

    #[inline(always)]
    pub fn bar(&mut self, matched: bool, slot: usize) {
        self.set(matched, slot, 0, R::NONE);
    }

    /// The rank of the earliest start among the episodes that the target needs.
    #[inline(always)]
    fn rank(&self, plan: &Plan, target: usize) -> R {
        plan.ends_of(target).fold(R::MAX, |earliest, slot| self.ranks[slot].min(earliest))
    }

    /// Only the order of ranks matters, so closing the gaps between them frees
    /// all but `SLOTS` of the values.
    #[cold]
    fn renumber(&mut self) {
        self.latest = R::NONE;
        while let Some(&lowest) = self.ranks.iter().filter(|&&rank| rank > self.latest).min() {
            self.latest = self.latest.next();
            self.ranks
                .iter_mut()
                .filter(|rank| **rank == lowest)
                .for_each(|rank| *rank = self.latest);
        }
    }
}

/// Marks the state of a time window.
pub trait Timed: State<Clock = u64> {}

impl<R: Rank, const SLOTS: usize> Timed for Starts<R, SLOTS> {}

impl<R: Rank, const SLOTS: usize> State for Starts<R, SLOTS> {
    type Clock = u64;
    const EPOCH: u64 = 0;

    #[inline(always)]
    fn tick(&mut self) {
        if self.latest == R::MAX {
            self.renumber();
        }
        self.latest = self.latest.next();
    }

    #[inline(always)]
    fn any_moved(&self, before: &Self, plan: &Plan) -> bool {
        let ends = plan.ends.iter().map(|&slot| usize::from(slot));
        ends.fold(false, |any, slot| any | (self.ranks[slot] > before.ranks[slot]))
    }

    #[inline(always)]
    fn moved(&self, before: &Self, plan: &Plan, target: usize) -> bool {
        self.rank(plan, target) > before.rank(plan, target)
    }

    #[inline(always)]
    fn span(&self, plan: &Plan, target: usize, now: u64) -> u64 {
        now - plan.ends_of(target).fold(now, |earliest, slot| self.times[slot].min(earliest))
    }

    #[inline(always)]
    fn fits(&self, plan: &Plan, target: usize, now: u64) -> bool {
        (self.rank(plan, target) != R::NONE) & (self.span(plan, target, now) <= plan.window)
    }

    #[inline(always)]
    fn admit(&mut self, plan: &Plan, target: usize, gate: usize, now: u64) -> bool {
        let (options, alert) = (&plan.gates[gate], plan.nodes + gate);
        let cooled = self.ranks[alert] == R::NONE || now - self.times[alert] >= options.cooldown;
        let admitted = cooled && (options.overlap || self.rank(plan, target) > self.ranks[alert]);
        self.start(admitted, alert, now);
        admitted
    }

    #[inline(always)]
    fn live_until(&self, plan: &Plan) -> Option<u64> {
        let mut last = None;
        for slot in 0..SLOTS {
            let lasts = match slot.checked_sub(plan.nodes) {
                None => Some(plan.window),
                Some(gate) => plan.gates[gate].cooldown.checked_sub(1),
            };
            let lasts = lasts.filter(|_| self.ranks[slot] != R::NONE);
            last = last.max(lasts.map(|lasts| self.times[slot].saturating_add(lasts)));
        }
        last
    }
}
