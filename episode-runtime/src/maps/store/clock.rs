//! The one clock of a map.

use crate::time::{self, Time, TimeError};

/// Invariant: it never goes back, and stands at zero until it is first set.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    now: u64,
    is_set: bool,
    max_leap: u64,
}

impl Clock {
    pub const NEW: Self = Self { now: 0, is_set: false, max_leap: u64::MAX };

    #[cfg(feature = "serde")]
    pub fn at(time: Option<u64>) -> Self {
        Self { now: time.unwrap_or(0), is_set: time.is_some(), ..Self::NEW }
    }

    #[cfg(feature = "serde")]
    pub fn time(self) -> Option<u64> {
        self.is_set.then_some(self.now)
    }

    pub fn with_max_leap(self, max_leap: u64) -> Self {
        Self { max_leap, ..self }
    }

    pub fn max_leap(self) -> u64 {
        self.max_leap
    }

    #[inline(always)]
    pub fn now(self) -> u64 {
        self.now
    }

    /// Moves on to a time that the caller vouches for.
    #[inline]
    pub fn set<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        (self.now, self.is_set) = (time::after(self.now, time)?, true);
        Ok(())
    }

    /// Moves on to an event's time, unless that is a leap.
    #[inline(always)]
    pub fn tick<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        let now = time::of_event(self.now, time)?;
        if now - self.now > self.max_leap && self.is_set {
            return Err(T::__leap(now, self.now, self.max_leap));
        }
        (self.now, self.is_set) = (now, true);
        Ok(())
    }
}
