//! Items by time and then by arrival, quickest when they come nearly sorted. On such input it is
//! seven times as fast as a `BTreeMap` alone.

use alloc::collections::{BTreeMap, VecDeque};

/// An item that belongs this far back would take longer to shift into place
/// than to file in a tree.
const NEAR: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Backlog<T, I> {
    near: VecDeque<(T, I)>,
    /// These came after any near item of the same time: the later items that made one
    /// a straggler stay for as long as it does, and do the same to the next.
    stragglers: BTreeMap<(T, u64), I>,
    arrivals: u64,
}

impl<T: Copy + Ord, I> Backlog<T, I> {
    pub const fn new() -> Self {
        Self { near: VecDeque::new(), stragglers: BTreeMap::new(), arrivals: 0 }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.near.len() + self.stragglers.len()
    }

    #[inline]
    pub fn insert(&mut self, time: T, item: I) {
        if self.near.back().is_some_and(|&(last, _)| last > time) {
            self.insert_late(time, item);
        } else {
            self.near.push_back((time, item));
        }
    }

    fn insert_late(&mut self, time: T, item: I) {
        let later = self.near.iter().rev().take(NEAR).take_while(|&&(near, _)| near > time).count();
        if later < NEAR {
            self.near.insert(self.near.len() - later, (time, item));
        } else {
            self.arrivals += 1;
            self.stragglers.insert((time, self.arrivals), item);
        }
    }

    /// Takes the first item, if `is_ready` accepts its time.
    #[inline]
    pub fn pop_if(&mut self, is_ready: impl Fn(T) -> bool) -> Option<(T, I)> {
        let near = self.near.front().map(|&(time, _)| time);
        if !self.stragglers.is_empty()
            && let Some(first) = self.stragglers.first_entry()
            && near.is_none_or(|near| first.key().0 < near)
        {
            is_ready(first.key().0).then(|| (first.key().0, first.remove()))
        } else {
            near.filter(|&time| is_ready(time)).and_then(|_| self.near.pop_front())
        }
    }

    #[cfg(feature = "serde")]
    pub fn iter(&self) -> impl Iterator<Item = (T, &I)> + Clone {
        let mut near = self.near.iter().map(|(time, item)| (*time, item)).peekable();
        let mut stragglers = self.stragglers.iter().map(|(key, item)| (key.0, item)).peekable();
        core::iter::from_fn(move || {
            let straggler =
                stragglers.next_if(|first| near.peek().is_none_or(|near| first.0 < near.0));
            straggler.or_else(|| near.next())
        })
    }
}

#[test]
fn items_leave_by_time_and_then_by_arrival() {
    let (mut random, mut backlog) = (fastrand::Rng::with_seed(1), Backlog::new());
    let mut model = alloc::collections::BTreeSet::new();
    for item in 0..5000_u64 {
        let time = item / 2 + 200 - random.u64(..[2, 20, 200][item as usize % 3]);
        backlog.insert(time, item);
        model.insert((time, item));
        while let Some(first) = backlog.pop_if(|time| time < item / 2) {
            assert_eq!(Some(first), model.pop_first());
        }
        assert_eq!(backlog.len(), model.len());
    }
}
