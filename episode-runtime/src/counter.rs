//! Counting over a stream.

use core::borrow::Borrow;
use core::fmt;

use crate::scan::{self, Isa};
use crate::tally::Tally;
use crate::{Counts, Episodes, EventWindow, Reads};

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
    tally: Tally<M>,
}

impl<M: Episodes> Counter<M> {
    /// A counter that has seen nothing.
    #[must_use]
    pub const fn new() -> Self
    where
        M: EventWindow,
    {
        Self { tally: Tally::FRESH }
    }

    /// Takes one event, by value or by reference.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<E>(&mut self, event: impl Borrow<E>)
    where
        M: Reads<E> + EventWindow,
    {
        self.tally.push(event.borrow());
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
        scan::feed(isa, &mut self.tally, events);
    }

    /// Passes `positions` at which nothing happened: they match and bar nothing.
    /// It takes the same time for any number of them.
    ///
    /// With one position per unit of time, this gives WINEPI's counts for sparse timestamps.
    pub fn skip(&mut self, positions: u64)
    where
        M: EventWindow,
    {
        self.tally.skip(positions);
    }

    /// The counts so far.
    #[must_use]
    #[inline]
    pub fn counts(&self) -> Counts<M>
    where
        M: EventWindow,
    {
        self.tally.counts()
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

impl<M: Reads<E> + EventWindow, E> Extend<E> for Counter<M> {
    fn extend<I: IntoIterator<Item = E>>(&mut self, events: I) {
        events.into_iter().for_each(|event| self.push::<E>(event));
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
