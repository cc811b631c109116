//! The traits that the derive implements.

use crate::plan::{Array, Plan};
use crate::scan::{Kernel, Tile};
use crate::state::{Packed, State};
use crate::symbol::{Probe, Symbol};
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
        if (events.len() as u64) < Self::__PLAN.window {
            return Counts::ZERO;
        }
        let mut counter = Counter::new();
        counter.feed(events);
        counter.counts()
    }

    /// Does what [`count`](Self::count) does, on all of rayon's threads.
    #[cfg(feature = "rayon")]
    #[must_use]
    fn par_count<E: Sync>(events: &[E]) -> Counts<Self>
    where
        Self: Reads<E> + EventWindow,
    {
        crate::scan::in_parallel(events)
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

    /// Describes what the macro built: the trie, the masks and the state's size.
    #[must_use]
    fn explain() -> Explanation {
        Explanation::new(Self::__EXPLANATION, size_of::<Self::__State>())
    }

    #[doc(hidden)]
    type __State: State;
    #[doc(hidden)]
    type __Kernel: Kernel;
    #[doc(hidden)]
    type __Symbol: Array<u8>;
    /// One count per target.
    #[doc(hidden)]
    type __Counts: Array<u64>;
    /// One bit per variant.
    #[doc(hidden)]
    type __Fired: Array<u32>;
    #[doc(hidden)]
    const __FRESH: Self::__State;
    #[doc(hidden)]
    const __PLAN: Plan;
    #[doc(hidden)]
    const __NAMES: &'static [&'static str];
    #[doc(hidden)]
    const __EXPLANATION: &'static str;

    #[doc(hidden)]
    fn __index(self) -> usize;
    #[doc(hidden)]
    fn __variant(index: usize) -> Self;
    /// Whether a symbol matches the first step of any episode.
    #[doc(hidden)]
    fn __starts<S: Probe>(symbol: &S) -> S::Mask;
    /// The transition, for one event. Without `SATURATE`, ages may run on past ∞.
    #[doc(hidden)]
    fn __step<const SATURATE: bool>(
        state: &mut Self::__State,
        symbol: Symbol<Self::__Symbol>,
        now: Clock<Self>,
    );
    /// Counts the current window: the serial episodes it lacks, and the groups it contains.
    #[doc(hidden)]
    fn __tally(_: &Self::__State, _: &mut Self::__State, _: &mut Self::__Counts) {}
    /// The transition, for a tile of events.
    #[doc(hidden)]
    fn __passes<T: Tile>(_: &mut T) {}
}

/// The current time as `M` keeps it: `u64`, or `()` for an event window.
pub(crate) type Clock<M> = <<M as Episodes>::__State as State>::Clock;

/// Episodes over events of type `E`. The derive implements it.
///
/// The event type is a parameter so that it may borrow, or be more private than
/// the enum.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not read events of type `{E}`",
    note = "the event type is set by `#[episodes(event = Type)]`, and is `u8` by default"
)]
pub trait Reads<E>: Episodes {
    #[doc(hidden)]
    fn __read(event: &E) -> Self::__Symbol;

    /// The events, if each is its own symbol.
    #[doc(hidden)]
    #[inline(always)]
    fn __bytes(_: &[E]) -> Option<&[u8]> {
        None
    }
}

/// [`Episodes`] declared with `window = N`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has a time window (`within`): use `push_at(time, event)` on a `Monitor` or `Keyed`",
    label = "this needs an event window",
    note = "`push`, `skip`, `find_iter` and counting need `#[episodes(window = N)]`"
)]
pub trait EventWindow: Episodes<__State: Packed, Span = u64> {}

#[diagnostic::do_not_recommend]
impl<M: Episodes<__State: Packed, Span = u64>> EventWindow for M {}

/// [`Episodes`] declared with `within = T`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has an event window (`window`): use `push(event)`, which takes no time",
    label = "this needs a time window",
    note = "`push_at` and `expire` need `#[episodes(within = T)]`"
)]
pub trait TimeWindow: Episodes<__State: crate::state::Timed> {}

#[diagnostic::do_not_recommend]
impl<M: Episodes<__State: crate::state::Timed>> TimeWindow for M {}
