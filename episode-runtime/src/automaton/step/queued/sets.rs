//! The queues of one state: a type for each if its moves are unrolled, and a map if they are listed.

use alloc::vec::Vec;

use super::measures::{Measures, measures_of};
use super::queue::EmptyQueue;
use super::series::Series;
use super::{Amounts, Distinct, Earlier, Queue, Starts};
use crate::automaton::{
    Automaton, Cells, Move, MoveKind, Observer, Queues, Related, Step, TallyKind,
};

/// The queue of `NODE`, and those of the other nodes.
#[derive(Clone)]
#[repr(C)]
pub struct Chain<const NODE: usize, Q, Rest>(pub Q, pub Rest);

impl<A: Automaton, const NODE: usize, Q: EmptyQueue, Rest: Queues<A>> Queues<A>
    for Chain<NODE, Q, Rest>
{
    const EMPTY: Self = Self(Q::EMPTY, Rest::EMPTY);

    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize, &dyn Queue)) {
        visit(NODE, &self.0);
        self.1.each(visit);
    }

    #[inline(always)]
    fn each_mut(&mut self, mut visit: impl FnMut(usize, &mut dyn Queue)) {
        visit(NODE, &mut self.0);
        self.1.each_mut(visit);
    }

    #[inline(always)]
    fn shrink(&mut self) {
        if self.0.len() == 0 {
            self.0 = Q::EMPTY;
        }
        self.1.shrink();
    }

    fn get_mut(&mut self, node: usize) -> Option<&mut dyn Queue> {
        if node == NODE { Some(&mut self.0) } else { self.1.get_mut(node) }
    }
}

/// Only the queues that are in use. `V` is what steps remember.
///
/// Invariant: the nodes are in rising order, and each has the kind of queue that its plan asks for.
#[derive(Clone)]
pub struct QueueMap<V>(Vec<(u16, AnyQueue<V>)>);

#[derive(Clone)]
enum AnyQueue<V> {
    FirstStarts(Starts<u64, 0>),
    Starts(Starts<u64, 1>),
    Amounts(Amounts<u64, 1>),
    Distinct(Distinct<u64, 1>),
    Earlier(Earlier<u64, 1, V>),
    Measures(Measures<Vec<Series>>),
}

/// Runs `$body` on the queue of a tally. The other arms are for the other queues.
macro_rules! with_tally {
    ($any:expr, |$queue:ident| $body:expr $(, $other:pat => $otherwise:expr)*) => {
        match $any {
            AnyQueue::FirstStarts($queue) => $body,
            AnyQueue::Starts($queue) => $body,
            AnyQueue::Amounts($queue) => $body,
            AnyQueue::Distinct($queue) => $body,
            $($other => $otherwise,)*
        }
    };
}

impl<V: super::Remembered> AnyQueue<V> {
    fn new<A: Automaton>(node: usize) -> Self {
        let plan = &A::PLAN.nodes[node];
        match (plan.tally.map(|tally| tally.measure), plan.parent) {
            (Some(TallyKind::Count), None) => Self::FirstStarts(Starts::EMPTY),
            (Some(TallyKind::Count), _) => Self::Starts(Starts::EMPTY),
            (Some(TallyKind::Sum), _) => Self::Amounts(Amounts::EMPTY),
            (Some(TallyKind::Distinct), _) => Self::Distinct(Distinct::EMPTY),
            (None, _) => measures_of::<A>(node).map_or(Self::Earlier(Earlier::EMPTY), |plan| {
                let series = alloc::vec![Series::EMPTY; plan.windows.len()];
                Self::Measures(Measures { series, is_met: false })
            }),
        }
    }

    fn queue(&self) -> &dyn Queue {
        with_tally!(self, |queue| queue, Self::Earlier(queue) => queue, Self::Measures(queue) => queue)
    }

    fn queue_mut(&mut self) -> &mut dyn Queue {
        with_tally!(self, |queue| queue, Self::Earlier(queue) => queue, Self::Measures(queue) => queue)
    }
}

