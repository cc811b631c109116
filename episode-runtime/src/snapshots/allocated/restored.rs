//! Reading a snapshot that other rules wrote.

use alloc::string::String;
use alloc::vec::Vec;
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
/// `alert`, the limit of its final absence or a tally's threshold. It is named as changed, but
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
#[derive(Clone, Debug)]
pub struct Restored<T> {
    value: T,
    changed: Vec<String>,
}

impl<T> Restored<T> {
    /// The names of the variants that were added, removed or altered, in alphabetical
    /// order. They have seen at most part of the past.
    pub fn changed(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.changed.iter().map(String::as_str)
    }

    /// The value that was read.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl Changes for Vec<String> {
    fn add(&mut self, name: &str) {
        self.push(name.into());
    }
}

fn restore<'de, T: Load<'de>, D: Deserializer<'de>>(from: D) -> Result<Restored<T>, D::Error> {
    let (value, mut changed) = Seq(Snapshot::<T, Vec<String>>(PhantomData)).from(from)?;
    changed.sort_unstable();
    Ok(Restored { value, changed })
}

impl<'de, M: Episodes> Deserialize<'de> for Restored<Monitor<M>> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        restore(from)
    }
}

impl<'de, K, M, S> Deserialize<'de> for Restored<Keyed<K, M, S>>
where
    K: Deserialize<'de> + Hash + Eq,
    M: Episodes,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        restore(from)
    }
}

impl<'de, K, M, N, S> Deserialize<'de> for Restored<Tracer<K, M, N, S>>
where
    K: Deserialize<'de> + Hash + Eq,
    M: TimeWindow,
    N: Deserialize<'de>,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        restore(from)
    }
}
