//! The state of one key among many. Each distinct `by` has a *table*, whose entries hold the slots
//! and the queues of the rules that use that key, and no others.

mod inline;
#[cfg(feature = "watch")]
mod outage;
mod per_slot;
mod router;
mod slot_map;
mod sparse;

pub use inline::InlineCells;
pub use per_slot::{PerSlot, VACANT};
pub use router::{FirstKeys, Router};
pub use sparse::{Sparse, SparsePerSlot};

use super::queued::drop_while;
use super::queued::measures::measures_of;
use crate::automaton::{
    Ages, Automaton, Cells, Due, Masks, Observer, Positions, Queues, State, Timed, Transition,
    Word, longest,
};

/// An automaton's tables. There is a type for each of the eight that a map has room for, so that
/// a map is `Send` whenever its keys are, even in generic code.
pub trait Keys: Automaton {
    /// How many of them are in use.
    const TABLES: usize = 1;
    /// By slot, its table and its place among that table's slots. Empty if there is one table.
    const HOMES: &'static [(u8, u16)] = &[];

    type Table0: KeyState<Self>;
    type Table1: KeyState<Self>;
    type Table2: KeyState<Self>;
    type Table3: KeyState<Self>;
    type Table4: KeyState<Self>;
    type Table5: KeyState<Self>;
    type Table6: KeyState<Self>;
    type Table7: KeyState<Self>;
}

#[inline(always)]
pub(crate) const fn table_of<A: Keys>(slot: usize) -> usize {
    if slot < A::HOMES.len() { A::HOMES[slot].0 as usize } else { 0 }
}

#[inline(always)]
pub(crate) fn table_of_variant<A: Keys>(variant: usize) -> usize {
    if A::TABLES == 1 { 0 } else { A::PLAN.ends_of(variant).next().map_or(0, table_of::<A>) }
}

/// A table's shortest window, and the longest that one event keeps a key alive with no wait.
pub(crate) const fn lifetimes<A: Keys>(table: usize) -> [u64; 2] {
    let (plan, mut shortest, mut life, mut index) = (&A::PLAN, u64::MAX, 0, 0);
    while index < plan.variants.len() {
        let variant = &plan.variants[index];
        if let [episode, ..] = plan.targets[index]
            && table_of::<A>(plan.ends[*episode as usize] as usize) == table
        {
            let span = match measures_of::<A>(plan.ends[*episode as usize] as usize) {
                Some(measures) => longest(measures.windows),
                None => variant.max_span,
            };
            shortest = if span < shortest { span } else { shortest };
            let cooldown = if let Some(gate) = variant.gate { gate.cooldown } else { 0 };
            let keep = if let Some(latch) = variant.latch { latch.keep } else { 0 };
            life = longest(&[life, cooldown, span.saturating_add(keep)]);
        }
        index += 1;
    }
    index = 0;
    while index < plan.nodes.len() {
        let node = &plan.nodes[index];
        let absence =
            if let (None, Some(limit)) = (node.parent, node.limit) { limit.length } else { 0 };
        let drains = if let Some(bucket) = node.bucket {
            bucket.capacity.saturating_mul(bucket.leak)
        } else {
            0
        };
        life = if table_of::<A>(index) == table { longest(&[life, absence, drains]) } else { life };
        index += 1;
    }
    [shortest, life]
}

/// Runs `$body` for each table of `$A` that is in use. `$table` is its number, and `$field!(all)` is
/// its field in a tuple struct.
macro_rules! each_table {
    ($A:ty, |$table:pat_param, $field:ident| $body:expr) => {
        $crate::automaton::each_table!(@ ($) [0 1 2 3 4 5 6 7] $A, $table, $field, $body)
    };
    (@ ($d:tt) [$($number:tt)*] $A:ty, $table:pat_param, $field:ident, $body:expr) => {{$(
        if const { $number < <$A as $crate::automaton::Keys>::TABLES } {
            macro_rules! $field {
                ($d all:expr) => { $d all.$number };
            }
            let $table: usize = $number;
            $body;
        }
    )*}};
}
pub(crate) use each_table;

/// What a map needs of a state.
pub trait KeyState<A: Automaton>: State<A> {
    /// Where a `Tracer` keeps the last link of each slot's evidence.
    type PerSlot: PerSlot;
    const MAY_WAIT: bool = false;

    /// Whether it is still fresh after its first event, so that its key need not be stored.
    #[inline(always)]
    fn is_blank(&self) -> bool {
        !self.is_live(0)
    }

