//! Questions about keys. Equal keys in several tables are one key here.

use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

use super::{Location, Store};
use crate::Progress;
use crate::automaton::{Keys, State, each_table, table_of_variant};
use crate::maps::evidence::HeadsKind;

#[inline(always)]
pub(crate) fn hash_with(hasher: &impl BuildHasher, key: &(impl Hash + ?Sized)) -> u32 {
    // `hash_one` is not always inlined, and then a short key would go through memory.
    let mut hasher = hasher.build_hasher();
    key.hash(&mut hasher);
    let hash = core::hash::Hasher::finish(&hasher);
    (hash ^ hash >> 32) as u32
}

impl<K, A: Keys, H: HeadsKind, N, S> Store<K, A, H, N, S> {
    /// Each entry's location, key and hash, table by table.
    pub fn entries(&self) -> impl Iterator<Item = (Location, &K, u32)> + Clone {
        let mut next = Location::default();
        core::iter::from_fn(move || {
            each_table!(A, |table, field| if table == next.table {
                if let Some(entry) = field!(self.tables).entries.seek(&mut next.place) {
                    let location = next;
                    next.place.bucket += 1;
                    return Some((location, &entry.key, entry.hash));
                }
                next = Location { table: table + 1, ..Location::default() };
            });
            None
        })
    }

    /// Each key once, with the location of its first entry and its hash.
    pub fn keys(&self) -> impl Iterator<Item = (Location, &K, u32)> + Clone
    where
        K: Eq,
    {
        self.entries().filter(|&(location, key, hash)| {
            (0..location.table).all(|earlier| self.locate(earlier, hash, key).is_none())
        })
    }

    #[inline]
    pub fn locate<Q: Eq + ?Sized>(&self, wanted: usize, hash: u32, key: &Q) -> Option<Location>
    where
        K: Borrow<Q>,
    {
        each_table!(A, |table, field| if table == wanted {
            let place = field!(self.tables).entries.place(hash, |entry| entry.key.borrow() == key);
            return place.map(|place| Location { table, place });
        });
        None
    }

    #[inline]
    pub fn holds_at(&self, location: Location, variant: usize) -> bool {
        each_table!(A, |table, field| if table == location.table
            && table == table_of_variant::<A>(variant)
        {
            let entry = field!(self.tables).entries.get(location.place);
            return entry.is_some_and(|entry| entry.state.holds(self.clock.now, variant));
        });
        false
    }
}

impl<K, A: Keys, H: HeadsKind, N, S: BuildHasher> Store<K, A, H, N, S> {
    #[inline(always)]
    pub fn hash(&self, key: &(impl Hash + ?Sized)) -> u32 {
        hash_with(&self.hasher, key)
    }

    pub fn contains<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        let hash = self.hash(key);
        (0..A::TABLES).any(|table| self.locate(table, hash, key).is_some())
    }

    #[inline]
    pub fn holds<Q: Hash + Eq + ?Sized>(&self, key: &Q, variant: usize) -> bool
    where
        K: Borrow<Q>,
    {
        let location = self.locate(table_of_variant::<A>(variant), self.hash(key), key);
        location.is_some_and(|location| self.holds_at(location, variant))
    }

    pub fn progress<Q: Hash + Eq + ?Sized>(&self, key: &Q, variant: usize) -> Progress
    where
        K: Borrow<Q>,
    {
        let (home, hash) = (table_of_variant::<A>(variant), self.hash(key));
        let mut progress = None;
        each_table!(A, |table, field| if table == home {
            let (entries, fresh) = (&field!(self.tables).entries, State::FRESH);
            let entry =
                self.locate(table, hash, key).and_then(|location| entries.get(location.place));
            progress = Some(Progress::of(
                entry.map_or(&fresh, |entry| &entry.state),
                self.clock.now,
                variant,
            ));
        });
        progress.unwrap_or(Progress::NONE)
    }

    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        let hash = self.hash(key);
        let locations: [_; 8] = core::array::from_fn(|table| self.locate(table, hash, key));
        locations.into_iter().flatten().map(|location| self.take_out(location)).count() > 0
    }
}
