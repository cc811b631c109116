//! Reading a snapshot that other rules wrote.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{BuildHasher, Hash};
use core::marker::PhantomData;

use serde_core::{Deserialize, Deserializer};

use crate::snapshots::parsing::Seq;
use crate::snapshots::variants::Changes;
use crate::snapshots::{Load, Snapshot};
use crate::{Episodes, Keyed, Monitor, TimeWindow, Tracer};

/// A [`Monitor`], [`Keyed`] or [`Tracer`], read from a snapshot even if the enum has
/// changed since. Unchanged variants go on exactly as if there had been no restart.
///
/// A variant is unchanged if its name, steps, key, limits, window and options are. The body
/// of a function or a constant that a step names is not seen.
///
/// A variant is only *tuned* if all that changed is its window, `cooldown`, `overlap`, `every`,
/// `alert`, `latch`, `for`, `keep`, the limit of its final absence, or the numbers of a tally or a bucket. It is named as changed, but
/// keeps its partial matches, queues, last alert and waits, which go on under the new values.
///
/// ```
/// # use episode_runtime::{Episodes, Keyed, Restored};
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(within = 60)]
/// enum Before {
///     #[episode("aaa")]
///     Thrice,
/// }
///
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(within = 60)]
/// enum After {
///     #[episode("xy")]
///     New,
///     #[episode("aaa")]
///     Thrice,
/// }
///
/// let mut before = Keyed::<u32, Before>::new();
/// before.push_at(&7, 10, b'a')?;
/// before.push_at(&7, 20, b'a')?;
/// let saved = serde_json::to_string(&before)?;
///
/// let restored: Restored<Keyed<u32, After>> = serde_json::from_str(&saved)?;
/// assert!(restored.changed().eq(["New"]));
/// assert_eq!(restored.into_inner().push_at(&7, 30, b'a')?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Restored<T> {
    value: T,
    changes: Differences,
}

#[derive(Clone, Default)]
struct Differences {
    /// In alphabetical order, once all is read.
    names: Vec<String>,
    /// Those of them that were saved, and whose state does not carry over. Sorted likewise.
    reset: Vec<String>,
    /// By place in the snapshot, the variants that will resolve none of their alerts.
    orphaned: BTreeMap<u16, String>,
    /// Each such alert: the number of its key's last event, which no other key has, and that place.
    open: BTreeSet<(u64, u16)>,
}

impl<T: fmt::Debug> fmt::Debug for Restored<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Restored")
            .field("value", &self.value)
            .field("changed", &self.changes.names)
            .finish()
    }
}

impl<T> Restored<T> {
    /// The names of the variants that were added, removed or altered, in alphabetical
    /// order. They have seen at most part of the past.
    pub fn changed(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.changes.names.iter().map(String::as_str)
    }

    /// The names of the changed variants that lost their state, in alphabetical order. They were
    /// removed, or they start afresh. A variant that was only tuned, or that is new, is not among them.
    pub fn reset(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.changes.reset.iter().map(String::as_str)
    }

    /// The value that was read.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<M: Episodes> Restored<Monitor<M>> {
    /// The alerts that were given out and had not resolved, and that now never will. Each is its key,
    /// which is `()` here, and its variant's name.
    ///
    /// That happens to a variant with `latch` which has gone, starts afresh, has lost `latch`, or now
    /// has `alert = false`. Close those alerts yourself, or they stay open for ever.
    pub fn unresolved(&self) -> impl Iterator<Item = (&(), &str)> + Clone {
        self.changes.open(&(), 0)
    }
}

impl<K, M: Episodes, S> Restored<Keyed<K, M, S>> {
    /// The key and the name of each open alert that will get no resolution, in no particular order.
    pub fn unresolved(&self) -> impl Iterator<Item = (&K, &str)> + Clone {
        self.value
            .store
            .tables
            .0
            .entries
            .iter()
            .flat_map(|entry| self.changes.open(&entry.key, entry.last_event()))
    }
}

impl<K, M: Episodes, N, S> Restored<Tracer<K, M, N, S>> {
    /// The key and the name of each open alert that will get no resolution, in no particular order.
    pub fn unresolved(&self) -> impl Iterator<Item = (&K, &str)> + Clone {
        self.value
            .store
            .tables
            .0
            .entries
            .iter()
            .flat_map(|entry| self.changes.open(&entry.key, entry.last_event()))
    }
}

impl Differences {
    fn open<'a, K>(
        &'a self,
        key: &'a K,
        last_event: u64,
    ) -> impl Iterator<Item = (&'a K, &'a str)> + Clone {
        let of_key = self.open.range((last_event, 0)..=(last_event, u16::MAX));
        of_key.filter_map(move |(_, saved)| Some((key, self.orphaned.get(saved)?.as_str())))
    }
}

impl Changes for Differences {
    fn add(&mut self, name: &str, saved: Option<u16>) {
        self.names.push(name.into());
        self.orphaned.extend(saved.map(|saved| (saved, name.into())));
    }

    fn reset(&mut self, name: &str) {
        self.reset.push(name.into());
    }

    fn resolves(&mut self, saved: u16) {
        self.orphaned.remove(&saved);
    }

    fn is_open(&mut self, saved: u16, last_event: u64) -> bool {
        self.orphaned.contains_key(&saved) && self.open.insert((last_event, saved))
    }
}

fn restore<'de, T: Load<'de>, D: Deserializer<'de>>(from: D) -> Result<Restored<T>, D::Error> {
    let (value, mut changes) = Seq(Snapshot::<T, Differences>(PhantomData)).from(from)?;
    changes.names.sort_unstable();
    changes.reset.sort_unstable();
    Ok(Restored { value, changes })
}

impl<'de, M: Episodes> Deserialize<'de> for Restored<Monitor<M>> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        restore(from)
    }
}

impl<'de, K, M, S> Deserialize<'de> for Restored<Keyed<K, M, S>>
where
    K: Deserialize<'de> + Hash + Eq + Clone,
    M: Episodes,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        restore(from)
    }
}

impl<'de, K, M, N, S> Deserialize<'de> for Restored<Tracer<K, M, N, S>>
where
    K: Deserialize<'de> + Hash + Eq + Clone,
    M: TimeWindow,
    N: Deserialize<'de> + Clone,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        restore(from)
    }
}
