//! `Keyed` and `Tracer`.

use core::hash::{BuildHasher, Hash};

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use super::Repeat;
use super::{evidence, saved_queues};
use crate::automaton::{Automaton, Optional, State, Unit};
use crate::maps::evidence::{Heads, Upkeep};
use crate::maps::store::{Books, Clock, EntryOf, Schedule, Store};
use crate::snapshots::cells::{CellLoader, SavedCells, state_fields};
use crate::snapshots::parsing::{Parse, ensure, next, next_seq};
use crate::snapshots::variants::{Carryover, Changes};
use crate::snapshots::{List, Load, load, save};
use crate::{Episodes, Keyed, TimeWindow, Tracer};

const KEYED: &str = "Keyed";
const TRACER: &str = "Tracer";

/// More events than any map will take, and far from overflowing.
const MOST_EVENTS: u64 = 1 << 62;

fn store_body<'a, K, A: Automaton, H: Optional<Heads<A::PerSlot>>, N, S, T: Serialize>(
    store: &'a Store<K, A, H, N, S>,
    key: impl Fn(&'a EntryOf<K, A, H>) -> T + Clone,
) -> impl Serialize {
    let Books { clock, schedule, limit, evicted, events } = *store.books();
    // The same number means "no limit" on every machine.
    let limit = if limit == usize::MAX { u64::MAX } else { limit as u64 };
    (
        (clock.time(), events, limit, clock.max_leap(), evicted),
        (schedule.began_at, schedule.began_after, schedule.next_look),
        List(store.entries().map(key)),
    )
}

fn load_store<'de, K, A, H, N, S, Q>(
    body: &mut Q,
    carryover: &Carryover<A>,
    changes: &mut dyn Changes,
) -> Result<Store<K, A, H, N, S>, Q::Error>
where
    K: Deserialize<'de> + Hash + Eq,
    A: Automaton,
    H: Optional<Heads<A::PerSlot>>,
    N: Deserialize<'de> + Clone,
    S: BuildHasher + Default,
    Q: SeqAccess<'de>,
{
    let size = |size: u64| usize::try_from(size).unwrap_or(usize::MAX);
    let (now, events, limit, max_leap, evicted): (Option<u64>, u64, u64, u64, u64) = next(body)?;
    let (began_at, began_after, next_look): (_, _, u64) = next(body)?;
    ensure(events < MOST_EVENTS, "it has taken too many events")?;
    let clock = Clock::at(now).with_max_leap(max_leap);
    // The windows may be shorter than they were.
    let next_look = next_look.min(Schedule::rest_until::<A>(clock.now()));
    let schedule = Schedule { began_at, began_after, next_look };
    let books = Books { clock, schedule, limit: size(limit), evicted, events };
    let mut store = Store::new(books, S::default());
    let cells = CellLoader::new(carryover, clock.now())?;
    next_seq(body, Repeat(&mut SavedKey { store: &mut store, cells, changes }))?;
    Ok(store)
}

/// Reads one key into the store.
struct SavedKey<'a, K, A: Automaton, H, N, S> {
    store: &'a mut Store<K, A, H, N, S>,
    cells: CellLoader<'a, A>,
    changes: &'a mut dyn Changes,
}

impl<'de, K, A, H, N, S> Parse<'de> for &mut SavedKey<'_, K, A, H, N, S>
where
    K: Deserialize<'de> + Hash + Eq,
    A: Automaton,
    H: Optional<Heads<A::PerSlot>>,
    N: Deserialize<'de> + Clone,
    S: BuildHasher,
{
    type Value = ();

    fn fields(&self) -> Option<usize> {
        let evidence = if H::empty().get().is_some() { 2 } else { 0 };
        Some(2 + state_fields(self.cells.carryover.version) + evidence)
    }

    #[inline]
    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        let SavedKey { store, cells, changes } = self;
        let (key, idle): (K, u64) = (next(seq)?, next(seq)?);
        ensure(idle <= store.books().events, "a key is older than the map")?;
        let touched = store.books().events - idle;
        let mut state: A::KeyState =
            cells.next_with_queues(seq, |saved| changes.is_open(saved, touched))?;
        let mut heads = H::EMPTY;
        if let Some(heads) = heads.get_mut() {
            let mut upkeep = Upkeep { heads, evidence: store.evidence_mut() };
            evidence::load(&mut upkeep, seq, cells, &state, touched)?;
            cells.retune(&mut state, &mut upkeep);
            for (slot, member) in cells.carryover.unfitted() {
                if state.adopt(slot, member) {
                    upkeep.keep::<A>(slot, member);
                }
            }
        } else {
            cells.retune(&mut state, &mut ());
            cells.carryover.unfitted().for_each(|(slot, member)| _ = state.adopt(slot, member));
        }
        // No sweep would free a key that lived only for variants that are gone.
        if A::PLAN.unit == Unit::Events && state.live_until().is_none() {
            return Ok(());
        }
        ensure(store.restore(key, touched, state, heads), "it has a key twice, or too many keys")
    }
}

impl<K: Serialize, M: Episodes, H> Serialize for Keyed<K, M, H> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (events, now) = (self.store.books().events, self.store.now());
        let body = store_body(&self.store, |entry| {
            (
                &entry.key,
                events - entry.touched,
                SavedCells::<M::__Automaton, _>::new(&entry.state, now),
                saved_queues::<M::__Automaton>(&entry.state, now),
            )
        });
        save::<M::__Automaton, S>(KEYED, body, to)
    }
}

impl<'de, K: Deserialize<'de> + Hash + Eq, M: Episodes, S: BuildHasher + Default> Load<'de>
    for Keyed<K, M, S>
{
    const NAME: &'static str = KEYED;
    type Automaton = M::__Automaton;

    fn fields(_: u32) -> usize {
        3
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
    K: Deserialize<'de> + Hash + Eq,
    M: Episodes,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}

impl<K: Serialize, M: TimeWindow, N: Serialize, H> Serialize for Tracer<K, M, N, H> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (events, now) = (self.store.books().events, self.store.now());
        let body = store_body(&self.store, |entry| {
            let (links, heads) =
                evidence::save::<K, M::__Automaton, N>(self.store.evidence(), entry, now);
            let cells = SavedCells::<M::__Automaton, _>::new(&entry.state, now);
            (
                &entry.key,
                events - entry.touched,
                cells,
                saved_queues::<M::__Automaton>(&entry.state, now),
                links,
                heads,
            )
        });
        save::<M::__Automaton, S>(TRACER, body, to)
    }
}

impl<'de, K, M, N, S> Load<'de> for Tracer<K, M, N, S>
where
    K: Deserialize<'de> + Hash + Eq,
    M: TimeWindow,
    N: Deserialize<'de> + Clone,
    S: BuildHasher + Default,
{
    const NAME: &'static str = TRACER;
    type Automaton = M::__Automaton;

    fn fields(_: u32) -> usize {
        3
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
    K: Deserialize<'de> + Hash + Eq,
    M: TimeWindow,
    N: Deserialize<'de> + Clone,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}
