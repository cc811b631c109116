//! The times of records, in the ways that logs spell them.

use std::time::Duration;

use chrono::{DateTime, Datelike};

/// How to read a date such as 3/4/2026.
#[derive(Clone, Copy, PartialEq)]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

impl std::str::FromStr for DateOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "month-first" => Ok(Self::MonthFirst),
            "day-first" => Ok(Self::DayFirst),
            _ => Err("write month-first or day-first"),
        }
    }
}

/// The time since 1970. One with no zone is in UTC. A date such as 3/4/2026 is refused, since it
/// could be in March or in April.
pub fn parse(text: &str) -> Option<Duration> {
    parse_with(text, None)
}

pub fn parse_with(text: &str, order: Option<DateOrder>) -> Option<Duration> {
    let text = text.trim();
    let time = DateTime::parse_from_rfc3339(text).ok();
    let time = time.or_else(|| DateTime::parse_from_rfc3339(&[text, "Z"].concat()).ok());
    let Some(time) = time.or_else(|| loose(text, order)) else { return number(text) };
    Some(Duration::from_nanos(time.timestamp_nanos_opt()?.try_into().ok()?))
}

/// Whether a time says which instant it is. NXLog writes local time with no zone.
pub fn has_zone(text: &str) -> bool {
    text.split_once(':')
        .is_none_or(|(_, after_hour)| after_hour.contains(['Z', '+', '-', 'U', 'G']))
}

fn loose(text: &str, order: Option<DateOrder>) -> Option<DateTime<chrono::FixedOffset>> {
    let plain = text.replace(", ", " ").replace('/', "-").replace(',', ".");
    let plain = plain.trim_end_matches("UTC").trim_end_matches("GMT").trim_end();
    let texts = [plain.to_owned(), format!("{plain}Z")];
    let parse = |form: &str| {
        let time = texts.iter().find_map(|text| DateTime::parse_from_str(text, form).ok());
        time.filter(|time| (1970..2262).contains(&time.year()))
    };
    if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        // As a count of milliseconds, 202603031000 would be in 1976.
        let form = [(12, "%Y%m%d%H%M%#z"), (14, "%Y%m%d%H%M%S%#z")]
            .into_iter()
            .find(|&(len, _)| len == text.len())?;
        return parse(form.1);
    }
    let forms = [
        "%F %T%.f %#z",
        "%FT%T%.f %#z",
        "%F %R %#z",
        "%FT%R %#z",
        "%Y%m%dT%H%M%S%.f%#z",
        "%d-%b-%Y:%T%.f %#z",
        "%b %e %Y @ %T%.f %#z",
        "%d.%m.%Y %T%.f %#z",
    ];
    let in_order = |date: &str| {
        ["%T%.f", "%I:%M:%S%.f %p", "%R", "%I:%M %p"]
            .iter()
            .find_map(|time| parse(&format!("{date} {time} %#z")))
    };
    forms.into_iter().find_map(parse).or_else(|| DateTime::parse_from_rfc2822(text).ok()).or_else(
        || match (order, in_order("%m-%d-%Y"), in_order("%d-%m-%Y")) {
            (Some(DateOrder::MonthFirst), time, _) | (Some(DateOrder::DayFirst), _, time) => time,
            (None, Some(one), Some(other)) => (one == other).then_some(one),
            (None, one, other) => one.or(other),
        },
    )
}

/// Its size tells its unit. PowerShell writes milliseconds as `/Date(1767225600000)/`.
fn number(text: &str) -> Option<Duration> {
    /// A `FILETIME` counts units of 100 ns from 1601.
    const FILETIME_OF_1970: u64 = 116_444_736_000_000_000;
    let text = text
        .strip_prefix("/Date(")
        .map_or(Some(text), |rest| rest.split([')', '+', '-']).next())?;
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let (whole, billionths): (u64, u64) =
        (whole.parse().ok()?, format!("{fraction:0<9.9}").parse().ok()?);
    let unit = match whole.checked_ilog10()? + 1 {
        9 | 10 => 1_000_000_000,
        12 | 13 => 1_000_000,
        15 | 16 => 1000,
        18 => {
            return whole.checked_sub(FILETIME_OF_1970)?.checked_mul(100).map(Duration::from_nanos);
        }
        19 => 1,
        _ => return None,
    };
    whole
        .checked_mul(unit)?
        .checked_add(billionths * unit / 1_000_000_000)
        .map(Duration::from_nanos)
}

#[test]
fn a_zone_is_noticed_in_each_spelling() {
    for (zone, expected) in [
        ("", false),
        (".5", false),
        ("Z", true),
        ("-05:00", true),
        (".1234567+01:00", true),
        (" +0100", true),
        (" UTC", true),
    ] {
        assert_eq!(has_zone(&format!("2026-03-03 10:00:00{zone}")), expected, "{zone}");
    }
    assert!(has_zone("1773396000") && !has_zone("2026-03-03 10:00"));
}

#[test]
fn a_time_has_one_meaning_or_none() {
    let shown =
        |text, order| parse_with(text, order).map(|time| (DateTime::UNIX_EPOCH + time).to_string());
    for text in [
        "13/Mar/2026:11:00:00 +0100",
        "3/13/2026 10:00:00 AM",
        "13/03/2026 10:00",
        "Mar 13, 2026 @ 10:00:00.000",
        "13.03.2026 10:00:00",
        "202603131000",
        "20260313100000",
        "1773396000",
        "1773396000000",
        "2026/03/13 10:00:00,000 UTC",
    ] {
        assert_eq!(shown(text, None).as_deref(), Some("2026-03-13 10:00:00 UTC"), "{text}");
    }
    let orders = [None, Some(DateOrder::MonthFirst), Some(DateOrder::DayFirst)];
    let expected =
        [None, Some("2026-03-04 22:00:00 UTC".into()), Some("2026-04-03 22:00:00 UTC".into())];
    assert_eq!(orders.map(|order| shown("3/4/2026 10:00:00 PM", order)), expected);
    assert_eq!(["3/4/26 10:00:00", "12", "soon"].map(parse), [None; 3]);
}
