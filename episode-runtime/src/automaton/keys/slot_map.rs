//! A value for each of the few slots that are in use.
//!
//! Three shortcuts stand before the binary search. The filter makes a map with many rules about
//! twice as fast, and leaving a few entries unsorted makes it 1.5 times as fast once its keys
//! outgrow the cache. The look at the slot's own index makes a long repeat six times as fast.

use alloc::vec::Vec;

use crate::automaton::{BitSet, Zero};

const FILTER_BITS: usize = 128;
/// Up to this many entries are in no order, so that adding one reads no other.
const MOST_UNSORTED: usize = 32;

/// Invariants: no slot is there twice, more than `MOST_UNSORTED` entries are sorted, and the
/// filter has the bit of each.
#[derive(Clone, Debug)]
pub struct SlotMap<T> {
    entries: Vec<(u16, T)>,
    /// A bit per slot, modulo their number, that is set if it may be in use. Most
    /// lookups end here, without a cache miss on the entries.
    filter: [u32; FILTER_BITS / 32],
}

impl<T: Copy> SlotMap<T> {
    pub const EMPTY: Self = Self { entries: Vec::new(), filter: Zero::ZERO };

    #[inline(always)]
    fn may_have(&self, slot: usize) -> bool {
        self.filter.has(slot % FILTER_BITS)
    }

    /// Where the slot is, or else where it belongs.
    #[inline(always)]
    fn find(&self, slot: usize) -> Result<usize, usize> {
        let (len, is_it) = (self.entries.len(), |entry: &(u16, T)| usize::from(entry.0) == slot);
        if len <= MOST_UNSORTED {
            return self
                .may_have(slot)
                .then(|| self.entries.iter().position(is_it))
                .flatten()
                .ok_or(len);
        }
        // In a long repeat, or in a busy key, all the earlier slots are in use.
        if self.entries.get(slot).is_some_and(is_it) {
            return Ok(slot);
        }
        self.entries.binary_search_by_key(&(slot as u16), |&(slot, _)| slot)
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> Option<T> {
        Some(self.entries[self.find(slot).ok()?].1)
    }

    /// Returns the value that was there.
    #[inline(always)]
    pub fn insert(&mut self, slot: usize, value: T) -> Option<T> {
        match self.find(slot) {
            Ok(at) => return Some(core::mem::replace(&mut self.entries[at].1, value)),
            Err(at) if at < MOST_UNSORTED && at == self.entries.len() && self.spare() > 0 => {
                self.entries.push((slot as u16, value));
            }
            Err(at) => self.insert_slowly(at, (slot as u16, value)),
        }
        self.filter.insert(slot % FILTER_BITS);
        None
    }

    #[inline(never)]
    fn insert_slowly(&mut self, at: usize, entry: (u16, T)) {
        if self.spare() == 0 {
            self.entries.reserve_exact(self.headroom());
        }
        self.entries.insert(at, entry);
        if self.entries.len() == MOST_UNSORTED + 1 {
            self.entries.sort_unstable_by_key(|&(slot, _)| slot);
        }
        debug_assert!(
            self.len() <= MOST_UNSORTED
                || self.entries[at.saturating_sub(1)..]
                    .iter()
                    .take(3)
                    .is_sorted_by(|a, b| a.0 < b.0)
        );
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: usize) -> Option<T> {
        Some(self.entries.remove(self.find(slot).ok()?).1)
    }

    /// The entries from slot `first` on.
    #[inline(always)]
    pub fn from(&self, first: usize) -> impl Iterator<Item = (usize, T)> {
        let is_before = move |&(slot, _): &(u16, T)| usize::from(slot) < first;
        let is_sorted = self.entries.len() > MOST_UNSORTED;
        let later =
            &self.entries[if is_sorted { self.entries.partition_point(is_before) } else { 0 }..];
        later
            .iter()
            .filter(move |entry| !is_before(entry))
            .map(|&(slot, value)| (slot.into(), value))
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// How many more entries fit without growing.
    #[inline(always)]
    pub fn spare(&self) -> usize {
        self.entries.capacity() - self.entries.len()
    }

    /// Less than doubling, since every key pays for it.
    fn headroom(&self) -> usize {
        6 + self.entries.len() / 4
    }

    /// Drops entries, and fits the memory to those that are left, with some to spare.
    #[inline]
    pub fn retain(&mut self, mut keep: impl FnMut(usize, &mut T) -> bool) {
        let (mut kept, mut filter) = (0, 0_u128);
        // Without a branch, since which entries stay cannot be predicted.
        for at in 0..self.entries.len() {
            let (slot, mut value) = self.entries[at];
            let stays = keep(slot.into(), &mut value);
            self.entries[kept] = (slot, value);
            filter |= u128::from(stays) << (usize::from(slot) % FILTER_BITS);
            kept += usize::from(stays);
        }
        self.entries.truncate(kept);
        self.filter = core::array::from_fn(|word| (filter >> (32 * word)) as u32);
        let headroom = self.headroom();
        if self.spare() < headroom / 2 {
            self.entries.reserve_exact(headroom);
        } else if self.spare() > headroom * 2 {
            self.entries.shrink_to(kept + headroom);
        }
    }
}

#[test]
fn it_acts_as_a_map_while_sorted_and_while_not() {
    let (mut random, mut map) = (fastrand::Rng::with_seed(1), SlotMap::EMPTY);
    let mut model = alloc::collections::BTreeMap::new();
    for value in 0..20_000 {
        let slot = random.usize(..[20, 60, 300][value / 1000 % 3]);
        match random.u8(..100) {
            0 => {
                map.retain(|used, _| used < slot);
                model.retain(|&used, _| used < slot);
            }
            1..40 => assert_eq!(map.remove(slot), model.remove(&slot)),
            _ => assert_eq!(map.insert(slot, value), model.insert(slot, value)),
        }
        assert_eq!(map.get(slot / 2), model.get(&(slot / 2)).copied());
        assert_eq!(map.from(slot).count(), model.range(slot..).count());
    }
}
