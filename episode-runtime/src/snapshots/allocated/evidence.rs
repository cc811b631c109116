//! One key's evidence: its links and bundles, each after all that it points to, and their heads.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::num::NonZeroU64;

use serde_core::Deserialize;
use serde_core::de::SeqAccess;

use super::queues::live_events;
use super::{OwnedList, Repeat};
use crate::automaton::{Automaton, PerSlot, Role, State};
use crate::maps::evidence::heads::{QUEUE, liveness};
use crate::maps::evidence::{Event, Evidence, FAN, Heads, NO_LINK, Upkeep};
use crate::snapshots::cells::{decode, encode};
use crate::snapshots::parsing::{Parse, damaged, each, next, next_seq};
use crate::snapshots::variants::Carryover;

/// In place of a role: the next event of a node's queue.
const QUEUED: u8 = 6;

/// A role, its index, and a link.
pub(super) type Head = (u8, u16, u32);
/// The places that it points to. With an event, also its age, the events since, and its note.
pub(super) type SavedLink<'a, N> = (OwnedList<u32>, Option<(u64, u64, &'a N)>);

/// Adds the heads of one entry. A tally whose occurrence is its queue is saved with no head.
pub(super) fn gather_heads<A: Automaton>(
    state: &impl State<A>,
    heads: &Heads<impl PerSlot>,
    now: u64,
    all: &mut Vec<Head>,
) {
    let is_live = liveness::<A, _>(state, now);
    heads.slots.each(|slot, head| {
        let (code, index) = encode::<A>(slot);
        all.extend(is_live(slot).then_some((code, index, head)));
    });
    state.each_queue(|node, queue| {
        let places = live_events::<A>(node, queue, now).map(|(place, _)| place as usize);
        all.extend(places.map(|place| (QUEUED, node as u16, heads.queued(node, place))));
    });
}

/// All the links that some heads lead to. The heads then point to places among those.
pub(super) fn save<'a, N>(
    evidence: &'a Evidence<N>,
    heads: &mut Vec<Head>,
    now: u64,
    last_event: u64,
) -> Vec<SavedLink<'a, N>> {
    let exists = |id: &u32| evidence.link(*id).is_some() || evidence.parts(*id).is_some();
    let (mut places, mut saved) = (BTreeMap::new(), Vec::new());
    let mut unsaved: Vec<u32> = heads.iter().rev().map(|&(.., head)| head).filter(exists).collect();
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
            let event = link
                .map(|link| &link.event)
                .map(|Event { number, time, note }| (now - time, last_event - number.get(), note));
            let before = Vec::from_iter(before.filter_map(|id| places.get(&id).copied()));
            places.insert(id, saved.len() as u32);
            saved.push((OwnedList(before), event));
        }
    }
    heads.retain_mut(|(.., head)| places.get(head).map(|&place| *head = place).is_some());
    saved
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
    last_event: u64,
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
                let number = NonZeroU64::new(self.last_event.saturating_sub(since));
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

/// One key's evidence, as it was read. It is one user of each link until it is [released](Self::release).
pub(super) struct ReadEvidence {
    links: Vec<Loaded>,
    /// Each role, or `None` for the next event of a queue; its index; and its link.
    heads: Vec<(Option<Role>, u16, u32)>,
}

impl ReadEvidence {
    pub fn read<'de, N: Deserialize<'de>, Q: SeqAccess<'de>>(
        seq: &mut Q,
        evidence: &mut Evidence<N>,
        version: u32,
        [now, last_event]: [u64; 2],
    ) -> Result<Self, Q::Error> {
        let mut loader = Loader { evidence, loaded: Vec::new(), version, now, last_event };
        next_seq(seq, Repeat(&mut loader))?;
        let (links, mut heads) = (loader.loaded, Vec::new());
        let add = each(|(code, index, place): Head| {
            let &Loaded { id, .. } = links.get(place as usize).ok_or("a step has no note")?;
            let role = match code {
                QUEUED => evidence.link(id).map(|_| None).ok_or("a queued event has no note")?,
                _ => Some(decode(code, index)?),
            };
            heads.push((role, index, id));
            Ok(())
        });
        next_seq(seq, add)?;
        Ok(Self { links, heads })
    }

    /// Gives one state's slots and queues their heads.
    pub fn attach<A: Automaton, N>(
        &self,
        key: &mut Upkeep<'_, impl PerSlot, N>,
        state: &impl State<A>,
        carryover: &Carryover<A>,
        has_slot: impl Fn(usize) -> bool,
    ) {
        let mut queued = BTreeMap::<usize, Vec<u32>>::new();
        for &(role, index, id) in &self.heads {
            for slot in carryover
                .slots(role.unwrap_or(Role::Start(index)))
                .map(usize::from)
                .filter(|&slot| has_slot(slot))
            {
                if role.is_some() {
                    let link = key.evidence.share(id);
                    key.point(slot, link);
                } else {
                    queued.entry(slot).or_default().push(id);
                }
            }
        }
        state.each_queue(|node, queue| {
            let links = queued
                .get(&node)
                .map_or(&[][..], |links| &links[links.len().saturating_sub(queue.len())..]);
            links.iter().for_each(|&id| key.enqueue(node, None, |key| key.evidence.share(id)));
            if A::PLAN.nodes[node].tally.is_some()
                && queue.len() > 0
                && key.heads.slots.get(node) == NO_LINK
            {
                key.point(node, QUEUE);
            }
        });
    }

    pub fn release<N>(self, evidence: &mut Evidence<N>) {
        self.links.into_iter().for_each(|loaded| evidence.release(loaded.id));
    }
}
