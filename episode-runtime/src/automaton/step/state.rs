//! What every kind of state can do.

use core::fmt::Debug;

use crate::automaton::{Answers, Automaton, Due, Observer, Queue, Related, Tester, Zero};

/// The current time as a monitor keeps it: `u64`, or `()` for an event window.
pub trait KeptTime: Zero + Debug {
    fn ticks(self) -> u64;
    fn from_ticks(ticks: u64) -> Self;
}

impl KeptTime for () {
    #[inline(always)]
    fn ticks(self) -> u64 {
        0
    }

    #[inline(always)]
    fn from_ticks(_: u64) {}
}

impl KeptTime for u64 {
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
pub trait State<A: Automaton>: super::Storable<A> + Clone + Send + Sync + 'static {
    type Answers: Answers<A>;
    const FRESH: Self;

    /// Runs `where` and `let` on the event that is about to be taken. It changes no alert.
    #[inline(always)]
    fn run_conditions(&mut self, _now: u64, _: &Self::Answers, _: &impl Related<A>) {}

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
        let answers = Answers::of(event, values);
        self.run_conditions(now, &answers, &event);
        self.take(now, &answers, values, observer);
    }

    fn holds(&self, now: u64, variant: usize) -> bool;

    /// The time or the positions since the event in a node's slot, or in one of `Role::Reached`.
    fn elapsed(&self, now: u64, slot: usize) -> Option<u64>;

    /// The level of a node's bucket, rounded up.
    fn level(&self, _now: u64, _node: usize) -> u64 {
        0
    }

    fn each_queue(&self, _visit: impl FnMut(usize, &dyn Queue)) {}

    /// Whether it can act differently from a fresh state, at `now` or later.
    fn is_live(&self, now: u64) -> bool;

    /// Of the waits that will alert unless they are called off, the one that ends first.
    #[inline(always)]
    fn next_due(&self) -> Option<Due> {
        None
    }

    /// Ends every wait whose deadline is before `now`, in order.
    fn catch_up(&mut self, _now: u64, _: &mut impl Observer) {}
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
