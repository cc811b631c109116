//! Refuses dates in the future. One of them would move a clock past every later event.

use core::time::Duration;
use std::time::SystemTime;

use super::{Fault, TimeError};

#[inline(always)]
fn day(time: Duration) -> u64 {
    time.as_secs() / 86_400
}

/// A date may be today or tomorrow. Whole days are accepted, so only the first event of a day is checked.
#[inline(always)]
pub(super) fn check_date(time: Duration, clock: Duration) -> Result<(), TimeError> {
    if day(time) > day(clock) && is_first_past_tomorrow(day(time), day(clock)) {
        return Err(TimeError(Fault::Future(time)));
    }
    Ok(())
}

#[cold]
fn is_first_past_tomorrow(event_day: u64, clock_day: u64) -> bool {
    let tomorrow = day(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()) + 1;
    event_day > tomorrow && clock_day <= tomorrow
}
