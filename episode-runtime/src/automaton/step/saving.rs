//! A state's slots, in terms that every kind of state shares.

use super::latch::{Change, Latch};
use crate::automaton::cells::positions::FOR_EVER;
use crate::automaton::{
    Ages, Aging, Automaton, Cells, Mark, Masks, Observer, Plan, Positions, Queue, Queues, Role,
    State, Timed, Transition, Word,
};

#[derive(Clone, Copy, Debug, Default)]
pub struct Saved {
    pub slot: u16,
    /// The time or the positions since the event.
    pub elapsed: u64,
    /// Tells apart the events of one time, rising with their arrival. A bucket's is its count, and
    /// that of a running `for` or `keep` is its length.
    pub order: u64,
}

impl Saved {
    /// For an event that only a queue holds.
    pub const NO_SLOT: u16 = u16::MAX;

    /// Whether the event can still change an alert.
    #[inline(always)]
    pub fn matters<A: Automaton>(self) -> bool {
        self.elapsed <= A::PLAN.lifetime(self.slot.into(), self.order)
    }
}

pub trait Storable<A: Automaton> {
    /// Visits each slot that holds an event, once.
    fn save(&self, now: u64, visit: impl FnMut(Saved));

    /// `slots` are distinct, within their lifetimes, and in order of arrival. Their events
    /// are numbered from 1 up, those with no slot too, as long as the numbers last.
    fn load(now: u64, slots: &[Saved]) -> Self;

    fn queue_mut(&mut self, _node: usize) -> Option<&mut dyn Queue> {
        None
    }

    /// Follows the loading of a queue that was saved under another threshold.
    fn retune(&mut self, _node: usize, _old_threshold: u64, _: &mut impl Observer) {}

    /// Follows the loading of a node's measures. It hears whether a window has grown, and whether one has shrunk.
    fn follow_load(&mut self, _node: usize, _now: u64, _: [bool; 2]) {}

    /// Follows the loading of a group's member that was saved with no slot of `Role::Fitted`. Its
    /// latest occurrence still counts, whether or not that fits. Returns whether it has one.
    fn adopt(&mut self, _slot: usize, _member: usize) -> bool {
        false
    }
}

impl Plan {
    /// For how long a slot's event can matter, with the help of other slots.
    #[inline(always)]
    pub fn lifetime(&self, slot: usize, level: u64) -> u64 {
        let with_others = match self.role(slot) {
            Role::Reached(node) => self.nodes[usize::from(node)].horizon,
            Role::Alerted(variant) => {
                // An overdue wait meets the cooldown as of its deadline, however late the clock.
                let variant = &self.variants[usize::from(variant)];
                if variant.wait.is_some() { u64::MAX } else { variant.max_span }
            }
            Role::Waiting(_)
            | Role::WaitingSince(_)
            | Role::Changing(_)
            | Role::Heard(_)
            | Role::Active(_) => u64::MAX,
            _ => 0,
        };
        self.keeps_alive(slot, level).unwrap_or(0).max(with_others)
    }
}

impl Latch {
    fn saved(&self, role: Role, saved: Saved, now: u64) -> Option<Saved> {
        let running = |elapsed| Saved { slot: self.plan.changing, elapsed, order: self.length() };
        let is_kept = self.plan.lapses
            && self.plan.keep > 0
            && self.active.is_set()
            && !self.changing.is_set();
        match (role, self.next(), self.wait) {
            (_, Some((time, Change::Quiet)), _) if time < now => None,
            (Role::Changing(_), ..) => Some(running(saved.elapsed)),
            (_, _, Some((_, lapse))) if is_kept && lapse < now => Some(running(now - lapse)),
            _ => Some(saved),
        }
    }

    /// Follows the loading of a `for` or a `keep` that had another length. It now ends no earlier than
    /// the clock, unless it was overdue already.
    fn retune(self, cells: &mut impl Cells, old_length: u64, now: u64) {
        let earliest_end = now.min(self.changing.time.saturating_add(old_length));
        let time = self.changing.time.max(earliest_end.saturating_sub(self.length()));
        cells.set_if(true, self.plan.changing.into(), Mark { time, ..self.changing });
    }
}

impl<C: Cells, Q> Timed<C, Q> {
    /// What is saved of a slot: nothing of a muted wait that has run out, and that no event has cleared yet.
    fn saved<A: Automaton>(&self, saved: Saved, now: u64) -> Option<Saved> {
        let role = A::PLAN.role(saved.slot.into());
        let (Role::Waiting(variant) | Role::WaitingSince(variant) | Role::Changing(variant)) = role
        else {
            return Some(saved);
        };
        if let Some(latch) = Latch::of::<A>(&self.cells, variant.into()) {
            return latch.saved(role, saved, now);
        }
        let (deadline, alerts) = self.next_deadline::<A>(variant.into())?;
        (deadline >= now || alerts).then_some(saved)
    }
}

