//! Counting by lists of moves.
//!
//! An occurrence is in every window until its start leaves. So when a target's start
//! moves on, the windows that it newly *covers* are counted at once, future ones
//! too, and an event that moves no start costs nothing.

use core::hint::select_unpredictable;

use super::{Ledger, WindowCounter};
use crate::automaton::{
    Answers, Array, BitSet, Dense, Lists, Optional, Passed, Positions, State, Tester, Zero,
};

/// The counter for a state that lists move.
#[derive(Clone)]
pub struct CoveredWindows<C, const CELLS: usize> {
    state: Positions<Dense<u64, CELLS>>,
    ledger: Ledger<C>,
    /// The position at which the ledger was last brought up to date.
    settled_at: u64,
    /// The windows covered since: by last node, and by target for groups.
    by_node: [u64; CELLS],
    by_group: C,
    /// The earliest start among each group's members.
    group_starts: C,
    /// A last node that holds "all" back, and its start. Nothing changes until it moves.
    laggard: (usize, u64),
}

impl<A, C: Array<u64>, const CELLS: usize> WindowCounter<A> for CoveredWindows<C, CELLS>
where
    A: Lists<Counts = C>,
{
    type State = Positions<Dense<u64, CELLS>>;
    const FRESH: Self = Self {
        state: <Self::State as State<A>>::FRESH,
        ledger: Ledger::new(A::PLAN.window),
        settled_at: <Self::State as State<A>>::FRESH.position(),
        by_node: Zero::ZERO,
        by_group: C::ZERO,
        group_starts: C::ZERO,
        laggard: (A::PLAN.ends[0] as usize, 0),
    };

    #[inline(always)]
    fn push<E>(&mut self, event: &E)
    where
        A: Tester<E>,
    {
        let passed: Passed<A::TestSet> = Answers::<A>::of(event, &mut Optional::empty());
        let (edge, mut groups) = (self.edge::<A>(1), None);
        self.state.follow::<A>(&passed, |end, before, after| {
            let newly = newly_covered(before, after, edge);
            self.by_node[end] += newly;
            if const { A::PLAN.targets.len() > A::PLAN.ends.len() + 1 } && newly > 0 {
                let targets = A::LISTS.watchers[end].iter().map(|&target| usize::from(target));
                for group in targets.filter(|&target| A::PLAN.targets[target].len() > 1) {
                    groups.get_or_insert(A::TargetSet::ZERO).insert(group);
                }
            }
        });
        if let Some(groups) = &groups {
            groups
                .each(|group| self.move_group::<A>(group, self.state.start_of_target::<A>(group)));
        }
        if self.state.start_of_node(self.laggard.0) != self.laggard.1 {
            self.find_laggard::<A>();
        }
    }

    #[inline]
    fn push_all<E>(&mut self, events: &[E])
    where
        A: Tester<E>,
    {
        events.iter().for_each(|event| WindowCounter::<A>::push(self, event));
    }

    fn settled<R>(&mut self, lend: impl FnOnce(&mut Self::State, &mut Ledger<C>) -> R) -> R {
        let (edge, positions) = (self.edge::<A>(1), self.state.position() - self.settled_at);
        let windows = positions.saturating_sub(self.ledger.lead_in);
        for target in 0..C::LEN {
            let future = self.state.start_of_target::<A>(target).saturating_sub(edge);
            // Only the state of a damaged snapshot needs these limits.
            self.by_group.as_mut()[target] =
                self.covered::<A>(target).saturating_sub(future).min(windows);
        }
        self.ledger.record(positions, &self.by_group);

        let result = lend(&mut self.state, &mut self.ledger);

        self.settled_at = self.state.position();
        let edge = self.edge::<A>(1);
        for target in 0..C::LEN {
            let start = self.state.start_of_target::<A>(target);
            self.group_starts.as_mut()[target] = start;
            *self.covered::<A>(target) = start.saturating_sub(edge);
        }
        self.find_laggard::<A>();
        result
    }
}

/// The windows that a start covers by moving from `old` to `new`.
#[inline(always)]
fn newly_covered(old: u64, new: u64, edge: u64) -> u64 {
    let from = select_unpredictable(old > edge, old, edge);
    select_unpredictable(new > from, new, from) - from
}

impl<C: Array<u64>, const CELLS: usize> CoveredWindows<C, CELLS> {
    /// The latest start that covers no window from `ahead` positions on.
    #[inline(always)]
    fn edge<A: Lists>(&self, ahead: u64) -> u64 {
        let first_counted = self.settled_at + self.ledger.lead_in + 1;
        (self.state.position() + ahead).max(first_counted) - A::PLAN.window
    }

    fn covered<A: Lists>(&mut self, target: usize) -> &mut u64 {
        match *A::PLAN.targets[target] {
            [episode] => &mut self.by_node[usize::from(A::PLAN.ends[usize::from(episode)])],
            _ => &mut self.by_group.as_mut()[target],
        }
    }

    #[inline(always)]
    fn move_group<A: Lists>(&mut self, group: usize, start: u64) {
        let old = core::mem::replace(&mut self.group_starts.as_mut()[group], start);
        self.by_group.as_mut()[group] += newly_covered(old, start, self.edge::<A>(0));
    }

    #[cold]
    fn find_laggard<A: Lists>(&mut self) {
        let edge = self.edge::<A>(0);
        self.laggard.1 = u64::MAX;
        for end in A::PLAN.ends.iter().map(|&end| usize::from(end)) {
            let start = self.state.start_of_node(end);
            self.laggard = core::cmp::min_by_key(self.laggard, (end, start), |&(_, start)| start);
            // Any episode that covers nothing will do.
            if start <= edge {
                break;
            }
        }
        self.move_group::<A>(C::LEN - 1, self.laggard.1);
    }
}
