//! One key's evidence: its links, each after its parent, and the slots that point to them.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::num::NonZeroU64;

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Serialize};

use super::List;
use super::cells::{CellLoader, decode, encode};
use super::parsing::{each, next_seq};
use super::queues::live_queues;
use crate::automaton::{Automaton, Heads, NO_LINK, Role, State};
use crate::maps::evidence::{Event, Evidence, QUEUE, Upkeep, liveness};
use crate::maps::store::EntryOf;

/// In place of a role: the next event of a node's queue.
const QUEUED: u8 = 6;

/// A tally whose occurrence is its queue is saved with no head.
pub(super) fn save<'a, K, A: Automaton, N: Serialize>(
    evidence: &'a Evidence<N>,
    entry: &EntryOf<K, A, A::Heads>,
    now: u64,
) -> (impl Serialize + use<'a, K, A, N>, impl Serialize + use<K, A, N>) {
    let (is_live, mut heads) = (liveness::<A>(&entry.state, now), Vec::new());
    entry
        .extra
        .each(|slot, head| heads.extend(is_live(slot).then(|| (encode(A::PLAN.role(slot)), head))));

    for (node, events) in live_queues::<A>(&entry.state, now) {
        let link = |place: u32| entry.extra.queued(node).get(place as usize).copied();
        heads.extend(events.filter_map(|(place, _)| Some(((QUEUED, node as u16), link(place)?))));
    }

    let (mut places, mut links) = (BTreeMap::new(), Vec::new());
    for &(_, head) in &heads {
        let new: Vec<_> =
            evidence.chain(head).take_while(|(id, _)| !places.contains_key(id)).collect();
        for (id, link) in new.into_iter().rev() {
            let Event { number, time, note } = &link.event;
            let parent = places.get(&link.parent).copied();
            places.insert(id, links.len() as u32);
            links.push((now - time, entry.touched - number.get(), parent, note));
        }
    }
    let heads = heads
        .into_iter()
        .filter_map(|((code, index), head)| Some((code, index, *places.get(&head)?)));
    (List(links.into_iter()), List(heads.collect::<Vec<_>>().into_iter()))
}

pub(super) fn load<'de, A: Automaton, N: Deserialize<'de>, Q: SeqAccess<'de>>(
    evidence: &mut Evidence<N>,
    key: &mut Q,
    (cells, state): (&mut CellLoader<'_, A>, &mut A::KeyState),
    touched: u64,
) -> Result<A::Heads, Q::Error> {
    let mut heads = A::Heads::NONE;
    let mut links: Vec<(NonZeroU64, u32)> = Vec::new();
    let add = each(|(elapsed, since, parent, note): (u64, u64, Option<u32>, N)| {
        let number = NonZeroU64::new(touched.saturating_sub(since));
        let when = cells.now.checked_sub(elapsed).zip(number);
        let (time, number) = when.ok_or("a note is older than the map")?;
        let parent = match parent.map(|parent| links.get(parent as usize)) {
            None => NO_LINK,
            Some(Some(&(earlier, parent))) if earlier < number => parent,
            Some(_) => return Err("a note follows one that is not before it"),
        };
        links.push((number, evidence.add(Event { number, time, note }, parent)));
        Ok(())
    });
    next_seq(key, add)?;
    let point = each(|(code, index, place): (u8, u16, u32)| {
        let &(_, link) = links.get(place as usize).ok_or("a step has no note")?;
        if code == QUEUED {
            for node in cells.carryover.slots(Role::Start(index)).map(usize::from) {
                let (place, link) = (heads.queued(node).len() as u32, evidence.share(link));
                evidence.release(heads.replace_queued(node, place, link));
            }
        } else {
            for slot in cells.carryover.slots(decode(code, index)?) {
                let link = evidence.share(link);
                evidence.point(&mut heads, slot.into(), link);
            }
        }
        Ok(())
    });
    next_seq(key, point)?;
    links.into_iter().for_each(|(_, link)| evidence.release(link));
    for (node, _) in state.queues().into_iter().flat_map(|queues| queues.iter()) {
        if heads.get(node) == NO_LINK {
            heads.replace(node, QUEUE);
        }
    }
    cells.retune(state, &mut Upkeep { heads: &mut heads, evidence });
    Ok(heads)
}
