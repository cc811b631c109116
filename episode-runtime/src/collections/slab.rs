//! Items that keep their places while others come and go.

use alloc::vec::Vec;

const NO_PLACE: u32 = u32::MAX;

/// Invariant: the list from `first_vacant` visits every vacant place once, and `len`
/// counts the others.
#[derive(Clone, Debug)]
pub(crate) struct Slab<T> {
    places: Vec<Berth<T>>,
    first_vacant: u32,
    len: u32,
}

#[derive(Clone, Debug)]
enum Berth<T> {
    Full(T),
    Vacant { next: u32 },
}

impl<T> Slab<T> {
    pub const EMPTY: Self = Self { places: Vec::new(), first_vacant: NO_PLACE, len: 0 };

    pub fn with_capacity(capacity: usize) -> Self {
        Self { places: Vec::with_capacity(capacity), first_vacant: NO_PLACE, len: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    pub fn get(&self, place: u32) -> Option<&T> {
        match self.places.get(place as usize)? {
            Berth::Full(item) => Some(item),
            Berth::Vacant { .. } => None,
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, place: u32) -> Option<&mut T> {
        match self.places.get_mut(place as usize)? {
            Berth::Full(item) => Some(item),
            Berth::Vacant { .. } => None,
        }
    }

    #[inline(always)]
    pub fn position(&self, is_it: impl Fn(&T) -> bool) -> Option<usize> {
        self.places.iter().position(|place| matches!(place, Berth::Full(item) if is_it(item)))
    }

    /// Takes the place that was vacated last, or else a new one at the end.
    #[inline(always)]
    pub fn insert(&mut self, item: T) -> u32 {
        self.len += 1;
        let place = self.first_vacant;
        if let Some(vacant @ &mut Berth::Vacant { next }) = self.places.get_mut(place as usize) {
            (*vacant, self.first_vacant) = (Berth::Full(item), next);
            return place;
        }
        debug_assert_eq!(self.len(), self.places.len() + 1, "a vacant place is not listed");
        if self.places.len() == self.places.capacity() {
            // Far less than doubling, since every key pays for its spare room.
            let len = self.places.len();
            self.places.reserve_exact(4.max(len / 8));
        }
        self.places.push(Berth::Full(item));
        self.len - 1
    }

    #[inline(always)]
    pub fn remove(&mut self, place: u32) -> Option<T> {
        let full =
            self.places.get_mut(place as usize).filter(|berth| matches!(berth, Berth::Full(_)))?;
        let next = core::mem::replace(&mut self.first_vacant, place);
        self.len -= 1;
        match core::mem::replace(full, Berth::Vacant { next }) {
            Berth::Full(item) => Some(item),
            Berth::Vacant { .. } => None,
        }
    }
}

#[test]
fn items_keep_their_places_and_places_are_used_again() {
    let (mut random, mut slab) = (fastrand::Rng::with_seed(1), Slab::EMPTY);
    let (mut model, mut most) = (alloc::collections::BTreeMap::new(), 0);
    for item in 0..3000 {
        if random.u8(..10) < [7, 2][item / 500 % 2] {
            let place = slab.insert(item);
            assert_eq!(model.insert(place, item), None);
            most = model.len().max(most);
            assert!((place as usize) < most);
        } else {
            let place = random.u32(..=most as u32);
            assert_eq!(slab.remove(place), model.remove(&place));
        }
        assert_eq!(slab.len(), model.len());
        assert!(model.iter().all(|(&place, item)| slab.get(place) == Some(item)));
    }
}
