//! `Keyed` and `Tracer`.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};

use serde_core::de::SeqAccess;
use serde_core::ser::SerializeSeq;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use super::Repeat;
use super::evidence::{self, ReadEvidence};
use super::queues::save_queues;
use crate::automaton::{KeyState, Keys, Optional, Storable, each_table, table_of};
use crate::maps::evidence::{HeadsKind, Upkeep};
use crate::maps::store::{Clock, Entry, Store};
use crate::snapshots::cells::{CellLoader, IDLE, encode, state_fields};
use crate::snapshots::parsing::{Parse, ensure, next, next_seq};
use crate::snapshots::variants::{Carryover, Changes};
use crate::snapshots::{Load, load, save};
use crate::{Episodes, Keyed, TimeWindow, Tracer};

const KEYED: &str = "Keyed";
const TRACER: &str = "Tracer";

/// More events than any map will take, and far from overflowing.
const MOST_EVENTS: u64 = 1 << 60;

fn store_body<K: Serialize + Eq, A: Keys, H: HeadsKind, N: Serialize, S>(
    store: &Store<K, A, H, N, S>,
) -> impl Serialize {
    let Clock { now, is_set, max_leap } = store.clock;
    // The same number means "no limit" on every machine.
    let limit = if store.limit == usize::MAX { u64::MAX } else { store.limit as u64 };
    ((is_set.then_some(now), store.shared.events, limit, max_leap, store.evicted), SavedKeys(store))
}

/// Each key once, with what all the tables hold of it.
struct SavedKeys<'a, T>(&'a T);

impl<K: Serialize + Eq, A: Keys, H: HeadsKind, N: Serialize, S> Serialize
    for SavedKeys<'_, Store<K, A, H, N, S>>
{
    fn serialize<T: Serializer>(&self, to: T) -> Result<T::Ok, T::Error> {
        let (store, now) = (self.0, self.0.clock.now);
        let mut list = to.serialize_seq(Some(if A::TABLES == 1 {
            store.len()
        } else {
            store.keys().count()
        }))?;
        let (mut cells, mut queues, mut heads) = (Vec::new(), Vec::new(), Vec::new());
        for (first, key, hash) in store.keys() {
            // By table, a node of it and its last event, by which equal deadlines are ordered.
            let mut last_events = [(None, 0); 8];
            each_table!(A, |table, field| {
                let location =
                    if table == first.table { Some(first) } else { store.locate(table, hash, key) };
                if let Some(entry) =
                    location.and_then(|location| field!(store.tables).entries.get(location.place))
                {
                    entry.state.save(now, |saved| {
                        let (code, index) = encode::<A>(saved.slot.into());
                        cells.extend(saved.matters::<A>().then_some((
                            code,
                            index,
                            saved.elapsed,
                            saved.order,
                        )));
                    });
                    save_queues(&entry.state, now, &mut queues);
                    entry.heads.get().into_iter().for_each(|slots| {
                        evidence::gather_heads(&entry.state, slots, now, &mut heads)
                    });
                    let node = (0..A::PLAN.nodes.len() as u16)
                        .find(|&node| table_of::<A>(node.into()) == table);
                    last_events[table] = (node, entry.last_event());
                }
            });
            let last_event = last_events.iter().fold(0, |latest, &(_, number)| number.max(latest));
            let earlier =
                last_events.iter().filter(|&&(_, number)| A::PLAN.waits > 0 && number < last_event);
            cells.extend(
                earlier.filter_map(|&(node, number)| Some((IDLE, node?, 0, last_event - number))),
            );
            let idle = store.shared.events - last_event;
            if H::TRACES {
                let links = evidence::save(&store.shared.evidence, &mut heads, now, last_event);
                list.serialize_element(&(
                    key,
                    idle,
                    &cells[..],
                    &queues[..],
                    &links[..],
                    &heads[..],
                ))?;
            } else {
                list.serialize_element(&(key, idle, &cells[..], &queues[..]))?;
            }
            _ = (cells.clear(), queues.clear(), heads.clear());
        }
        list.end()
    }
}

fn store_fields(version: u32) -> usize {
    if version < 5 { 3 } else { 2 }
}

fn load_store<'de, K, A, H, N, S, Q>(
    body: &mut Q,
    carryover: &Carryover<A>,
    changes: &mut dyn Changes,
) -> Result<Store<K, A, H, N, S>, Q::Error>
where
    K: Deserialize<'de> + Hash + Eq + Clone,
    A: Keys,
    H: HeadsKind,
    N: Deserialize<'de> + Clone,
    S: BuildHasher + Default,
    Q: SeqAccess<'de>,
{
    let (now, events, limit, max_leap, evicted): (Option<u64>, u64, u64, u64, u64) = next(body)?;
    if carryover.version < 5 {
        let _schedule_of_sweeps: [u64; 3] = next(body)?;
    }
    ensure(events < MOST_EVENTS, "it has taken too many events")?;
    let mut store = Store::new(usize::try_from(limit).unwrap_or(usize::MAX), S::default());
    store.clock = Clock { now: now.unwrap_or(0), is_set: now.is_some(), max_leap };
    (store.shared.events, store.evicted) = (events, evicted);
    let cells = CellLoader::new(carryover, store.clock.now)?;
    next_seq(body, Repeat(&mut SavedKey { store: &mut store, cells, changes }))?;
    Ok(store)
}

