//! Sorting a source that is slightly out of order.

use alloc::collections::BTreeMap;
use core::fmt;
use core::iter::FusedIterator;

use crate::Time;

const DEFAULT_LIMIT: usize = 1 << 20;

/// Sorts items whose times are out of order by up to a bound, so that
/// `push_at` accepts them. Items with equal times keep their order.
///
/// ```
/// use episode_runtime::Reorder;
///
/// let mut reorder = Reorder::new(5);
/// let mut sorted = Vec::new();
/// for (time, item) in [(10, 'b'), (8, 'a'), (14, 'c')] {
///     sorted.extend(reorder.push(time, item)?);
/// }
/// assert_eq!(sorted, [(8, 'a')]);
///
/// assert_eq!(reorder.push(3, 'z').unwrap_err().into_item(), 'z');
///
/// sorted.extend(reorder.drain());
/// assert_eq!(sorted, [(8, 'a'), (10, 'b'), (14, 'c')]);
/// # Ok::<(), episode_runtime::TooLate<u64, char>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reorder<T, I> {
    bound: T,
    limit: usize,
    /// By time, then by arrival.
    waiting: BTreeMap<(T, u64), I>,
    arrivals: u64,
    /// Nothing earlier is accepted, so everything up to it is safe to pass on.
    watermark: Option<T>,
}

impl<T: Time, I> Reorder<T, I> {
    /// Accepts items up to `bound` behind the latest time seen, and holds at
    /// most 2²⁰ of them.
    #[must_use]
    pub const fn new(bound: T) -> Self {
        Self::with_limit(bound, DEFAULT_LIMIT)
    }

    /// Holds at most `limit` items. Beyond that the oldest is released early,
    /// and anything older than it is then too late.
    #[must_use]
    pub const fn with_limit(bound: T, limit: usize) -> Self {
        Self { bound, limit, waiting: BTreeMap::new(), arrivals: 0, watermark: None }
    }

    /// Takes an item, and gives the `(time, item)`s that are now safe to pass
    /// on. Those that are not taken from the iterator stay for the next call.
    ///
    /// # Errors
    ///
    /// If `time` is more than the bound behind the latest time, or before an
    /// item already released. The error hands the item back.
    pub fn push(&mut self, time: T, item: I) -> Result<Released<'_, T, I>, TooLate<T, I>> {
        if let Some(earliest) = self.watermark.filter(|&earliest| time < earliest) {
            return Err(TooLate { time, earliest, item });
        }
        self.waiting.insert((time, self.arrivals), item);
        self.arrivals += 1;
        self.watermark = self.watermark.max(time.minus(self.bound));
        Ok(Released { keep: self.limit, reorder: self })
    }

    /// Gives all that is still held, in order, for the end of the input.
    pub fn drain(&mut self) -> Released<'_, T, I> {
        Released { keep: 0, reorder: self }
    }

    /// The number of items held.
    #[must_use]
    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    /// Whether no item is held.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}

/// The `(time, item)`s that leave a [`Reorder`], in order.
#[derive(Debug)]
#[must_use = "items stay in the `Reorder` until they are taken from this iterator"]
pub struct Released<'a, T, I> {
    reorder: &'a mut Reorder<T, I>,
    /// Items beyond this many leave even if it is not yet safe.
    keep: usize,
}

impl<T: Time, I> Iterator for Released<'_, T, I> {
    type Item = (T, I);

    fn next(&mut self) -> Option<(T, I)> {
        let Reorder { waiting, watermark, .. } = self.reorder;
        let crowded = waiting.len() > self.keep;
        let oldest =
            waiting.first_entry().filter(|oldest| crowded || Some(oldest.key().0) <= *watermark)?;
        let ((time, _), item) = oldest.remove_entry();
        *watermark = Some(time).max(*watermark);
        Some((time, item))
    }
}

impl<T: Time, I> FusedIterator for Released<'_, T, I> {}

/// An item that came too late for a [`Reorder`] to put in its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TooLate<T, I> {
    time: T,
    earliest: T,
    item: I,
}

impl<T: Time, I> TooLate<T, I> {
    /// The time the item came with.
    pub fn time(&self) -> T {
        self.time
    }

    /// The earliest time that would have been accepted.
    pub fn earliest(&self) -> T {
        self.earliest
    }

    /// The item itself.
    pub fn into_item(self) -> I {
        self.item
    }
}

/// Leaves the item out, so that any item makes an error type.
impl<T: Time, I> fmt::Debug for TooLate<T, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TooLate")
            .field("time", &self.time)
            .field("earliest", &self.earliest)
            .finish_non_exhaustive()
    }
}

impl<T: Time, I> fmt::Display for TooLate<T, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "time {:?} came too late to reorder: the earliest accepted is {:?}",
            self.time, self.earliest
        )
    }
}

impl<T: Time, I> core::error::Error for TooLate<T, I> {}