    /// No deadline is before this time.
    #[inline(always)]
    fn earliest_deadline(&self) -> u64 {
        u64::MAX
    }

    /// Finds the first deadline, muted or not, which is then the earliest.
    fn refresh_deadline(&mut self) -> Option<Due> {
        None
    }

    /// Meets that deadline.
    fn end_wait(&mut self, _: Due, _: &mut impl Observer) {}

    /// Whether it waits or is active, so that dropping the key would lose an alert or a resolution.
    /// Events that are merely to leave a measure do not count.
    #[inline(always)]
    fn is_awaited(&self) -> bool {
        false
    }

    /// Goes on after an outage from one time to another.
    #[cfg(feature = "watch")]
    fn skip_outage(&mut self, _: [u64; 2]) {}

    /// Gives back memory that holds nothing of use. Returns how many events it looked at.
    fn tidy<O: Observer>(&mut self, _now: u64, _: &mut O) -> usize {
        0
    }
}

/// The cells of a key.
pub trait KeyCells: Cells {
    type PerSlot: PerSlot;

    /// As [`KeyState::tidy`].
    fn tidy<A: Automaton>(&mut self, _now: u64) -> usize {
        0
    }
}

impl<A: Automaton, C: Transition<A, Q> + KeyCells, Q: Queues<A>> KeyState<A> for Timed<C, Q> {
    type PerSlot = C::PerSlot;
    const MAY_WAIT: bool = C::MAY_WAIT;

    #[inline(always)]
    fn is_blank(&self) -> bool {
        let mut is_blank = true;
        self.cells.each::<A>(0, |_, _| is_blank = false);
        self.queues.each(|_, queue| is_blank &= queue.len() == 0);
        is_blank
    }

    #[inline(always)]
    fn earliest_deadline(&self) -> u64 {
        self.cells.earliest_deadline().unwrap_or(u64::MAX)
    }

    #[inline(always)]
    fn refresh_deadline(&mut self) -> Option<Due> {
        Self::refresh_deadline::<A>(self)
    }

    #[inline(always)]
    fn end_wait(&mut self, due: Due, observer: &mut impl Observer) {
        Self::end_wait::<A>(self, due, observer);
    }

    #[inline(always)]
    fn is_awaited(&self) -> bool {
        let mut is_awaited = false;
        // The node of a `while` is set in its first window.
        self.queues.each(|node, _| {
            is_awaited |= measures_of::<A>(node).is_some() && self.cells.get(node).is_set()
        });
        self.each_waiting::<A>(
            #[inline(always)]
            |variant| {
                is_awaited |= self.next_deadline::<A>(variant).is_some_and(|(_, alerts)| alerts);
                if let Some(latch) = A::PLAN.latch(variant) {
                    is_awaited |= self.cells.get(latch.slot.into()).is_set()
                        | self.cells.get(latch.changing.into()).is_set();
                }
            },
        );
        is_awaited
    }

    #[cfg(feature = "watch")]
    fn skip_outage(&mut self, outage: [u64; 2]) {
        outage::skip::<A>(self, outage);
    }

    #[inline]
    fn tidy<O: Observer>(&mut self, now: u64, observer: &mut O) -> usize {
        let mut events = self.cells.tidy::<A>(now);
        self.queues.each_mut(
            #[inline(always)]
            |node, queue| {
                // A ring would give nothing back, and its branches are predictable while it stays full.
                if queue.capacity() < usize::MAX && !O::TRACES {
                    return;
                }
                events += queue.len();
                drop_while(queue, node, observer, |event, _| {
                    now - event.start.time > A::PLAN.nodes[node].horizon
                });
            },
        );
        self.queues.shrink();
        events
    }
}

impl<A: Automaton, C: Transition<A, ()>> KeyState<A> for Positions<C> {
    type PerSlot = SparsePerSlot;
}

impl<A: Masks<Words = [W; WORDS]>, W: Word, const WORDS: usize, const GATES: usize> KeyState<A>
    for Ages<W, WORDS, GATES>
{
    type PerSlot = SparsePerSlot;
}

impl super::Plan {
    /// Whether some variant has no steps, as Sigma's detections have none.
    pub(crate) const fn has_detections(&self) -> bool {
        let mut variant = 0;
        while variant < self.variants.len() && !self.targets[variant].is_empty() {
            variant += 1;
        }
        variant < self.variants.len()
    }
}
