//! The two kinds of time, what can be wrong with one, and putting them in order.

#[cfg(feature = "alloc")]
pub(crate) mod reorder;
// These targets have `std`, but asking them for the time panics.
#[cfg(all(
    feature = "std",
    not(any(target_os = "unknown", target_os = "trusty", target_os = "zkvm"))
))]
mod system;

use core::fmt::{self, Debug};
use core::hash::Hash;
use core::time::Duration;

/// In nanoseconds.
#[cfg(feature = "alloc")]
pub(crate) const DAY: u64 = 86_400_000_000_000;

/// A time or a span: `u64` ticks, or a [`Duration`] since any epoch.
///
/// This trait is sealed.
pub trait Time: Copy + Ord + Hash + Debug + Default + Send + Sync + 'static + Ticks {}

impl Time for u64 {}
impl Time for Duration {}

/// Out of reach of other crates, which seals [`Time`].
#[doc(hidden)]
pub trait Ticks: Sized {
    fn from_ticks(ticks: u64) -> Self;
    fn to_ticks(self) -> Result<u64, TimeError>;
    fn minus(self, span: Self) -> Option<Self>;
    fn erased(self) -> AnyTime;

    /// Refuses an event's time that is days past the system's, unless the clock is that far ahead too.
    #[inline(always)]
    fn __check_date(self, _clock: Self) -> Result<(), TimeError> {
        Ok(())
    }

    /// The error for a time that is more than `limit` past `clock`.
    #[cold]
    fn __leap(time: u64, clock: u64, limit: u64) -> TimeError {
        let [time, clock, limit] =
            [time, clock, limit].map(|ticks| Self::from_ticks(ticks).erased());
        TimeError(Fault::Leap { time, clock, limit })
    }
}

impl Ticks for u64 {
    #[inline]
    fn from_ticks(ticks: u64) -> Self {
        ticks
    }

    #[inline]
    fn to_ticks(self) -> Result<u64, TimeError> {
        Ok(self)
    }

    #[inline]
    fn minus(self, span: Self) -> Option<Self> {
        self.checked_sub(span)
    }

    #[inline]
    fn erased(self) -> AnyTime {
        AnyTime::Ticks(self)
    }
}

impl Ticks for Duration {
    #[inline]
    fn from_ticks(nanos: u64) -> Self {
        Self::from_nanos(nanos)
    }

    #[inline]
    fn to_ticks(self) -> Result<u64, TimeError> {
        u64::try_from(self.as_nanos()).map_err(|_| TimeError(Fault::TooLarge(self)))
    }

    #[inline]
    fn minus(self, span: Self) -> Option<Self> {
        self.checked_sub(span)
    }

    #[inline]
    fn erased(self) -> AnyTime {
        AnyTime::Duration(self)
    }

    #[cfg(all(
        feature = "std",
        not(any(target_os = "unknown", target_os = "trusty", target_os = "zkvm"))
    ))]
    #[inline(always)]
    fn __check_date(self, clock: Self) -> Result<(), TimeError> {
        system::check_date(self, clock)
    }
}

/// `time` in ticks, provided that it is no earlier than `previous`.
#[inline]
pub(crate) fn after<T: Time>(previous: u64, time: T) -> Result<u64, TimeError> {
    let ticks = time.to_ticks()?;
    if ticks < previous {
        let previous = T::from_ticks(previous).erased();
        return Err(TimeError(Fault::Backwards { time: time.erased(), previous }));
    }
    Ok(ticks)
}

/// The same for the time of an event, which nobody vouches for.
#[inline]
pub(crate) fn of_event<T: Time>(clock: u64, time: T) -> Result<u64, TimeError> {
    let ticks = after(clock, time)?;
    time.__check_date(T::from_ticks(clock)).map(|()| ticks)
}

/// A length of time that an attribute gives as a constant.
pub const fn nanos(length: Duration) -> u64 {
    assert!(length.as_nanos() <= u64::MAX as u128, "a duration is at most 584 years");
    length.as_nanos() as u64
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnyTime {
    Ticks(u64),
    Duration(Duration),
}

impl fmt::Display for AnyTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ticks(ticks) => write!(f, "{ticks}"),
            Self::Duration(duration) => write!(f, "{duration:?}"),
        }
    }
}

/// A time that is earlier than the one before it, a [leap](Self::is_leap), or a
/// [`Duration`] above `u64::MAX` nanoseconds (584 years). The call that returns it
/// changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeError(Fault);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    Backwards {
        time: AnyTime,
        previous: AnyTime,
    },
    TooLarge(Duration),
    Leap {
        time: AnyTime,
        clock: AnyTime,
        limit: AnyTime,
    },
    #[allow(dead_code, reason = "only a target with a clock makes one")]
    Future(Duration),
}

impl TimeError {
    /// Whether the time was days past the system's time, or further ahead of the clock than
    /// `with_max_leap` allows.
    #[must_use]
    pub fn is_leap(&self) -> bool {
        matches!(self.0, Fault::Leap { .. } | Fault::Future(_))
    }
}

impl fmt::Display for TimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Fault::Backwards { time, previous } => {
                write!(f, "time went backwards: {time} is before the previous time, {previous}")
            }
            Fault::Leap { time, clock, limit } => {
                write!(f, "time leapt ahead: {time} is more than {limit} past the clock, {clock}")
            }
            Fault::Future(time) => write!(
                f,
                "time leapt ahead: {time:?} since 1970 is more than a day past the system's time; \
                 if your times have another epoch, call `advance_to` before the first event"
            ),
            Fault::TooLarge(time) => {
                write!(
                    f,
                    "time {time:?} is too large: the limit is u64::MAX nanoseconds, so use a later epoch"
                )
            }
        }
    }
}

impl core::error::Error for TimeError {}
