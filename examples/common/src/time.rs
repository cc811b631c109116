//! The times of records, in the ways that logs spell them.

use std::time::Duration;

use chrono::DateTime;

/// The time since 1970. One with no zone is in UTC. A date such as 3/4/2026 is refused, since it
/// could be in March or in April.
pub fn parse(text: &str) -> Option<Duration> {
    let text = text.trim();
    let time = DateTime::parse_from_rfc3339(text).ok();
    let time = time.or_else(|| DateTime::parse_from_rfc3339(&[text, "Z"].concat()).ok());
    let Some(time) = time.or_else(|| loose(text)) else { return number(text) };
    Some(Duration::from_nanos(time.timestamp_nanos_opt()?.try_into().ok()?))
}

fn loose(text: &str) -> Option<DateTime<chrono::FixedOffset>> {
    let plain = text.replace('/', "-").replace(',', ".");
    let plain = plain.trim_end_matches("UTC").trim_end_matches("GMT").trim_end();
    let forms = ["%F %T%.f %#z", "%FT%T%.f %#z", "%F %R %#z", "%FT%R %#z", "%Y%m%dT%H%M%S%.f%#z"];
    let texts = [plain.to_owned(), format!("{plain}Z")];
    let parse = |form| texts.iter().find_map(|text| DateTime::parse_from_str(text, form).ok());
    forms.into_iter().find_map(parse).or_else(|| DateTime::parse_from_rfc2822(text).ok())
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
