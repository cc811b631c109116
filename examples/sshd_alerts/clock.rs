//! Reads the time at the start of a log line.
//!
//! Classic syslog times have no year and no zone. The year is inferred from the
//! line before; the hour that repeats when summer time ends cannot be, so it
//! looks like a clock that was set back.

use std::time::Duration;

use chrono::format::{Parsed, StrftimeItems, parse_and_remainder};
use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Weekday};
use serde::{Deserialize, Serialize};

const DAY: i64 = 86_400;
const YEAR: i64 = 365 * DAY;

#[derive(Serialize, Deserialize)]
pub struct Clock {
    /// In seconds since 1970.
    year_start: i64,
    /// Whether this year is known to have a 29 February.
    leap: bool,
    latest: Option<i64>,
}

impl Default for Clock {
    fn default() -> Self {
        // Any year will do that leaves room for a straggler from the one before.
        Self { year_start: YEAR, leap: false, latest: None }
    }
}

impl Clock {
    /// A damaged state may hold any numbers.
    pub fn is_plausible(&self) -> bool {
        [self.year_start, self.latest.unwrap_or(0)].iter().all(|time| time.unsigned_abs() < 1 << 40)
    }

    /// The time since 1970, its text, and the rest of the line.
    pub fn read<'a>(&mut self, line: &'a str) -> Option<(Duration, &'a str, &'a str)> {
        let weekday = line.split_once(' ').filter(|(day, _)| day.parse::<Weekday>().is_ok());
        let line = weekday.map_or(line, |(_, rest)| rest);
        let (seconds, time, rest) = self.rfc_3339(line).or_else(|| self.classic(line))?;
        self.latest = Some(seconds);
        let since_1970 = Duration::new(seconds.try_into().ok()?, time.nanosecond());
        Some((since_1970, &line[..line.len() - rest.len()], rest.trim_start()))
    }

    fn rfc_3339<'a>(&mut self, line: &'a str) -> Option<(i64, NaiveTime, &'a str)> {
        let zoneless = |format| {
            let (time, rest) = NaiveDateTime::parse_and_remainder(line, format).ok()?;
            Some((time.and_utc().fixed_offset(), rest))
        };
        let zoned = ["%+", "%F %T%.f%#z"]
            .iter()
            .find_map(|form| DateTime::parse_and_remainder(line, form).ok());
        let (time, rest) =
            zoned.or_else(|| ["%FT%T%.f", "%F %T%.f"].into_iter().find_map(zoneless))?;
        // Outside these years a time is damage, and would make every later line late.
        if !(1971..2500).contains(&time.year()) {
            return None;
        }
        let seconds = time.timestamp();
        self.year_start = seconds
            - i64::from(time.ordinal0()) * DAY
            - i64::from(time.num_seconds_from_midnight());
        self.leap = time.date_naive().leap_year();
        Some((seconds, time.time(), rest))
    }

    fn classic<'a>(&mut self, line: &'a str) -> Option<(i64, NaiveTime, &'a str)> {
        let mut parsed = Parsed::new();
        let rest =
            parse_and_remainder(&mut parsed, line, StrftimeItems::new("%b %e %H:%M:%S%.f")).ok()?;
        let (month, day, time) = (parsed.month()?, parsed.day()?, parsed.to_naive_time().ok()?);
        let into_year = |leap: bool| {
            let date = NaiveDate::from_ymd_opt(
                if leap || (month, day) == (2, 29) { 2024 } else { 2025 },
                month,
                day,
            )?;
            Some(i64::from(date.ordinal0()) * DAY + i64::from(time.num_seconds_from_midnight()))
        };

        let seconds = self.year_start + into_year(self.leap)?;
        let ahead = self.latest.map_or(0, |latest| seconds - latest);
        if ahead < -YEAR / 2 {
            self.year_start += YEAR + i64::from(self.leap) * DAY;
            self.leap = false;
        } else if ahead > YEAR - 7 * DAY {
            // A December straggler just after New Year.
            self.year_start -= YEAR;
            self.leap = false;
        }
        if (month, day) == (2, 29) && !self.leap {
            self.leap = true;
            // If March came first, it has taken this day's place.
            if self.latest.is_some_and(|latest| latest >= self.year_start + 59 * DAY) {
                self.year_start -= DAY;
            }
        }
        Some((self.year_start + into_year(self.leap)?, time, rest))
    }
}
