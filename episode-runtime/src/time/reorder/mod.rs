//! Sorting a source that is slightly out of order.

mod backlog;

use core::fmt;
use core::iter::FusedIterator;

use self::backlog::Backlog;
use super::{Time, TimeError};

/// How many items or keys are held unless the caller says: 2²⁰, where that fits.
pub(crate) const DEFAULT_LIMIT: usize =
    1_usize.wrapping_shl(if usize::BITS > 20 { 20 } else { 15 });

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
    pub(crate) bound: T,
    pub(crate) limit: usize,
    pub(crate) max_leap: Option<T>,
    pub(crate) waiting: Backlog<T, I>,
    /// The latest time that is trusted.
    pub(crate) clock: Option<T>,
    /// The time of the previous item, if it leapt.
    pub(crate) leap: Option<T>,
    /// Nothing earlier is accepted, so everything up to it is safe to pass on.
    pub(crate) watermark: Option<T>,
}

/// Items are never pinned.
impl<T, I> Unpin for Reorder<T, I> {}

impl<T: Time, I> Reorder<T, I> {
    /// Accepts items up to `bound` behind the latest time seen, and holds at
    /// most 2²⁰ of them.
    #[must_use]
    pub const fn new(bound: T) -> Self {
        Self::with_limit(bound, DEFAULT_LIMIT)
    }

    /// Holds at most `limit` items. Beyond that the oldest is released early,
    /// and anything older than it is then too late.
    ///
    /// No item is ever dropped, so those left unread in a [`Released`] stay, beyond
    /// the limit if need be.
    #[must_use]
    pub const fn with_limit(bound: T, limit: usize) -> Self {
        let (max_leap, clock, leap, watermark) = (None, None, None, None);
        Self { bound, limit, max_leap, waiting: Backlog::new(), clock, leap, watermark }
    }

    /// Keeps one wrong date from making every later item too late.
    ///
    /// An item more than `leap` past the latest time is held in its place. It moves
    /// the clock only if the next item leaps too, and then to the earlier of the two.
    ///
    /// ```
    /// # use episode_runtime::Reorder;
    /// let mut reorder = Reorder::new(10).with_max_leap(3600);
    /// let mut sorted = Vec::new();
    /// for time in [10, 172_800, 20, 30] {
    ///     sorted.extend(reorder.push(time, ())?.map(|(time, ())| time));
    /// }
    /// sorted.extend(reorder.drain().map(|(time, ())| time));
    /// assert_eq!(sorted, [10, 20, 30, 172_800]);
    /// # Ok::<(), episode_runtime::TooLate<u64, ()>>(())
    /// ```
    #[must_use]
    pub const fn with_max_leap(mut self, leap: T) -> Self {
        self.max_leap = Some(leap);
        self
    }

    /// Takes an item, and gives the `(time, item)`s that are now safe to pass
    /// on. Those that are not taken from the iterator stay for the next call.
    ///
    /// # Errors
    ///
    /// If `time` is more than the bound behind the latest time, or before an
    /// item already released, or [in the future](TooLate::is_leap). The error hands the item back.
    #[inline]
    pub fn push(&mut self, time: T, item: I) -> Result<Released<'_, T, I>, TooLate<T, I>> {
        if let Some(earliest) = self.watermark.filter(|&earliest| time < earliest) {
            return Err(TooLate { time, earliest, leap: None, item });
        } else if let Err(leap) = time.__check_date(self.clock.unwrap_or_default()) {
            let earliest = self.watermark.unwrap_or_default();
            return Err(TooLate { time, earliest, leap: Some(leap), item });
        }
        self.waiting.insert(time, item);
        let leaps = self.max_leap.is_some_and(|most| {
            self.clock.is_some_and(|clock| time.minus(clock).is_some_and(|ahead| ahead > most))
        });
        match (core::mem::replace(&mut self.leap, leaps.then_some(time)), leaps) {
            (_, false) => self.move_clock(time),
            (Some(previous), true) => self.move_clock(previous.min(time)),
            (None, true) => {}
        }
        Ok(Released { keep: self.limit, reorder: self })
    }

    /// Changes the bound, as a restored value keeps the one that it was saved with. It holds
    /// from the next call on, but a time that is already too late stays so.
    pub const fn set_bound(&mut self, bound: T) {
        self.bound = bound;
    }

    /// Changes the most items that are held. The next call releases any beyond it.
    pub const fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
    }

    /// Gives what an item at `now` would have, for a source that has gone quiet.
    /// It is never taken for a leap, and a time in the past changes nothing.
    pub fn advance_to(&mut self, now: T) -> Released<'_, T, I> {
        self.move_clock(now);
        Released { keep: self.limit, reorder: self }
    }

    #[inline]
    fn move_clock(&mut self, time: T) {
        self.clock = self.clock.max(Some(time));
        self.watermark = self.watermark.max(self.clock.and_then(|clock| clock.minus(self.bound)));
    }

    /// Drops every item and forgets the time. The bound and the limits stay.
    pub fn clear(&mut self) {
        *self = Self { max_leap: self.max_leap, ..Self::with_limit(self.bound, self.limit) };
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
        self.len() == 0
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

    #[inline]
    fn next(&mut self) -> Option<(T, I)> {
        let Reorder { waiting, watermark, .. } = self.reorder;
        let crowded = waiting.len() > self.keep;
        let (time, item) = waiting.pop_if(|time| crowded || Some(time) <= *watermark)?;
        *watermark = Some(time).max(*watermark);
        Some((time, item))
    }
}

impl<T: Time, I> FusedIterator for Released<'_, T, I> {}

/// An item that came too late for a [`Reorder`] to put in its place, or that is dated in the future.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TooLate<T, I> {
    time: T,
    earliest: T,
    leap: Option<TimeError>,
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

    /// Whether the item was not late, but days past the system's time. Accepting it would have
    /// made every later item too late.
    pub fn is_leap(&self) -> bool {
        self.leap.is_some()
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
            .field("is_leap", &self.is_leap())
            .finish_non_exhaustive()
    }
}

impl<T: Time, I> fmt::Display for TooLate<T, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(leap) = self.leap {
            return fmt::Display::fmt(&leap, f);
        }
        write!(
            f,
            "time {:?} came too late to reorder: the earliest accepted is {:?}",
            self.time, self.earliest
        )
    }
}

impl<T: Time, I> core::error::Error for TooLate<T, I> {}
