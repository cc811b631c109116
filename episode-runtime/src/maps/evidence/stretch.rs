//! The evidence of one queue.

use alloc::vec::Vec;
use core::mem::replace;

use super::{Evidence, FAN, NO_LINK};

/// A queue either names the places of its events, or they come and go in order. Then `links` is a ring.
///
/// Invariants: a bundle is `NO_LINK`, or has the present parts of its place in the level below. The
/// ring's events are the `len` from `first` on; both are 0 once a place has been named.
#[derive(Clone)]
pub(super) struct Stretch {
    pub node: usize,
    links: Vec<u32>,
    first: u32,
    len: u32,
    /// Level by level, from the one above the links.
    bundles: Vec<Vec<u32>>,
}

impl Stretch {
    pub fn new(node: usize) -> Self {
        Self { node, links: Vec::new(), first: 0, len: 0, bundles: Vec::new() }
    }

    /// In no particular order, and with `NO_LINK` among them.
    pub fn links(&self) -> &[u32] {
        &self.links
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0 && self.links.iter().all(|&link| link == NO_LINK)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn in_ring(&self, position: usize) -> usize {
        let place = self.first as usize + position;
        place.checked_sub(self.links.len()).unwrap_or(place)
    }

    /// By position in the ring, or by named place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get(&self, place: usize) -> u32 {
        if place < self.links.len() { self.links[self.in_ring(place)] } else { NO_LINK }
    }

    /// For `set`: the place that is named, or else a new one at the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take_place<N>(&mut self, named: Option<u32>, evidence: &mut Evidence<N>) -> usize {
        if let Some(place) = named {
            self.len = 0;
            return place as usize;
        } else if self.len as usize == self.links.len() {
            self.grow(evidence);
        }
        self.len += 1;
        debug_assert!(self.len as usize <= self.links.len());
        self.in_ring(self.len as usize - 1)
    }

    /// To unwind the ring moves all its links, so it then grows by enough to pay for that.
    #[cold]
    fn grow<N>(&mut self, evidence: &mut Evidence<N>) {
        let (len, first) = (self.links.len(), replace(&mut self.first, 0) as usize);
        self.links.rotate_left(first);
        self.links.resize(len + 1 + if first > 0 { len / 4 } else { 0 }, NO_LINK);
        if first > 0 {
            core::mem::take(&mut self.bundles)
                .into_iter()
                .flatten()
                .for_each(|stale| evidence.release(stale));
        }
    }

    /// Lets go of the link in the place that is named, or else of the oldest.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn give_up<N>(&mut self, named: Option<u32>, evidence: &mut Evidence<N>) {
        let place = named.unwrap_or(self.first);
        (self.first, self.len) = match self.len.checked_sub(1).filter(|_| named.is_none()) {
            Some(len) => (self.in_ring(1) as u32, len),
            None => (0, 0),
        };
        self.set(place as usize, NO_LINK, evidence);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set<N>(&mut self, mut place: usize, link: u32, evidence: &mut Evidence<N>) {
        self.links.resize(self.links.len().max(place + 1), NO_LINK);
        let old = replace(&mut self.links[place], link);
        for level in &mut self.bundles {
            place /= FAN;
            evidence.release(level.get_mut(place).map_or(NO_LINK, |stale| replace(stale, NO_LINK)));
        }
        evidence.release(old);
    }

    /// A bundle of all the links. Only the parts that have changed since the last are made anew.
    #[cold]
    pub fn bundled<N>(&mut self, evidence: &mut Evidence<N>) -> u32 {
        let height = 1 + self.links.len().saturating_sub(1).max(1).ilog(FAN) as usize;
        self.bundles.resize(height, Vec::new());
        self.part(height, 0, evidence)
    }

    fn part<N>(&mut self, height: usize, place: usize, evidence: &mut Evidence<N>) -> u32 {
        if place * FAN.pow(height as u32) >= self.links.len() {
            return NO_LINK;
        }
        let Some(level) = height.checked_sub(1) else { return self.links[place] };
        let len = self.bundles[level].len().max(place + 1);
        self.bundles[level].resize(len, NO_LINK);
        if self.bundles[level][place] == NO_LINK {
            let parts = core::array::from_fn(|part| self.part(level, place * FAN + part, evidence));
            self.bundles[level][place] = evidence.bundle(parts);
        }
        self.bundles[level][place]
    }

    pub fn release<N>(&self, evidence: &mut Evidence<N>) {
        self.bundles.iter().flatten().chain(&self.links).for_each(|&id| evidence.release(id));
    }
}

#[test]
fn a_bundle_keeps_the_stretch_as_it_was() {
    let (mut random, mut evidence) = (fastrand::Rng::with_seed(1), Evidence::EMPTY);
    let mut stretch = Stretch::new(0);
    let (mut model, mut kept) = (alloc::collections::BTreeMap::new(), Vec::new());
    for note in 1..2000 {
        let place = random.usize(..=note as usize / 20);
        let event =
            super::Event { number: core::num::NonZeroU64::MIN.saturating_add(note), time: 0, note };
        stretch.set(place, evidence.add(event, NO_LINK), &mut evidence);
        model.insert(place, note);
        if random.u8(..4) == 0 {
            let bundle = stretch.bundled(&mut evidence);
            let mut notes = Vec::from_iter(model.values().copied());
            notes.sort_unstable();
            kept.push((evidence.share(bundle), notes));
        }
    }
    stretch.release(&mut evidence);
    for (bundle, notes) in kept {
        let mut events = Vec::new();
        evidence.gather(bundle, &mut events);
        assert!(events.iter().rev().map(|event| event.note).eq(notes));
        evidence.release(bundle);
    }
    assert_eq!(evidence.len(), 0);
}

#[test]
fn a_ring_keeps_its_order_as_it_grows() {
    let (mut random, mut evidence) = (fastrand::Rng::with_seed(1), Evidence::EMPTY);
    let (mut stretch, mut model) = (Stretch::new(0), alloc::collections::VecDeque::new());
    for note in 1..2000 {
        if random.u8(..5) < 2 && model.pop_front().is_some() {
            stretch.give_up(None, &mut evidence);
        } else {
            let event = super::Event {
                number: core::num::NonZeroU64::MIN.saturating_add(note),
                time: 0,
                note,
            };
            let place = stretch.take_place(None, &mut evidence);
            let link = evidence.add(event, NO_LINK);
            stretch.set(place, link, &mut evidence);
            model.push_back(link);
        }
        assert!((0..model.len()).map(|position| stretch.get(position)).eq(model.iter().copied()));
        let mut events = Vec::new();
        let bundle = stretch.bundled(&mut evidence);
        evidence.gather(bundle, &mut events);
        assert_eq!(events.len(), model.len());
    }
    stretch.release(&mut evidence);
    assert_eq!(evidence.len(), 0);
}
