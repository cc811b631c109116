//! One key's evidence: its links, each after its parent, and the slots that point to them.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::num::NonZeroU64;

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Serialize};

use super::List;
use super::cells::{CellLoader, decode, encode};
use super::parsing::{each, next_seq};
use crate::alerts::evidence::{Evidence, LinkId, NO_LINK, liveness};
use crate::alerts::store::Entry;
use crate::automaton::{Automaton, Heads};

pub(super) fn save<'a, K, A: Automaton, N: Serialize>(
    evidence: &'a Evidence<N>,
    entry: &Entry<K, A, A::Heads>,
    now: u64,
) -> (impl Serialize + use<'a, K, A, N>, impl Serialize + use<K, A, N>) {
    let (is_live, mut heads) = (liveness::<A>(&entry.state, now), Vec::new());
    entry.extra.each(|slot, head| heads.extend(is_live(slot).then_some((slot, head))));

    // Latest first, so that chains which share a link reach it together.
    let numbered = |id: LinkId| Some((evidence.get(id)?.event.as_ref()?.0, id));
    let mut ahead: BinaryHeap<_> = heads.iter().filter_map(|&(_, head)| numbered(head)).collect();
    let mut in_use = Vec::new();
    while let Some(link @ (_, id)) = ahead.pop() {
        if in_use.last() != Some(&link) {
            in_use.push(link);
            ahead.extend(evidence.get(id).and_then(|link| numbered(link.parent)));
        }
    }
    in_use.reverse();

    let place = |id| Some(in_use.binary_search(&numbered(id)?).ok()? as u32);
    let links = in_use.iter().filter_map(|&(_, id)| {
        let link = evidence.get(id)?;
        let (number, note) = link.event.as_ref()?;
        Some((now - link.time, entry.touched - number.get(), place(link.parent), note))
    });
    let heads = heads.into_iter().filter_map(|(slot, head)| {
        let (code, index) = encode(A::PLAN.role(slot));
        Some((code, index, place(head)?))
    });
    (List(links.collect::<Vec<_>>().into_iter()), List(heads.collect::<Vec<_>>().into_iter()))
}

pub(super) fn load<'de, A: Automaton, N: Deserialize<'de>, Q: SeqAccess<'de>>(
    evidence: &mut Evidence<N>,
    key: &mut Q,
    cells: &CellLoader<'_, A>,
    touched: u64,
) -> Result<A::Heads, Q::Error> {
    let mut links: Vec<(NonZeroU64, LinkId)> = Vec::new();
    let add = each(|(elapsed, since, parent, note): (u64, u64, Option<u32>, N)| {
        let number = NonZeroU64::new(touched.saturating_sub(since));
        let when = cells.now.checked_sub(elapsed).zip(number);
        let (time, number) = when.ok_or("a note is older than the map")?;
        let parent = match parent.map(|parent| links.get(parent as usize)) {
            None => NO_LINK,
            Some(Some(&(earlier, parent))) if earlier < number => parent,
            Some(_) => return Err("a note follows one that is not before it"),
        };
        let link = evidence.add(time, parent, (number, note));
        // Until the slots point to it.
        evidence.hold(link);
        links.push((number, link));
        Ok(())
    });
    next_seq(key, add)?;
    let mut heads = A::Heads::NONE;
    let point = each(|(code, index, place): (u8, u16, u32)| {
        let &(_, link) = links.get(place as usize).ok_or("a step has no note")?;
        let slots = cells.carryover.slots(decode(code, index)?);
        slots.for_each(|slot| evidence.point(&mut heads, slot.into(), link));
        Ok(())
    });
    next_seq(key, point)?;
    links.into_iter().for_each(|(_, link)| evidence.release(link));
    Ok(heads)
}