impl<V: super::Remembered> QueueMap<V> {
    #[inline(always)]
    fn index(&self, node: usize) -> Result<usize, usize> {
        self.0.binary_search_by_key(&(node as u16), |&(node, _)| node)
    }

    /// A node's queue, which is added if it has none.
    #[inline(always)]
    fn of<A: Automaton>(&mut self, node: usize) -> &mut AnyQueue<V> {
        let index = self
            .index(node)
            .unwrap_or_else(|index| self.add(index, node, AnyQueue::new::<A>(node)));
        &mut self.0[index].1
    }

    #[cold]
    fn add(&mut self, index: usize, node: usize, queue: AnyQueue<V>) -> usize {
        self.0.reserve_exact(1);
        self.0.insert(index, (node as u16, queue));
        index
    }

    /// For a move of a step that looks back. Only `Hold` needs a queue where there is none yet.
    #[inline(always)]
    fn earlier<A: Automaton>(&mut self, one: Move) -> Option<&mut Earlier<u64, 1, V>> {
        let node = one.to.into();
        (matches!(one.kind, MoveKind::Hold) || self.index(node).is_ok()).then_some(())?;
        if let AnyQueue::Earlier(earlier) = self.of::<A>(node) { Some(earlier) } else { None }
    }
}

impl<A: Automaton> Queues<A> for QueueMap<A::Remembered> {
    const EMPTY: Self = Self(Vec::new());

    #[inline(always)]
    fn make(&mut self, step: &mut Step<'_, A, impl Cells, impl Observer>, one: Move) {
        let (node, plan) = (one.to.into(), &A::PLAN.nodes[usize::from(one.to)]);
        match one.kind {
            MoveKind::Tally if step.arrival(node).0 => {
                with_tally!(self.of::<A>(node), |queue| step.tally(true, node, queue), _ => {});
            }
            kind if measures_of::<A>(node).is_some() => match (kind, self.of::<A>(node)) {
                (MoveKind::Hold, AnyQueue::Measures(queue)) => {
                    step.sample(true, node, one.from.into(), queue)
                }
                (_, AnyQueue::Measures(queue)) => step.judge(true, node, queue),
                _ => {}
            },
            _ if const { !A::PLAN.looks_back } => {}
            MoveKind::Look if plan.look.is_some_and(|look| !look.has_queue) => {
                step.follow(true, node)
            }
            kind => match (kind, self.earlier::<A>(one)) {
                (MoveKind::Look, Some(earlier)) => step.look(true, node, earlier),
                (MoveKind::Hold, Some(earlier)) => step.hold(true, node, earlier),
                (MoveKind::Forget, Some(earlier)) => step.forget(true, node, earlier),
                _ => {}
            },
        }
    }

    #[inline(always)]
    fn run_condition(&mut self, one: Move, now: u64, event: &impl Related<A>) {
        let node = one.to.into();
        if measures_of::<A>(node).is_some() {
            if let (MoveKind::Look, AnyQueue::Measures(measures)) = (one.kind, self.of::<A>(node)) {
                measures.run_where(true, node, now, event);
            }
        } else if let MoveKind::Look | MoveKind::Hold = one.kind
            && let Some(earlier) = self.earlier::<A>(one)
        {
            earlier.run_where(matches!(one.kind, MoveKind::Look), node, now, event);
            earlier.run_let(matches!(one.kind, MoveKind::Hold), node, event);
        }
    }

    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize, &dyn Queue)) {
        self.0.iter().for_each(|(node, queue)| visit((*node).into(), queue.queue()));
    }

    fn each_mut(&mut self, mut visit: impl FnMut(usize, &mut dyn Queue)) {
        self.0.iter_mut().for_each(|(node, queue)| visit((*node).into(), queue.queue_mut()));
    }

    fn shrink(&mut self) {
        // A `while` with no events may still have to be judged.
        self.0
            .retain(|(_, queue)| queue.queue().len() > 0 || matches!(queue, AnyQueue::Measures(_)));
        self.0.shrink_to_fit();
    }

    fn get_mut(&mut self, node: usize) -> Option<&mut dyn Queue> {
        Some(self.of::<A>(node).queue_mut())
    }
}
