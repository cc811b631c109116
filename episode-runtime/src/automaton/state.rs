//! What every kind of state can do.

use core::fmt::Debug;

use super::{Answers, Automaton, Tester, Zero};

/// The current time as a monitor keeps it: `u64`, or `()` for an event window.
pub trait Clock: Zero + Debug {
    fn ticks(self) -> u64;
    fn from_ticks(ticks: u64) -> Self;
}

impl Clock for () {
    #[inline(always)]
    fn ticks(self) -> u64 {
        0
    }

    #[inline(always)]
    fn from_ticks(_: u64) {}
}

impl Clock for u64 {
    #[inline(always)]
    fn ticks(self) -> u64 {
        self
    }

    #[inline(always)]
    fn from_ticks(ticks: u64) -> Self {
        ticks
    }
}

/// What one stream has under way. `now` never goes backwards, and the states of
/// an event window, which count their own positions, ignore it.
pub trait State<A: Automaton>: Clone + Send + Sync + 'static {
    type Answers: Answers<A>;
    const FRESH: Self;

    /// Takes an event whose tests are answered, so a guard that panics has changed nothing.
    fn take(
        &mut self,
        now: u64,
        answers: &Self::Answers,
        values: &A::Values,
        observer: &mut impl Observer,
    );

    /// Answers an event's tests and takes it.
    #[inline(always)]
    fn advance<E>(
        &mut self,
        now: u64,
        event: &E,
        values: &mut A::Values,
        observer: &mut impl Observer,
    ) where
        A: Tester<E>,
    {
        self.take(now, &Answers::of(event, values), values, observer);
    }

    fn holds(&self, now: u64, variant: usize) -> bool;

    /// The time or the positions since the event in a node's slot, or in one of `Role::Reached`.
    fn elapsed(&self, now: u64, slot: usize) -> Option<u64>;

    #[cfg(feature = "alloc")]
    fn queues(&self) -> Option<&super::Queues> {
        None
    }

    #[cfg(all(feature = "alloc", feature = "serde"))]
    fn queues_mut(&mut self) -> Option<&mut super::Queues> {
        None
    }

    /// Follows the loading of a queue that was saved under another threshold.
    #[cfg(all(feature = "alloc", feature = "serde"))]
    fn retune(&mut self, _node: usize, _old_threshold: u64, _: &mut impl Observer) {}

    /// The last time at which this state can act differently from a fresh one.
    fn live_until(&self) -> Option<u64>;

    /// Of the waits that will alert unless they are called off, the one that ends first.
    #[inline(always)]
    fn next_due(&self) -> Option<Due> {
        None
    }

    /// Ends the wait that `next_due` gave.
    fn end_wait(&mut self, _: Due, _: &mut impl Observer) {}

    /// Ends every wait whose deadline is before `now`, in order.
    fn catch_up(&mut self, _now: u64, _: &mut impl Observer) {}

    /// Gives back memory that holds nothing of use.
    fn tidy(&mut self, _now: u64, _: &mut impl Observer) {}

    /// How many events it holds on the heap, which is what tidying or dropping it costs.
    #[inline(always)]
    fn heap_items(&self) -> usize {
        0
    }

    /// Visits each slot that holds an event, once.
    fn save(&self, now: u64, visit: impl FnMut(Saved));

    /// `slots` are distinct, within their lifetimes, and in order of arrival. Their events
    /// are ranked from 1 up, those with [`Saved::NO_SLOT`] too, as long as the ranks last.
    fn load(now: u64, slots: &[Saved]) -> Self;
}

/// The state of a lone stream in an event window. A node's *age* is the length of
/// the shortest suffix of the stream that contains its prefix.
pub trait Aging<A: Automaton>: State<A> {
    /// Takes an event that is known to raise no alert.
    fn pass<E>(&mut self, event: &E)
    where
        A: Tester<E>;

    /// Passes positions at which nothing happened.
    fn skip(&mut self, positions: u64);

    /// The age of the oldest episode that the target needs.
    fn target_age(&self, target: usize) -> u64;

    fn each_age(&self, visit: impl FnMut(usize, u64));

    /// Sets the age of each node. Any age beyond the window is as good as another.
    fn set_ages(&mut self, age_of: impl Fn(usize) -> u64);
}

/// Hears what an event or a deadline brings about.
pub trait Observer {
    /// Whether it follows occurrences from step to step.
    const TRACES: bool = false;

    /// The event raises an alert.
    fn alert(&mut self, _variant: usize, _span: u64) {}
    /// The same, for observers that can do without a branch.
    #[inline(always)]
    fn alert_if(&mut self, condition: bool, variant: usize, span: u64) {
        if condition {
            self.alert(variant, span);
        }
    }
    /// A wait has run out.
    fn overdue(&mut self, _: Due, _span: u64) {}
    /// The event carries an occurrence from `parent` on to `node`.
    fn reached(&mut self, _node: usize, _parent: Option<usize>) {}
    /// The occurrence at `node` begins the wait in `slot`.
    fn waits(&mut self, _slot: usize, _node: usize) {}
    fn cleared(&mut self, _slot: usize) {}
    /// The event takes a place in a tally's queue, after the occurrence at `parent`.
    fn queued(&mut self, _node: usize, _place: u32, _parent: Option<usize>) {}
    fn dequeued(&mut self, _node: usize, _place: u32) {}
    /// The tally's occurrence is now its queue, as that stands.
    fn tallied(&mut self, _node: usize) {}
    /// The queue is about to lose events of that occurrence, which still fits.
    fn outlasts_queue(&mut self, _node: usize) {}
}

impl Observer for () {}

/// A wait, in the order in which waits end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Due {
    pub deadline: u64,
    pub variant: u16,
}

#[cfg(feature = "alloc")]
impl Due {
    /// After every wait.
    pub(crate) const LAST: Self = Self { deadline: u64::MAX, variant: u16::MAX };
}

/// An alert in ticks. Packed, so that an empty array of them pads nothing.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed)]
pub struct Record {
    pub time: u64,
    pub span: u64,
    pub variant: u16,
}

impl Zero for Record {
    const ZERO: Self = Self { time: 0, span: 0, variant: 0 };
}

/// A slot's event, in terms that every kind of state shares.
#[derive(Clone, Copy, Debug, Default)]
pub struct Saved {
    pub slot: u16,
    /// The time or the positions since the event.
    pub elapsed: u64,
    /// Tells apart the events of one time, rising with their arrival.
    pub order: u64,
}

impl Saved {
    /// For an event that only a queue holds.
    pub(crate) const NO_SLOT: u16 = u16::MAX;

    /// Whether the event can still change an alert.
    #[cfg(any(feature = "alloc", feature = "serde"))]
    #[inline(always)]
    pub(crate) fn matters<A: Automaton>(self) -> bool {
        self.elapsed <= A::PLAN.lifetime(self.slot.into())
    }
}
