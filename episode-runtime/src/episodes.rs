//! The traits that the derive implements.

use crate::automaton::{Automaton, Keys, Tester, Ticking};
use crate::counting::{Counted, ExtendsWith};
use crate::{Counter, Counts, Explanation, FindIter, Time};

/// An enum whose variants are episodes. Implement it with the
/// [derive](derive@crate::Episodes), never by hand.
///
/// Generic code names the event type with [`Reads`], and the kind of window
/// with [`EventWindow`] or [`TimeWindow`]:
///
/// ```
/// use episode_runtime::{EventWindow, Reads};
///
/// fn share_with_all<M: Reads<E> + EventWindow, E>(events: &[E]) -> f64 {
///     let counts = M::count(events);
///     counts.all() as f64 / counts.windows() as f64
/// }
/// ```
pub trait Episodes: Copy + Send + Sync + 'static {
    /// The type of spans and times: [`Duration`](core::time::Duration) if
    /// `within` is a string, and otherwise `u64`.
    type Span: Time;

    /// The number of events in a window. Shards that overlap by `WINDOW - 1`
    /// events have [`Counts`] that add up to those of the whole.
    ///
    /// Using it on a time window is a compile error:
    ///
    /// ```compile_fail,E0080
    /// # use episode_runtime::Episodes;
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(within = "1s")]
    /// enum Timed {
    ///     #[episode("ab")]
    ///     Ab,
    /// }
    ///
    /// let overlap = Timed::WINDOW - 1;
    /// ```
    const WINDOW: usize = panic!("`WINDOW` is a number of events, and this enum has a time window");

    /// Every variant, in the order of declaration.
    const EPISODES: &'static [Self];

    /// The variant's name, as it is declared.
    #[must_use]
    fn episode_name(self) -> &'static str {
        Self::__Automaton::PLAN.names[self.__index()]
    }

    /// Counts the windows of `events` that contain each variant.
    ///
    /// ```
    /// # use episode_runtime::Episodes;
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(event = i32, window = 3)]
    /// enum Swing {
    ///     #[episode(..0, 100..)]
    ///     Up,
    /// }
    ///
    /// assert_eq!(Swing::count(&[5, -1, 7, 120, 3])[Swing::Up], 1);
    /// ```
    #[must_use]
    #[inline]
    fn count<E>(events: &[E]) -> Counts<Self>
    where
        Self: Reads<E> + EventWindow,
    {
        if (events.len() as u64) < Self::__Automaton::PLAN.window {
            return Counts::ZERO;
        }
        let mut counter = Counter::new();
        counter.feed(events);
        counter.settle()
    }

    /// Does what [`count`](Self::count) does, on all of rayon's threads.
    #[cfg(feature = "rayon")]
    #[must_use]
    fn par_count<E: Sync>(events: &[E]) -> Counts<Self>
    where
        Self: Reads<E> + EventWindow,
    {
        crate::counting::in_parallel(events)
    }

    /// Finds the occurrences that a [`Monitor`](crate::Monitor) would alert on.
    ///
    /// ```
    /// # use episode_runtime::Episodes;
    /// #[derive(Episodes, Clone, Copy)]
    /// #[episodes(window = 5)]
    /// enum Word {
    ///     #[episode("vie")]
    ///     Vie,
    /// }
    ///
    /// let found = Word::find_iter(b"dans ville il y a vie").map(|found| found.range());
    /// assert!(found.eq([5..10, 18..21]));
    /// ```
    fn find_iter<E>(events: &[E]) -> FindIter<'_, Self, E>
    where
        Self: Reads<E> + EventWindow,
    {
        FindIter::new(events)
    }

    /// Runs the rules on some events with their times, and gives every alert with its key. It is meant for tests.
    ///
    /// After the last event, the clock moves on until nothing more is due, so every heartbeat ends in an
    /// alert. An enum without `by` has the empty key.
    ///
    /// # Errors
    ///
    /// Those of [`Keyed::push_at`](crate::Keyed::push_at).
    #[cfg(feature = "alloc")]
    fn replay<E>(
        events: impl IntoIterator<Item = (Self::Span, impl core::borrow::Borrow<E>)>,
    ) -> Result<crate::takes::KeyedAlerts<Self>, crate::TimeError>
    where
        Self: crate::Takes<E>,
    {
        crate::takes::replay(events)
    }

    /// Describes the rules as the macro read them, and what it built for them.
    #[must_use]
    fn explain() -> Explanation {
        let state_bytes = size_of::<<Self::__Automaton as Automaton>::State>();
        let state_bytes = (!Self::__Automaton::PLAN.is_routed).then_some(state_bytes);
        Explanation::new(Self::__Automaton::EXPLANATION, Self::__Automaton::CHART, state_bytes)
    }

    #[doc(hidden)]
    type __Automaton: Keys;
    #[doc(hidden)]
    fn __index(self) -> usize;
}

pub(crate) fn latched<M: Episodes>() -> impl Iterator<Item = M> + Clone {
    let all = M::EPISODES.iter().zip(M::__Automaton::PLAN.variants);
    all.filter(|(_, plan)| plan.is_latched).map(|(&variant, _)| variant)
}

/// For fields: spelt `M::__Automaton`, it would gain a bound from each derive.
pub(crate) type AutomatonOf<M> = <M as Episodes>::__Automaton;

/// Episodes over events of type `E`. The derive implements it.
///
/// The event type is a parameter so that it may borrow, or be more private than
/// the enum.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not read events of type `{E}`",
    note = "the event type is set by `#[episodes(event = Type)]`, and is `u8` by default"
)]
pub trait Reads<E>:
    Episodes<__Automaton: Tester<E>> + ExtendsWith<E> + for<'a> ExtendsWith<&'a E>
{
}

/// Never implemented. It gives `push_at` on an enum with `by` its error. As a bound on
/// the enum itself, it would get the message of [`Reads`] instead.
#[diagnostic::on_unimplemented(
    message = "`{M}` names its keys with `by`: use `route_at(time, event)` on a `Keyed<Key, _>` or a `Tracer<Key, _, _>`",
    label = "this needs rules without `by`"
)]
pub trait NamesNoKeys<M> {}

/// [`Episodes`] declared with `window = N`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has a time window (`within`): use `push_at(time, event)` on a `Monitor` or `Keyed`",
    label = "this needs an event window",
    note = "`push`, `skip`, `find_iter` and counting need `#[episodes(window = N)]`"
)]
pub trait EventWindow: Episodes<__Automaton: Counted, Span = u64> {}

#[diagnostic::do_not_recommend]
impl<M: Episodes<__Automaton: Counted, Span = u64>> EventWindow for M {}

/// [`Episodes`] declared with `within = T`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has an event window (`window`): use `push(event)`, which takes no time",
    label = "this needs a time window",
    note = "times, waits, clocks and `Tracer` need `#[episodes(within = T)]`; a position can serve as a tick"
)]
pub trait TimeWindow: Episodes<__Automaton: Ticking> {}

#[diagnostic::do_not_recommend]
impl<M: Episodes<__Automaton: Ticking>> TimeWindow for M {}
