//! Counting on packed words.
//!
//! Two parts of the paper's step can wait, and are done once per *batch* of
//! events: pulling overflowed ages back to ∞, and adding to 64-bit counts. In
//! the meantime each episode's misses are counted in a block of a packed word.

use super::{Ledger, WindowCounter};
use crate::automaton::{Ages, Automaton, Masks, State, Symbol, Tester, Word, Zero};

/// The counter for a state in packed words.
pub struct Batches<A: Masks, S> {
    /// The state's ages are in range only between batches.
    state: S,
    ledger: Ledger<A::Counts>,
    /// For each serial episode, in the block of its last step: the windows of
    /// this batch that lack it.
    batch_misses: A::Words,
    /// For each target, the other windows that lack it and are not yet in the ledger.
    misses: A::Counts,
    /// The events of the past batches that are not yet in the ledger.
    taken: u64,
    /// The events left in this batch.
    room: u32,
}

impl<A: Masks, S: Copy> Clone for Batches<A, S> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

/// For w + 1 events, no age outgrows its block or upsets the test against w.
/// A batch lies wholly inside the lead-in, or wholly after it.
const fn batch_len<A: Automaton>(lead_in: u64) -> u32 {
    let len = if lead_in > 0 { lead_in } else { A::PLAN.window + 1 };
    if len > u32::MAX as u64 { u32::MAX } else { len as u32 }
}

impl<A, W: Word, const WORDS: usize, const GATES: usize> WindowCounter<A>
    for Batches<A, Ages<W, WORDS, GATES>>
where
    A: Masks<Words = [W; WORDS]>,
{
    type State = Ages<W, WORDS, GATES>;
    const FRESH: Self = Self {
        state: <Self::State as State<A>>::FRESH,
        ledger: Ledger::new(A::PLAN.window),
        batch_misses: Zero::ZERO,
        misses: Zero::ZERO,
        taken: 0,
        room: batch_len::<A>(A::PLAN.window - 1),
    };

    #[inline(always)]
    fn push<E>(&mut self, event: &E)
    where
        A: Tester<E>,
    {
        self.step(event);
        self.room -= 1;
        if self.room == 0 {
            core::hint::cold_path();
            if self.ledger.lead_in > 0 {
                core::hint::cold_path();
                self.cut_lead_in();
            } else {
                self.end_batch(batch_len::<A>(0));
            }
        }
    }

    /// Checks for the end of a batch once per batch, and counts nothing in the lead-in.
    #[inline(always)]
    fn push_all<E>(&mut self, mut events: &[E])
    where
        A: Tester<E>,
    {
        if self.ledger.lead_in > 0 {
            let room = usize::try_from(self.room).unwrap_or(usize::MAX);
            let (first, rest) = events.split_at(events.len().min(room));
            for event in first {
                A::step::<false>(&mut self.state.words, Symbol(A::__symbol_of(event)));
            }
            self.room -= first.len() as u32;
            self.cut_lead_in();
            if rest.is_empty() {
                return;
            }
            events = rest;
        } else if self.room < batch_len::<A>(0) {
            self.end_batch(batch_len::<A>(0) - self.room);
        }

        let len = usize::try_from(batch_len::<A>(0)).unwrap_or(usize::MAX);
        // Short steps gain from batches of a known length, and long ones from a single copy.
        if WORDS == 1 {
            let mut batches = events.chunks_exact(len);
            for batch in &mut batches {
                self.push_batch(batch);
            }
            self.push_batch(batches.remainder());
        } else {
            for batch in events.chunks(len) {
                self.push_batch(batch);
            }
        }
    }

    #[inline(always)]
    fn settled<R>(
        &mut self,
        lend: impl FnOnce(&mut Self::State, &mut Ledger<A::Counts>) -> R,
    ) -> R {
        if self.ledger.lead_in > 0 {
            core::hint::cold_path();
            self.cut_lead_in();
        } else {
            if self.room < batch_len::<A>(0) {
                self.end_batch(batch_len::<A>(0) - self.room);
            }
            let mut hits = core::mem::replace(&mut self.misses, Zero::ZERO);
            hits.as_mut().iter_mut().for_each(|count| *count = self.taken - *count);
            self.ledger.totals.add(core::mem::take(&mut self.taken), &hits);
        }
        let result = lend(&mut self.state, &mut self.ledger);
        self.room = batch_len::<A>(self.ledger.lead_in);
        result
    }
}

impl<A, W: Word, const WORDS: usize, const GATES: usize> Batches<A, Ages<W, WORDS, GATES>>
where
    A: Masks<Words = [W; WORDS]>,
{
    #[inline(always)]
    fn step<E>(&mut self, event: &E)
    where
        A: Tester<E>,
    {
        A::step::<false>(&mut self.state.words, Symbol(A::__symbol_of(event)));
        A::add_misses(&self.state.words, &mut self.batch_misses, &mut self.misses);
    }

    #[inline(always)]
    fn push_batch<E>(&mut self, events: &[E])
    where
        A: Tester<E>,
    {
        for event in events {
            self.step(event);
        }
        self.end_batch(events.len() as u32);
    }

    /// Ends a batch in the lead-in, whose misses are of no windows.
    #[inline(always)]
    fn cut_lead_in(&mut self) {
        self.ledger.lead_in = self.room.into();
        self.misses = Zero::ZERO;
        self.start_batch(self.ledger.lead_in);
    }

    /// Ends a batch of `taken` events after the lead-in.
    #[inline(always)]
    fn end_batch(&mut self, taken: u32) {
        for (misses, target) in self.misses.as_mut().iter_mut().zip(A::PLAN.targets) {
            if let &[episode] = *target {
                *misses += A::WORDS.get(&self.batch_misses, A::WORDS.ends[usize::from(episode)]);
            }
        }
        self.taken += u64::from(taken);
        self.start_batch(0);
    }

    #[inline(always)]
    fn start_batch(&mut self, lead_in: u64) {
        self.batch_misses = Zero::ZERO;
        A::WORDS.saturate(&mut self.state.words);
        self.room = batch_len::<A>(lead_in);
    }
}
