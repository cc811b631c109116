//! `Monitor`, `Counter` and `Counts`, none of which needs an allocator.

use serde_core::de::SeqAccess;
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use super::allocated::saved_queues;
use super::cells::{CellLoader, SavedCells, state_fields};
use super::parsing::{each, ensure, next, next_seq};
use super::variants::{Carryover, Changes};
use super::{Body, List, Load, load, save};
use crate::automaton::{Automaton, KeptTime, Storable};
use crate::counting::{Ledger, Totals, WindowCounter};
use crate::{Counter, Counts, Episodes, EventWindow, Monitor};

const MONITOR: &str = "Monitor";
const COUNTS: &str = "Counts";
const COUNTER: &str = "Counter";

impl<M: Episodes> Serialize for Monitor<M> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let now = self.now.ticks();
        save::<M::__Automaton, S>(
            MONITOR,
            (
                now,
                SavedCells::<M::__Automaton, _>::new(&self.state, now),
                saved_queues::<M::__Automaton>(&self.state, now),
            ),
            to,
        )
    }
}

impl<'de, M: Episodes> Load<'de> for Monitor<M> {
    const NAME: &'static str = MONITOR;
    type Automaton = M::__Automaton;

    fn fields(version: u32) -> usize {
        1 + state_fields(version)
    }

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
        changes: &mut dyn Changes,
    ) -> Result<Self, Q::Error> {
        let (now, mut monitor) = (next(body)?, Self::new());
        let mut loader = CellLoader::new(carryover, now)?;
        loader.read(body, |saved| _ = changes.is_open(saved, 0))?;
        monitor.state = loader.state::<_, Q::Error>(|_| true)?;
        loader.retune(&mut monitor.state, &mut ());
        carryover.unfitted().for_each(|(slot, member)| _ = monitor.state.adopt(slot, member));
        monitor.now = KeptTime::from_ticks(now);
        Ok(monitor)
    }
}

impl<'de, M: Episodes> Deserialize<'de> for Monitor<M> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}

fn counts_body<M: Episodes>(counts: &Counts<M>) -> impl Serialize {
    let targets = counts.0.targets.as_ref();
    let variants = M::__Automaton::PLAN.variants.iter().zip(targets);
    let variants = variants
        .map(|(plan, count)| (count, plan.given.map_or(0, |given| targets[usize::from(given)])));
    (counts.windows(), counts.all(), List(variants))
}

impl<M: Episodes> Serialize for Counts<M> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        save::<M::__Automaton, S>(COUNTS, counts_body(self), to)
    }
}

impl<'de, M: Episodes> Load<'de> for Counts<M> {
    const NAME: &'static str = COUNTS;
    type Automaton = M::__Automaton;

    fn fields(_: u32) -> usize {
        3
    }

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
        _: &mut dyn Changes,
    ) -> Result<Self, Q::Error> {
        let mut totals = Totals { windows: next(body)?, ..Self::ZERO.0 };
        let variants = Self::Automaton::PLAN.variants;
        let (targets, mut place) = (totals.targets.as_mut(), 0);
        targets[targets.len() - 1] = next(body)?;
        let fill = each(|(count, given): (u64, u64)| {
            let position =
                carryover.variants.as_ref().iter().position(|&saved| saved == Some(place));
            let variant = position.ok_or("it has more counts than variants")?;
            targets[variant] = count;
            variants[variant]
                .given
                .into_iter()
                .for_each(|target| targets[usize::from(target)] = given);
            place += 1;
            Ok(())
        });
        next_seq(body, fill)?;
        ensure(usize::from(place) == variants.len(), "it has fewer counts than variants")?;
        ensure(
            targets.iter().all(|&count| count <= totals.windows),
            "a count exceeds the windows",
        )?;
        Ok(Self(totals))
    }
}

impl<'de, M: Episodes> Deserialize<'de> for Counts<M> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}

impl<M: EventWindow> Serialize for Counter<M> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.inner.clone().settled(|state, ledger| {
            let cells = SavedCells::<M::__Automaton, _>::new(state, 0);
            let counts = Counts::<M>(ledger.totals);
            save::<M::__Automaton, S>(COUNTER, (ledger.lead_in, cells, counts_body(&counts)), to)
        })
    }
}

impl<'de, M: EventWindow> Load<'de> for Counter<M> {
    const NAME: &'static str = COUNTER;
    type Automaton = M::__Automaton;

    fn fields(_: u32) -> usize {
        3
    }

    fn load<Q: SeqAccess<'de>>(
        body: &mut Q,
        carryover: &Carryover<Self::Automaton>,
        changes: &mut dyn Changes,
    ) -> Result<Self, Q::Error> {
        let (lead_in, mut counter) = (next(body)?, Self::new());
        ensure(lead_in < Self::Automaton::PLAN.window, "its first window is too far off")?;
        counter.inner.settled(|state, ledger| {
            *state = CellLoader::new(carryover, 0)?.next(body)?;
            *ledger = Ledger {
                lead_in,
                totals: next_seq(body, Body::<Counts<M>>(carryover, changes))?.0,
            };
            Ok(())
        })?;
        Ok(counter)
    }
}

impl<'de, M: EventWindow> Deserialize<'de> for Counter<M> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        load(from)
    }
}
