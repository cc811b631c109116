//! Counting one event at a time.
//!
//! Two parts of the paper's step can wait, and are done once per *batch* of
//! events: pulling overflowed ages back to ∞, and adding to 64-bit counts. In
//! the meantime each episode is counted in a block of a packed word.

use crate::plan::Array;
use crate::state::Packed;
use crate::symbol::Symbol;
use crate::{Counts, Episodes, EventWindow, Reads};

#[derive(Clone, Copy)]
pub(crate) struct Tally<M: Episodes> {
    /// Its ages are in range only between batches.
    pub state: M::__State,
    /// How many more positions end no full window.
    pub lead_in: u64,
    counts: Counts<M>,
    /// For each serial episode, in the block of its last step: the windows of
    /// this batch that lack it.
    misses: M::__State,
    /// Not yet in `counts`: for a group the windows that contain it, and for a
    /// serial episode those of past batches that lack it.
    pending: M::__Counts,
    /// The events of those past batches.
    taken: u64,
    /// The events left in this batch.
    room: u32,
}

impl<M: EventWindow> Tally<M> {
    pub const FRESH: Self = Self {
        state: M::__FRESH,
        lead_in: M::__PLAN.window - 1,
        counts: Counts::ZERO,
        misses: M::__State::ZERO,
        pending: M::__Counts::ZERO,
        taken: 0,
        room: Self::batch_len(M::__PLAN.window - 1),
    };

    /// For w + 1 events, no age outgrows its block or upsets the test against
    /// w. A batch lies wholly inside the lead-in, or wholly after it.
    const fn batch_len(lead_in: u64) -> u32 {
        let len = if lead_in > 0 { lead_in } else { M::__PLAN.window + 1 };
        if len > u32::MAX as u64 { u32::MAX } else { len as u32 }
    }

    #[inline(always)]
    pub fn push<E>(&mut self, event: &E)
    where
        M: Reads<E>,
    {
        self.step(event);
        self.room -= 1;
        if self.room == 0 {
            core::hint::cold_path();
            if self.lead_in > 0 {
                core::hint::cold_path();
                self.end_batch();
            } else {
                self.next_batch(Self::batch_len(0));
            }
        }
    }

    /// Does what `push` would, but checks for the end of a batch once per batch,
    /// and counts nothing in the lead-in. It ends between batches.
    #[inline(always)]
    pub fn push_all<E>(&mut self, mut events: &[E])
    where
        M: Reads<E>,
    {
        if self.lead_in > 0 {
            let (first, rest) = events.split_at(events.len().min(self.room as usize));
            for event in first {
                M::__step::<false>(&mut self.state, Symbol(M::__read(event)), ());
            }
            self.room -= first.len() as u32;
            self.end_batch();
            if rest.is_empty() {
                return;
            }
            events = rest;
        } else if self.room < Self::batch_len(0) {
            self.next_batch(Self::batch_len(0) - self.room);
        }

        let len = Self::batch_len(0) as usize;
        // Short steps gain from batches of a known length, and long ones from a single copy.
        if const { M::__PLAN.packing.ones.len() == 1 } {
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
        self.settle();
    }

    #[inline(always)]
    fn push_batch<E>(&mut self, events: &[E])
    where
        M: Reads<E>,
    {
        for event in events {
            self.step(event);
        }
        self.next_batch(events.len() as u32);
    }

    #[inline(always)]
    fn step<E>(&mut self, event: &E)
    where
        M: Reads<E>,
    {
        M::__step::<false>(&mut self.state, Symbol(M::__read(event)), ());
        M::__tally(&self.state, &mut self.misses, &mut self.pending);
    }

    /// Ends the batch early, and brings `counts` up to date.
    #[inline(always)]
    pub fn end_batch(&mut self) {
        if self.lead_in > 0 {
            core::hint::cold_path();
            self.lead_in = self.room.into();
            self.pending = M::__Counts::ZERO;
            self.start_batch();
            self.room = Self::batch_len(self.lead_in);
        } else {
            self.next_batch(Self::batch_len(0) - self.room);
            self.settle();
        }
    }

    /// Ends a batch of `taken` events, none of them in the lead-in.
    #[inline(always)]
    fn next_batch(&mut self, taken: u32) {
        let plan = &M::__PLAN;
        for (pending, target) in self.pending.as_mut().iter_mut().zip(plan.targets) {
            if let [episode] = target {
                *pending += self.misses.block(plan, plan.ends[usize::from(*episode)].into());
            }
        }
        self.taken += u64::from(taken);
        self.start_batch();
    }

    #[inline(always)]
    fn start_batch(&mut self) {
        self.misses = M::__State::ZERO;
        self.state.skip(&M::__PLAN, 0);
        self.room = Self::batch_len(0);
    }

    /// Moves past batches into `counts`, whose sums saturate.
    #[inline(always)]
    fn settle(&mut self) {
        let (windows, mut targets) = (self.taken, self.pending);
        for (count, target) in targets.as_mut().iter_mut().zip(M::__PLAN.targets) {
            if target.len() == 1 {
                *count = windows - *count;
            }
        }
        self.counts += Counts { windows, targets };
        (self.taken, self.pending) = (0, M::__Counts::ZERO);
    }

    /// Accounts for positions passed between batches. `targets` are the counts of
    /// those after the lead-in, if there are any.
    #[inline(always)]
    pub fn record(&mut self, positions: u64, targets: M::__Counts) {
        if positions > self.lead_in {
            self.counts += Counts { windows: positions - self.lead_in, targets };
        }
        self.lead_in = self.lead_in.saturating_sub(positions);
        self.room = Self::batch_len(self.lead_in);
    }

    pub fn skip(&mut self, positions: u64) {
        let plan = &M::__PLAN;
        self.end_batch();
        let lead_in = self.lead_in.min(positions);
        for positions in [lead_in, positions - lead_in] {
            let mut targets = M::__Counts::ZERO;
            for (target, count) in targets.as_mut().iter_mut().enumerate() {
                *count =
                    plan.window.saturating_sub(self.state.target_age(plan, target)).min(positions);
            }
            self.record(positions, targets);
            self.state.skip(plan, positions);
        }
    }

    #[inline(always)]
    pub fn counts(mut self) -> Counts<M> {
        self.end_batch();
        self.counts
    }
}