/// Reads one key into each table that has a part of its state.
struct SavedKey<'a, K, A: Keys, H: HeadsKind, N, S> {
    store: &'a mut Store<K, A, H, N, S>,
    cells: CellLoader<'a, A>,
    changes: &'a mut dyn Changes,
}

impl<'de, K, A, H, N, S> Parse<'de> for &mut SavedKey<'_, K, A, H, N, S>
where
    K: Deserialize<'de> + Hash + Eq + Clone,
    A: Keys,
    H: HeadsKind,
    N: Deserialize<'de> + Clone,
    S: BuildHasher,
{
    type Value = ();

    fn fields(&self) -> Option<usize> {
        Some(2 + state_fields(self.cells.carryover.version) + if H::TRACES { 2 } else { 0 })
    }

    #[inline]
    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        let SavedKey { store, cells, changes } = self;
        let (key, idle): (K, u64) = (next(seq)?, next(seq)?);
        ensure(idle <= store.shared.events, "a key is older than the map")?;
        ensure(!store.contains(&key), "it has a key twice")?;
        let (hash, last_event, carryover) =
            (store.hash(&key), store.shared.events - idle, cells.carryover);
        let mut is_asked_for = false;
        cells.read(seq, |saved| is_asked_for |= changes.is_open(saved, last_event))?;
        let evidence = H::TRACES.then(|| {
            ReadEvidence::read(
                seq,
                &mut store.shared.evidence,
                carryover.version,
                [cells.now, last_event],
            )
        });
        let evidence = evidence.transpose()?;
        each_table!(A, |table, field| {
            let has_slot = |slot| table_of::<A>(slot) == table;
            let mut entry = field!(store.tables).new_entry(
                key.clone(),
                hash,
                cells.state::<_, Q::Error>(has_slot)?,
            );
            let Entry { state, heads, .. } = &mut entry;
            let unfitted = carryover.unfitted().filter(|&(slot, _)| has_slot(slot));
            if let Some((heads, evidence)) = heads.get_mut().zip(evidence.as_ref()) {
                let mut upkeep = Upkeep { heads, evidence: &mut store.shared.evidence };
                evidence.attach(&mut upkeep, state, carryover, has_slot);
                cells.retune(state, &mut upkeep);
                unfitted.for_each(|(slot, member)| {
                    _ = state.adopt(slot, member).then(|| upkeep.keep::<A>(slot, member))
                });
            } else {
                cells.retune(state, &mut ());
                unfitted.for_each(|(slot, member)| _ = state.adopt(slot, member));
            }
            // `Restored::unresolved` finds its keys in the first table.
            if !state.is_blank() || table == 0 && is_asked_for {
                let idle = if table == 0 && is_asked_for { 0 } else { cells.idle[table] };
                field!(store.tables).insert(
                    (table, &mut store.shared),
                    entry,
                    Some(last_event.saturating_sub(idle)),
                );
            } else if let Some(heads) = heads.get() {
                heads.release(&mut store.shared.evidence);
            }
        });
        evidence.into_iter().for_each(|evidence| evidence.release(&mut store.shared.evidence));
        Ok(())
    }
}

impl<K: Serialize + Eq, M: Episodes, H> Serialize for Keyed<K, M, H> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        save::<M::__Automaton, S>(KEYED, store_body(&self.store), to)
    }
}

impl<'de, K: Deserialize<'de> + Hash + Eq + Clone, M: Episodes, S: BuildHasher + Default> Load<'de>
    for Keyed<K, M, S>
{
    const NAME: &'static str = KEYED;
    type Automaton = M::__Automaton;

    fn fields(version: u32) -> usize {
        store_fields(version)
    }

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
        changes: &mut dyn Changes,
    ) -> Result<Self, Q::Error> {
        load_store(body, carryover, changes).map(Self::around)
    }
}

impl<'de, K, M, S> Deserialize<'de> for Keyed<K, M, S>
where
    K: Deserialize<'de> + Hash + Eq + Clone,
    M: Episodes,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}

impl<K: Serialize + Eq, M: TimeWindow, N: Serialize, H> Serialize for Tracer<K, M, N, H> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        save::<M::__Automaton, S>(TRACER, store_body(&self.store), to)
    }
}

impl<'de, K, M, N, S> Load<'de> for Tracer<K, M, N, S>
where
    K: Deserialize<'de> + Hash + Eq + Clone,
    M: TimeWindow,
    N: Deserialize<'de> + Clone,
    S: BuildHasher + Default,
{
    const NAME: &'static str = TRACER;
    type Automaton = M::__Automaton;

    fn fields(version: u32) -> usize {
        store_fields(version)
    }

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
        changes: &mut dyn Changes,
    ) -> Result<Self, Q::Error> {
        load_store(body, carryover, changes).map(Self::around)
    }
}

impl<'de, K, M, N, S> Deserialize<'de> for Tracer<K, M, N, S>
where
    K: Deserialize<'de> + Hash + Eq + Clone,
    M: TimeWindow,
    N: Deserialize<'de> + Clone,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}
