//! The one clock of a map.

use crate::time::{self, Time, TimeError};

/// Invariant: it never goes back, and stands at zero until it is first set.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub now: u64,
    pub is_set: bool,
    pub max_leap: u64,
}

impl Clock {
    pub const NEW: Self = Self { now: 0, is_set: false, max_leap: u64::MAX };

    /// Moves on to a time that the caller vouches for.
    #[inline]
    pub fn set<T: Time>(&mut self, time: T) -> Result<(), TimeError> {
        (self.now, self.is_set) = (time::after(self.now, time)?, true);
        Ok(())
    }

    /// Moves on to an event's time, unless that is a leap. Returns a time before which no later
    /// event can be one.
    pub fn tick<T: Time>(&mut self, time: T) -> Result<u64, TimeError> {
        let now = time::of_event(self.now, time)?;
        if now - self.now > self.max_leap && self.is_set {
            return Err(T::__leap(now, self.now, self.max_leap));
        }
        (self.now, self.is_set) = (now, true);
        Ok(now.saturating_add(self.max_leap.min(time::DAY - now % time::DAY)))
    }
}
