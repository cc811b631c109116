//! Counting a slice: skip where no episode can occur, use SIMD where it pays, and
//! take the rest one event at a time.

use super::{Counted, WindowCounter};
use crate::automaton::{State, Tester, Zero};
use crate::scan::tuning::{self, LEAST_TRIAL};
use crate::scan::{Anchors, Isa, Kernel, Output, Stretch};

/// A counter up to this size is worth copying, so that it can live in registers.
const COPIED_BYTES: usize = 1024;

#[inline(always)]
fn on_a_copy<T: Clone>(counter: &mut T, work: impl FnOnce(&mut T)) {
    if const { size_of::<T>() > COPIED_BYTES } {
        return work(counter);
    }
    let mut copy = counter.clone();
    work(&mut copy);
    *counter = copy;
}

#[inline(always)]
pub(super) fn feed<A: Counted + Tester<E>, E>(
    isa: Isa,
    counter: &mut A::WindowCounter,
    events: &[E],
) {
    if tuning::is_short::<A>(events.len()) {
        counter.push_all(events);
    } else {
        on_a_copy(counter, |counter| in_stretches::<A, E>(isa, counter, events));
    }
}

#[inline(never)]
fn in_stretches<A: Counted + Tester<E>, E>(
    isa: Isa,
    counter: &mut A::WindowCounter,
    mut events: &[E],
) {
    let mut anchors = Anchors::<A>::new(events.len());
    while !events.is_empty() {
        let is_idle = || counter.settled(|state, _| !State::<A>::is_live(state, 0));
        let len = match anchors.next(isa, events, is_idle) {
            Stretch::Quiet(len) => {
                counter.settled(|state, ledger| ledger.skip::<A>(state, len as u64));
                len
            }
            Stretch::Busy(len) if tuning::is_short::<A>(len) => {
                one_by_one::<A, E>(counter, &events[..len]);
                len
            }
            Stretch::Busy(len) => busy::<A, E>(isa, counter, &events[..len]),
        };
        events = &events[len..];
    }
}

/// Takes every event, and returns how many there are.
#[inline(never)]
fn busy<A: Counted + Tester<E>, E>(
    isa: Isa,
    counter: &mut A::WindowCounter,
    events: &[E],
) -> usize {
    let mut rest = events;
    while !rest.is_empty() {
        let (scanned, len) = counter.settled(|state, ledger| {
            // A short lead-in passes while the stripes warm up. A long one is a slice of its own.
            let apart = if ledger.lead_in > LEAST_TRIAL as u64 { ledger.lead_in } else { u64::MAX };
            let events = &rest[..apart.min(rest.len() as u64) as usize];
            let mut targets = A::Counts::ZERO;
            let lead_in = ledger.lead_in.min(LEAST_TRIAL as u64) as usize;
            let output = Output::Counts { targets: targets.as_mut(), lead_in };
            let scanned = A::Kernel::scan(isa, state, events, output);
            ledger.record(scanned as u64, &targets);
            (scanned, events.len())
        });
        one_by_one::<A, E>(counter, &rest[scanned..len]);
        rest = &rest[len..];
    }
    events.len()
}

#[inline(never)]
fn one_by_one<A: Counted + Tester<E>, E>(counter: &mut A::WindowCounter, events: &[E]) {
    if !events.is_empty() {
        on_a_copy(
            counter,
            #[inline(always)]
            |counter| counter.push_all(events),
        );
    }
}

#[cfg(feature = "rayon")]
pub(crate) fn in_parallel<M, E: Sync>(events: &[E]) -> super::Counts<M>
where
    M: crate::Reads<E> + crate::EventWindow,
{
    use rayon::prelude::*;

    /// Several shards per thread even out the load.
    const SHARDS_PER_THREAD: usize = 8;
    /// A shard this many times its overlap repays reading that twice.
    const OVERLAPS_PER_SHARD: usize = 1024;
    /// Fewer events take less time than handing them to a thread.
    const LEAST_SHARD: usize = 1 << 18;

    let overlap = M::WINDOW - 1;
    let windows = events.len().saturating_sub(overlap);
    let threads = rayon::current_num_threads();
    let repaying = overlap.saturating_mul(OVERLAPS_PER_SHARD).min(windows.div_ceil(threads));
    let shard =
        (windows / (threads * SHARDS_PER_THREAD)).max(repaying).max(overlap).max(LEAST_SHARD);
    (0..windows.div_ceil(shard))
        .into_par_iter()
        .map(|index| &events[index * shard..])
        .map(|rest| M::count(&rest[..rest.len().min(shard.saturating_add(overlap))]))
        .sum()
}