impl<A: Automaton, C: Transition<A, Q>, Q: Queues<A>> Storable<A> for Timed<C, Q> {
    fn queue_mut(&mut self, node: usize) -> Option<&mut dyn Queue> {
        self.queues.get_mut(node)
    }

    #[cfg(feature = "alloc")]
    fn retune(&mut self, node: usize, old_threshold: u64, observer: &mut impl Observer) {
        if let Some(queue) = self.queues.get_mut(node) {
            super::queued::retune::<A>(&mut self.cells, queue, node, old_threshold, observer);
        }
    }

    #[cfg(feature = "alloc")]
    fn follow_load(&mut self, node: usize, now: u64, changes: [bool; 2]) {
        let plan = super::queued::measures::measures_of::<A>(node);
        plan.into_iter().for_each(|plan| plan.follow_load(&mut self.cells, now, changes));
    }

    fn adopt(&mut self, slot: usize, member: usize) -> bool {
        let start = self.cells.start_of::<A>(member);
        self.cells.set_if(start.is_set(), slot, start);
        start.is_set()
    }

    #[inline]
    fn save(&self, now: u64, mut visit: impl FnMut(Saved)) {
        self.cells.each::<A>(0, |slot, Mark { time, sequence }| {
            let saved = Saved { slot: slot as u16, elapsed: now - time, order: sequence };
            if let Some(saved) =
                if A::PLAN.waits == 0 { Some(saved) } else { self.saved::<A>(saved, now) }
            {
                visit(saved);
            }
        });
    }

    #[inline]
    fn load(now: u64, slots: &[Saved]) -> Self {
        let mut cells = C::EMPTY;
        for same in slots.chunk_by(|a, b| (a.elapsed, a.order) == (b.elapsed, b.order)) {
            let mark = cells.stamp::<A>(now - same[0].elapsed);
            for saved in same.iter().filter(|saved| saved.slot != Saved::NO_SLOT) {
                let is_level = matches!(A::PLAN.role(saved.slot.into()), Role::Level(_));
                let sequence =
                    if is_level { saved.order.min(C::MOST_LEVEL) } else { mark.sequence };
                cells.set_if(true, saved.slot.into(), Mark { sequence, ..mark });
            }
        }
        for saved in
            slots.iter().filter(|saved| A::PLAN.has_latches && saved.slot != Saved::NO_SLOT)
        {
            if let Role::Changing(variant) = A::PLAN.role(saved.slot.into())
                && let Some(latch) = Latch::of::<A>(&cells, variant.into())
            {
                latch.retune(&mut cells, saved.order, now);
            }
        }
        // The first call that moves the clock finds the real one.
        cells.set_earliest_deadline(0);
        Self { cells, queues: Q::EMPTY }
    }
}

impl<A: Automaton, C: Transition<A, ()>> Storable<A> for Positions<C> {
    fn save(&self, _: u64, mut visit: impl FnMut(Saved)) {
        Storable::<A>::save(&self.timed, self.position, |saved| visit(Saved { order: 0, ..saved }));
    }

    fn load(_: u64, slots: &[Saved]) -> Self {
        Self { timed: Storable::<A>::load(FOR_EVER, slots), position: FOR_EVER }
    }
}

impl<A: Masks<Words = [W; WORDS]>, W: Word, const WORDS: usize, const GATES: usize> Storable<A>
    for Ages<W, WORDS, GATES>
{
    fn save(&self, _: u64, mut visit: impl FnMut(Saved)) {
        let mut visit =
            |slot: usize, elapsed| visit(Saved { slot: slot as u16, elapsed, order: 0 });
        Aging::<A>::each_age(self, |node, age| visit(node, age - 1));
        for gate in (0..GATES).filter(|&gate| self.since_alert(gate) < u32::MAX.into()) {
            visit(A::PLAN.nodes.len() + gate, self.since_alert(gate));
        }
    }

    fn load(_: u64, slots: &[Saved]) -> Self {
        let (mut state, blocks) = (<Self as State<A>>::FRESH, A::WORDS.blocks);
        for &Saved { slot, elapsed, .. } in slots {
            if let Some(gate) = usize::from(slot).checked_sub(A::PLAN.nodes.len()) {
                state.since_alert[gate] = (elapsed as u32).to_ne_bytes();
            }
            let later = &blocks[blocks.partition_point(|&(node, _)| node < slot)..];
            for &(_, block) in later.iter().take_while(|&&(node, _)| node == slot) {
                A::WORDS.set(&mut state.words, block, elapsed + 1);
            }
        }
        state
    }
}
