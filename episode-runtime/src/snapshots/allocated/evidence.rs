//! One key's evidence: its links and bundles, each after all that it points to, and their heads.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::num::NonZeroU64;

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Serialize};

use super::Repeat;
use super::queues::live_queues;
use crate::automaton::{Automaton, PerSlot, Role, State};
use crate::maps::evidence::heads::{QUEUE, liveness};
use crate::maps::evidence::{Event, Evidence, FAN, Heads, NO_LINK, Upkeep};
use crate::maps::store::EntryOf;
use crate::snapshots::List;
use crate::snapshots::cells::{CellLoader, decode, encode};
use crate::snapshots::parsing::{Parse, damaged, each, next, next_seq};

/// In place of a role: the next event of a node's queue.
const QUEUED: u8 = 6;

/// A tally whose occurrence is its queue is saved with no head.
pub(super) fn save<'a, K, A: Automaton, N: Serialize>(
    evidence: &'a Evidence<N>,
    entry: &EntryOf<K, A, Heads<A::PerSlot>>,
    now: u64,
) -> (impl Serialize + use<'a, K, A, N>, impl Serialize + use<K, A, N>) {
    let (is_live, mut heads) = (liveness::<A>(&entry.state, now), Vec::new());
    entry.heads.slots.each(|slot, head| {
        heads.extend(is_live(slot).then(|| (encode::<A>(slot), head)));
    });
    for (node, _, events) in live_queues::<A>(&entry.state, now) {
        heads.extend(
            events.map(|(place, _)| {
                ((QUEUED, node as u16), entry.heads.queued(node, place as usize))
            }),
        );
    }

    let exists = |id: &u32| evidence.link(*id).is_some() || evidence.parts(*id).is_some();
    let (mut places, mut saved) = (BTreeMap::new(), Vec::new());
    let mut unsaved: Vec<u32> = heads.iter().rev().map(|&(_, head)| head).filter(exists).collect();
    while let Some(&id) = unsaved.last() {
        let link = evidence.link(id);
        let before = link.map(|link| link.parent).into_iter();
        let before = before.chain(evidence.parts(id).into_iter().flatten()).filter(exists);
        if let Some(first) = before.clone().find(|id| !places.contains_key(id)) {
            unsaved.push(first);
            continue;
        }
        unsaved.pop();
        if !places.contains_key(&id) {
            let event = link.map(|link| &link.event).map(|Event { number, time, note }| {
                (now - time, entry.touched - number.get(), note)
            });
            let before = Vec::from_iter(before.filter_map(|id| places.get(&id).copied()));
            places.insert(id, saved.len() as u32);
            saved.push((List(before.into_iter()), event));
        }
    }
    let heads = heads
        .into_iter()
        .filter_map(|((code, index), head)| Some((code, index, *places.get(&head)?)));
    (OwnedList(saved), OwnedList(heads.collect()))
}

/// serde's own `Vec` needs a feature that this crate does not ask for.
struct OwnedList<T>(Vec<T>);

impl<T: Serialize> Serialize for OwnedList<T> {
    fn serialize<S: serde_core::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0[..].serialize(to)
    }
}

/// A link or a bundle that has been read.
#[derive(Clone, Copy)]
struct Loaded {
    id: u32,
    /// The number of its latest event.
    latest: u64,
    /// How many links and bundles its stretch has.
    size: usize,
}

struct Loader<'a, N> {
    evidence: &'a mut Evidence<N>,
    loaded: Vec<Loaded>,
    version: u32,
    now: u64,
    touched: u64,
}

impl<N> Loader<'_, N> {
    fn add(&mut self, before: &[u32], event: Option<(u64, u64, N)>) -> Result<(), &'static str> {
        const DISORDER: &str = "a note follows one that is not before it";
        let (mut parts, mut latest, mut size) = ([NO_LINK; FAN], 0, 1);
        for (part, &place) in parts.iter_mut().zip(before) {
            let earlier = self.loaded.get(place as usize).ok_or(DISORDER)?;
            (*part, latest, size) = (earlier.id, earlier.latest.max(latest), size + earlier.size);
        }
        let loaded = match event {
            None if size > self.loaded.len() + 1 => return Err("a stretch has a part twice"),
            None => Loaded { id: self.evidence.bundle(parts), latest, size },
            Some((elapsed, since, note)) => {
                let number = NonZeroU64::new(self.touched.saturating_sub(since));
                let when = self.now.checked_sub(elapsed).zip(number);
                let (time, number) = when.ok_or("a note is older than the map")?;
                if before.len() > 1 || latest >= number.get() {
                    return Err(DISORDER);
                }
                let id = self.evidence.add(Event { number, time, note }, parts[0]);
                Loaded { id, latest: number.get(), size: 1 }
            }
        };
        self.loaded.push(loaded);
        Ok(())
    }
}

impl<'de, N: Deserialize<'de>> Parse<'de> for &mut Loader<'_, N> {
    type Value = ();

    fn fields(&self) -> Option<usize> {
        Some(if self.version < 3 { 4 } else { 2 })
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        if self.version < 3 {
            let (elapsed, since, parent): (_, _, Option<u32>) =
                (next(seq)?, next(seq)?, next(seq)?);
            return self
                .add(parent.as_slice(), Some((elapsed, since, next(seq)?)))
                .map_err(damaged);
        }
        let (mut before, mut len) = ([0; FAN], 0);
        let add = each(|place| {
            *before.get_mut(len).ok_or("a bundle has too many parts")? = place;
            len += 1;
            Ok(())
        });
        next_seq(seq, add)?;
        self.add(&before[..len], next(seq)?).map_err(damaged)
    }
}

pub(super) fn load<'de, A: Automaton, N: Deserialize<'de>, Q: SeqAccess<'de>>(
    key: &mut Upkeep<'_, A::PerSlot, N>,
    seq: &mut Q,
    &CellLoader { carryover, now, .. }: &CellLoader<'_, A>,
    state: &A::KeyState,
    touched: u64,
) -> Result<(), Q::Error> {
    let version = carryover.version;
    let mut loader = Loader { evidence: key.evidence, loaded: Vec::new(), version, now, touched };
    next_seq(seq, Repeat(&mut loader))?;
    let loaded = loader.loaded;
    let point = each(|(code, index, place): (u8, u16, u32)| {
        let &Loaded { id, .. } = loaded.get(place as usize).ok_or("a step has no note")?;
        if code == QUEUED {
            key.evidence.link(id).ok_or("a queued event has no note")?;
            for node in carryover.slots(Role::Start(index)).map(usize::from) {
                key.enqueue(node, None, |key| key.evidence.share(id));
            }
        } else {
            for slot in carryover.slots(decode(code, index)?) {
                let link = key.evidence.share(id);
                key.point(slot.into(), link);
            }
        }
        Ok(())
    });
    next_seq(seq, point)?;
    loaded.into_iter().for_each(|loaded| key.evidence.release(loaded.id));
    for (node, _) in state.queues().into_iter().flat_map(|queues| queues.iter()) {
        if A::PLAN.nodes[node].tally.is_some() && key.heads.slots.get(node) == NO_LINK {
            key.point(node, QUEUE);
        }
    }
    Ok(())
}
