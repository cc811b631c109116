//! The steps that keep a queue of events: tallies, and those that look back.

pub(crate) mod distinct;
pub(crate) mod line;
pub(crate) mod look_back;
mod remembered;
mod tally;

use alloc::collections::VecDeque;
use alloc::vec::Vec;

pub use remembered::{Either, Remembered};

use self::distinct::Distinct;
use self::line::{Amounts, Line, Queued, drop_while};
use self::look_back::Earlier;
use crate::automaton::{Automaton, Mark, Measure, NodePlan, Observer, present};

/// A stream's queues, by node. `V` is what its steps remember.
///
/// Invariant: the nodes are in rising order, and each has the kind of queue that its plan asks for.
#[derive(Clone)]
pub struct Queues<V>(Vec<(u16, Queue<V>)>);

present!(impl<V: Remembered> for Queues<V> = Self(Vec::new()));

#[derive(Clone)]
pub(crate) enum Queue<V> {
    /// For a count on a first step, where each event is its own start.
    Starts(VecDeque<Mark>),
    Amounts(Amounts),
    Distinct(Distinct),
    Earlier(Earlier<V>),
}

impl<V> Queue<V> {
    fn new(plan: &NodePlan) -> Self {
        match (plan.tally.map(|tally| tally.measure), plan.parent) {
            (Some(Measure::Count), None) => Self::Starts(VecDeque::new()),
            (Some(Measure::Count | Measure::Sum), _) => Self::Amounts(Amounts::EMPTY),
            (Some(Measure::Distinct), _) => Self::Distinct(Distinct::EMPTY),
            (None, _) => Self::Earlier(Earlier::EMPTY),
        }
    }

    /// For work that is not worth compiling for each kind.
    #[inline(always)]
    pub fn line(&self) -> &dyn Line {
        match self {
            Self::Starts(own) => own,
            Self::Amounts(own) => own,
            Self::Distinct(own) => own,
            Self::Earlier(own) => own,
        }
    }

    #[inline(always)]
    pub fn line_mut(&mut self) -> &mut dyn Line {
        match self {
            Self::Starts(own) => own,
            Self::Amounts(own) => own,
            Self::Distinct(own) => own,
            Self::Earlier(own) => own,
        }
    }

    /// Each event and its place, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (u32, Queued)> + Clone {
        core::iter::successors(self.line().after(None), |&(place, _)| {
            self.line().after(Some(place))
        })
    }
}

impl<V> Queues<V> {
    #[inline(always)]
    pub(crate) fn events(&self) -> usize {
        self.iter().map(|(_, queue)| queue.line().len()).sum()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &Queue<V>)> + Clone {
        self.0.iter().map(|(node, queue)| (usize::from(*node), queue))
    }

    #[inline(always)]
    fn place(&self, node: usize) -> Result<usize, usize> {
        match self.0[..] {
            [(only, _)] if usize::from(only) == node => Ok(0),
            _ => self.0.binary_search_by_key(&(node as u16), |&(own, _)| own),
        }
    }

    /// A node's queue, which is added if it has none.
    #[inline(always)]
    pub(crate) fn of<A: Automaton>(&mut self, node: usize) -> &mut Queue<V> {
        let place =
            self.place(node).unwrap_or_else(|place| self.add(place, node, &A::PLAN.nodes[node]));
        &mut self.0[place].1
    }

    #[cold]
    fn add(&mut self, place: usize, node: usize, plan: &NodePlan) -> usize {
        self.0.reserve_exact(1);
        self.0.insert(place, (node as u16, Queue::new(plan)));
        place
    }

    /// The last time at which any event of a tally can be part of a stretch. The other queues have
    /// no start that outlives their parent's own.
    #[inline]
    pub(crate) fn live_until<A: Automaton>(&self) -> Option<u64> {
        let of_queue = |(node, queue): (usize, &Queue<V>)| {
            let plan = &A::PLAN.nodes[node];
            let (tally, newest) = (plan.tally?, queue.line().newest()?);
            let stretch_ends = newest.time.saturating_add(tally.max_stretch);
            Some(newest.start.time.saturating_add(plan.horizon).min(stretch_ends))
        };
        self.iter().filter_map(of_queue).max()
    }

    pub(crate) fn tidy<A: Automaton>(&mut self, now: u64, observer: &mut impl Observer) {
        for (node, queue) in &mut self.0 {
            let horizon = A::PLAN.nodes[usize::from(*node)].horizon;
            drop_while(queue.line_mut(), (*node).into(), observer, |event, _| {
                !event.start.is_within(horizon, now)
            });
        }
        self.0.retain(|(_, queue)| queue.line().len() > 0);
        self.0.shrink_to_fit();
    }

    /// The amounts of a queue's events that start within `max_span`, and came within `max_age`.
    pub(crate) fn fitting(
        &self,
        node: usize,
        [max_span, max_age]: [u64; 2],
        now: u64,
    ) -> impl Iterator<Item = u64> {
        let events = self.place(node).into_iter().flat_map(|place| self.0[place].1.iter());
        let fits = move |event: &Queued| {
            event.start.is_within(max_span, now) && now - event.time <= max_age
        };
        events.map(|(_, event)| event).filter(fits).map(|event| event.amount)
    }
}
