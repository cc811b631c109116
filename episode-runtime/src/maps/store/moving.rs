//! Dealing the keys of some stores out to others, as a `Watch` does to resume and for a checkpoint.

use alloc::vec::Vec;
use core::mem::take;

use super::Store;
use super::lookup::hash_with;
use crate::automaton::{KeyState, Keys, each_table};
use crate::{Key, RandomState};

type Plain<K, A, S = RandomState> = Store<K, A, (), (), S>;

impl<A: Keys> Plain<Key, A> {
    /// The `targets` have one hasher, and `target_of` chooses among them by a key's hash. With an `outage`,
    /// from one time to another, no absence is concluded from it.
    pub fn deal<K, S>(
        mut sources: Vec<Plain<K, A, S>>,
        targets: &mut [Self],
        (to_key, target_of): (impl Fn(K) -> Key, impl Fn(u32) -> usize),
        outage: Option<[u64; 2]>,
    ) {
        each_table!(A, |table, field| {
            let shards =
                sources.iter_mut().flat_map(|from| take(&mut field!(from.tables).entries.tables));
            let mut entries = Vec::from_iter(shards.flatten());
            entries.sort_by_cached_key(|entry| entry.last_event());
            for mut entry in entries {
                let key = to_key(entry.key);
                let hash = hash_with(&targets[0].hasher, &key);
                let target = &mut targets[target_of(hash)];
                // Keys of the caller's own type may differ and yet stand for one value.
                _ = target.locate(table, hash, &key).map(|equal| target.take_out(equal));
                outage.into_iter().for_each(|outage| entry.state.skip_outage(outage));
                let (entries, shared) = (&mut field!(target.tables), &mut target.shared);
                shared.events += 1;
                let (entry, number) = (entries.new_entry(key, hash, entry.state), shared.events);
                entries.insert((table, shared), entry, Some(number));
            }
        });
        targets[0].evicted = sources.iter().map(|from| from.evicted).fold(0, u64::saturating_add);
    }
}
