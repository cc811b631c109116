//! Finding the key to let go of, without keeping all keys in order.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// The hashes of the keys that rank lowest, by whatever measure.
///
/// It is drawn up only when the map is full, and a pass over `n` keys yields
/// `n / 8` candidates. Keys move on meanwhile, so the caller checks each one.
#[derive(Clone)]
pub(super) struct Shortlist<R> {
    candidates: BinaryHeap<Reverse<(R, u64)>>,
    /// Every key that ranks below this is listed.
    horizon: R,
}

impl<R: Copy + Ord + Default> Shortlist<R> {
    pub fn new() -> Self {
        Self { candidates: BinaryHeap::new(), horizon: R::default() }
    }

    pub fn draw_up<K>(keys: impl Iterator<Item = (R, K)>, hash: impl Fn(K) -> u64) -> Self {
        let mut keys: Vec<(R, K)> = keys.collect();
        if keys.is_empty() {
            return Self::new();
        }
        let last = keys.len() / 8;
        let horizon = keys.select_nth_unstable_by_key(last, |&(rank, _)| rank).1.0;
        let candidates =
            keys.drain(..=last).map(|(rank, key)| Reverse((rank, hash(key)))).collect();
        Self { candidates, horizon }
    }

    /// Whether every key that ranks below `rank` is listed.
    #[inline(always)]
    pub fn covers(&self, rank: R) -> bool {
        rank <= self.horizon
    }

    /// Notes a key's new rank. A list that outgrows `max_len` is given up.
    #[inline(never)]
    pub fn update(&mut self, rank: R, hash: u64, max_len: usize) {
        if self.candidates.len() > max_len {
            *self = Self::new();
        } else if rank < self.horizon {
            self.candidates.push(Reverse((rank, hash)));
        }
    }

    /// Takes the lowest candidate, if `wanted` accepts its rank.
    pub fn pop_if(&mut self, wanted: impl Fn(R) -> bool) -> Option<(R, u64)> {
        self.candidates.peek().filter(|lowest| wanted(lowest.0.0))?;
        self.candidates.pop().map(|Reverse(candidate)| candidate)
    }
}
