//! `Keyed` and `Tracer`.

use core::hash::{BuildHasher, Hash};

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use super::cells::{CellLoader, SavedCells, saved_queues, state_fields};
use super::chains;
use super::parsing::{Parse, Repeat, ensure, next, next_seq};
use super::variants::Carryover;
use super::{Kind, List, Load, load, save};
use crate::automaton::{Automaton, Heads, State, Unit};
use crate::maps::evidence::Evidence;
use crate::maps::store::{Books, Clock, EntryOf, Keeper, Schedule, Store};
use crate::{Episodes, Keyed, TimeWindow, Tracer};

/// More events than any map will take, and far from overflowing.
const MOST_EVENTS: u64 = 1 << 62;

fn store_body<'a, K, A: Automaton, X, P: Keeper<A, X>, S, T: Serialize>(
    store: &'a Store<K, A, X, P, S>,
    key: impl Fn(&'a EntryOf<K, A, X>) -> T + Clone,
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

/// Reads what a key carries beside its state.
trait LoadExtra<'de, A: Automaton, X>: Keeper<A, X> {
    const FIELDS: usize;

    fn load<Q: SeqAccess<'de>>(
        &mut self,
        key: &mut Q,
        loaded: (&mut CellLoader<'_, A>, &mut A::KeyState),
        touched: u64,
    ) -> Result<X, Q::Error>;
}

impl<'de, A: Automaton> LoadExtra<'de, A, ()> for () {
    const FIELDS: usize = 0;

    #[inline]
    fn load<Q: SeqAccess<'de>>(
        &mut self,
        _: &mut Q,
        (cells, state): (&mut CellLoader<'_, A>, &mut A::KeyState),
        _: u64,
    ) -> Result<(), Q::Error> {
        cells.retune(state, &mut ());
        Ok(())
    }
}

fn load_store<'de, K, A, X, P, S, Q>(
    body: &mut Q,
    carryover: &Carryover<A>,
) -> Result<Store<K, A, X, P, S>, Q::Error>
where
    K: Deserialize<'de> + Hash + Eq,
    A: Automaton,
    P: LoadExtra<'de, A, X>,
    S: BuildHasher + Default,
    Q: SeqAccess<'de>,
{
    let size = |size: u64| usize::try_from(size).unwrap_or(usize::MAX);
    let (now, events, limit, max_leap, evicted): (Option<u64>, u64, u64, u64, u64) = next(body)?;
    let (began_at, began_after, next_look) = next(body)?;
    ensure(events < MOST_EVENTS, "it has taken too many events")?;
    let clock = Clock::at(now).with_max_leap(max_leap);
    let schedule = Schedule { began_at, began_after, next_look };
    let books = Books { clock, schedule, limit: size(limit), evicted, events };
    let (mut store, cells) =
        (Store::new(books, S::default()), CellLoader::new(carryover, clock.now())?);
    next_seq(body, Repeat(&mut SavedKey { store: &mut store, cells }))?;
    Ok(store)
}

/// Reads one key into the store.
struct SavedKey<'a, K, A: Automaton, X, P, S> {
    store: &'a mut Store<K, A, X, P, S>,
    cells: CellLoader<'a, A>,
}

impl<'de, K, A, X, P, S> Parse<'de> for &mut SavedKey<'_, K, A, X, P, S>
where
    K: Deserialize<'de> + Hash + Eq,
    A: Automaton,
    P: LoadExtra<'de, A, X>,
    S: BuildHasher,
{
    type Value = ();

    fn fields(&self) -> Option<usize> {
        Some(2 + state_fields(self.cells.carryover.version) + P::FIELDS)
    }

    #[inline]
    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<(), Q::Error> {
        let SavedKey { store, cells } = self;
        let (key, idle): (K, u64) = (next(seq)?, next(seq)?);
        ensure(idle <= store.books().events, "a key is older than the map")?;
        let touched = store.books().events - idle;
        let mut state: A::KeyState = cells.next_with_queues(seq)?;
        let extra = store.keeper_mut().load(seq, (cells, &mut state), touched)?;
        // No sweep would free a key that lived only for variants that are gone.
        if A::PLAN.unit == Unit::Events && state.live_until().is_none() {
            return Ok(());
        }
        ensure(store.restore(key, touched, state, extra), "it has a key twice, or too many keys")
    }
}

impl<K, M: Episodes, S> Kind for Keyed<K, M, S> {
    const NAME: &'static str = "Keyed";
    type Automaton = M::__Automaton;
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
        save::<Self, S>(body, to)
    }
}

impl<'de, K: Deserialize<'de> + Hash + Eq, M: Episodes, S: BuildHasher + Default> Load<'de>
    for Keyed<K, M, S>
{
    fn fields(_: u32) -> usize {
        3
    }

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
    ) -> Result<Self, Q::Error> {
        load_store(body, carryover).map(Self::around)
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

impl<K, M: TimeWindow, N, S> Kind for Tracer<K, M, N, S> {
    const NAME: &'static str = "Tracer";
    type Automaton = M::__Automaton;
}

impl<K: Serialize, M: TimeWindow, N: Serialize, H> Serialize for Tracer<K, M, N, H> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (events, now) = (self.store.books().events, self.store.now());
        let body = store_body(&self.store, |entry| {
            let (links, heads) =
                chains::save::<K, M::__Automaton, N>(self.store.keeper(), entry, now);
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
        save::<Self, S>(body, to)
    }
}

impl<'de, A: Automaton<Heads = H>, H: Heads, N: Deserialize<'de>> LoadExtra<'de, A, H>
    for Evidence<N>
{
    const FIELDS: usize = 2;

    fn load<Q: SeqAccess<'de>>(
        &mut self,
        key: &mut Q,
        loaded: (&mut CellLoader<'_, A>, &mut A::KeyState),
        touched: u64,
    ) -> Result<H, Q::Error> {
        chains::load(self, key, loaded, touched)
    }
}

impl<'de, K, M, N, S> Load<'de> for Tracer<K, M, N, S>
where
    K: Deserialize<'de> + Hash + Eq,
    M: TimeWindow,
    N: Deserialize<'de>,
    S: BuildHasher + Default,
{
    fn fields(_: u32) -> usize {
        3
    }

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
    ) -> Result<Self, Q::Error> {
        load_store(body, carryover).map(Self::around)
    }
}

impl<'de, K, M, N, S> Deserialize<'de> for Tracer<K, M, N, S>
where
    K: Deserialize<'de> + Hash + Eq,
    M: TimeWindow,
    N: Deserialize<'de>,
    S: BuildHasher + Default,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}
