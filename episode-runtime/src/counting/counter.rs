//! Counting over a stream.

use core::borrow::Borrow;
use core::fmt;

use super::feed::feed;
use super::{Counts, WindowCounter};
use crate::automaton::Automaton;
use crate::episodes::AutomatonOf;
use crate::scan::Isa;
use crate::{Episodes, EventWindow, Reads};

/// Counts the windows of a stream that contain each variant of `M`.
///
/// Any mix of [`push`](Self::push) and [`feed`](Self::feed), in any chunks,
/// gives the same counts. A counter never allocates.
///
/// ```
/// use episode_runtime::{Counter, Episodes};
///
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(window = 5)]
/// enum Word {
///     #[episode("vie")]
///     Vie,
/// }
///
/// let mut counter = Counter::<Word>::new();
/// counter.feed(b"dans ville il y a v");
/// counter.push(b'i');
/// counter.push(b'e');
/// assert_eq!(counter.counts()[Word::Vie], 2);
/// ```
#[derive(Clone)]
pub struct Counter<M: Episodes> {
    pub(crate) inner: <AutomatonOf<M> as Automaton>::WindowCounter,
}

impl<M: Episodes> Counter<M> {
    /// A counter that has seen nothing.
    #[must_use]
    pub const fn new() -> Self
    where
        M: EventWindow,
    {
        Self { inner: WindowCounter::<M::__Automaton>::FRESH }
    }

    /// Takes one event, by value or by reference.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<E>(&mut self, event: impl Borrow<E>)
    where
        M: Reads<E> + EventWindow,
    {
        self.inner.push(event.borrow());
    }

    /// Takes a slice of events. This is the fast way: long slices take the SIMD path.
    #[inline]
    pub fn feed<E>(&mut self, events: &[E])
    where
        M: Reads<E> + EventWindow,
    {
        self.__feed_on(Isa::Best, events);
    }

    /// [`feed`](Self::feed), held to one instruction set for tests and benchmarks.
    #[doc(hidden)]
    #[inline]
    pub fn __feed_on<E>(&mut self, isa: Isa, events: &[E])
    where
        M: Reads<E> + EventWindow,
    {
        feed::<M::__Automaton, E>(isa, &mut self.inner, events);
    }

    /// Passes `positions` at which nothing happened: they match and bar nothing.
    /// It takes the same time for any number of them.
    ///
    /// With one position per unit of time, this gives WINEPI's counts for sparse timestamps.
    pub fn skip(&mut self, positions: u64)
    where
        M: EventWindow,
    {
        self.inner.settled(|state, ledger| ledger.skip::<M::__Automaton>(state, positions));
    }

    /// The counts so far.
    #[must_use]
    #[inline]
    pub fn counts(&self) -> Counts<M>
    where
        M: EventWindow,
    {
        self.clone().settle()
    }

    /// The counts so far, without a copy of the counter.
    #[inline(always)]
    pub(crate) fn settle(&mut self) -> Counts<M>
    where
        M: EventWindow,
    {
        Counts(self.inner.settled(
            #[inline(always)]
            |_, ledger| ledger.totals,
        ))
    }

    /// Forgets every event and count.
    pub fn reset(&mut self)
    where
        M: EventWindow,
    {
        *self = Self::new();
    }
}

impl<M: EventWindow> Default for Counter<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: EventWindow> fmt::Debug for Counter<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Counter").field("counts", &self.counts()).finish_non_exhaustive()
    }
}

/// The derive implements this for the event type and for references to it, which
/// two blanket impls could not tell apart.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not read events of type `{Item}`",
    note = "the event type is set by `#[episodes(event = Type)]`, and is `u8` by default"
)]
pub trait ExtendsWith<Item>: Episodes {
    /// Only an event window has a counter to push to.
    fn __push(_: &mut Counter<Self>, _: Item) {}
}

/// Takes events, or references to them.
impl<M: ExtendsWith<Item> + EventWindow, Item> Extend<Item> for Counter<M> {
    fn extend<I: IntoIterator<Item = Item>>(&mut self, events: I) {
        events.into_iter().for_each(|event| M::__push(self, event));
    }
}

/// Lets [`std::io::copy`] count a reader. Writes never fail.
#[cfg(feature = "std")]
impl<M: Reads<u8> + EventWindow> std::io::Write for Counter<M> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.feed(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
