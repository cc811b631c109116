//! Reads a Sysmon event from a line of JSON.

use std::time::Duration;

use crate::fields::{Field, Fields};
use crate::rules::{Action, Event};
use example_common::order::Bounds;
use example_common::time;

pub const BOUNDS: Bounds = Bounds::new(Duration::from_secs(10));
pub const LONGEST_LINE: u64 = 1 << 24;

/// The record's own time comes first, because `UtcTime` can be days off after a suspend.
const TIMES: [Field; 4] = [Field::Timestamp, Field::TimeCreated, Field::EventTime, Field::UtcTime];

pub struct Sysmon {
    /// Since 1970.
    pub time: Duration,
    pub event: Event,
    /// One that the rules need, and that the line lacks.
    pub missing: Option<Field>,
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub enum Fault {
    Unreadable(String),
    OpensArray,
}

/// Gives nothing for a blank line, for an event of another channel, and for one that neither has a
/// time nor matters to a rule.
pub fn read(line: &[u8], is_too_long: bool) -> Result<Option<Sysmon>, Fault> {
    let line = str::from_utf8(line).map_or_else(|_| String::from_utf8_lossy(line), Into::into);
    let line = line.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\0'));
    let after_bracket = line.strip_prefix('[').map(|rest| rest.trim_start().chars().next());
    match after_bracket {
        Some(None | Some('{' | ']')) => Err(Fault::OpensArray),
        _ if is_too_long => Err(Fault::Unreadable("it is longer than 16 MiB".into())),
        _ if line.is_empty() => Ok(None),
        _ if line.starts_with('{') => object(line).map_err(Fault::Unreadable),
        _ => Err(Fault::Unreadable(NO_OBJECT.into())),
    }
}

pub const NO_OBJECT: &str = "it is not a JSON object";

fn object(line: &str) -> Result<Option<Sysmon>, String> {
    let fields = Fields::read(line).map_err(|error| error.to_string().replace("line 1 ", ""))?;
    let source = fields.get(Field::Channel).or(fields.get(Field::Provider));
    if source.is_some_and(|name| {
        !name.as_bytes().windows(6).any(|word| word.eq_ignore_ascii_case(b"sysmon"))
    }) {
        return Ok(None);
    }
    let (action, needed) = action(&fields)?;
    let missing = needed.iter().copied().find(|&field| fields.get(field).is_none());
    let host = fields.get(Field::Computer).unwrap_or_default().into();
    let time = |field| time::parse(fields.get(field)?);
    let is_local = |field| {
        matches!(field, Field::EventTime)
            && fields.get(field).is_some_and(|text| !time::has_zone(text))
    };
    match (
        TIMES.iter().find_map(|&field| {
            is_local(field).then(|| time(Field::UtcTime)).flatten().or_else(|| time(field))
        }),
        action,
    ) {
        (Some(time), action) => Ok(Some(Sysmon { time, event: (host, action), missing })),
        (None, Action::Other) => Ok(None),
        (None, _) => Err("it has no time such as \"2026-03-03 10:00:00.250\" in `@timestamp`, \
                          `TimeCreated`, `EventTime` or `UtcTime`"
            .into()),
    }
}

/// Also gives the fields that the action is made of.
fn action(fields: &Fields<'_>) -> Result<(Action, &'static [Field]), &'static str> {
    use Field::*;
    let text = |field| fields.get(field).map(String::from);
    // Sysmon writes zeros for a process that it does not know.
    let guid = |field| text(field).filter(|guid| guid.bytes().any(|byte| !b"{0-}".contains(&byte)));
    let process = guid(ProcessGuid);
    Ok(
        match fields.get(EventId).and_then(number).ok_or("it has no `EventId` that is a number")? {
            1 => (
                Action::Start {
                    process,
                    parent: guid(ParentProcessGuid),
                    image: text(Image),
                    user: text(User),
                },
                &[ProcessGuid, ParentProcessGuid, Image, User],
            ),
            3 => {
                let port = |port| number(port).ok_or("its `DestinationPort` is not a port");
                let port = fields.get(DestinationPort).map(port).transpose()?;
                let is_reply = fields
                    .get(Initiated)
                    .is_some_and(|value| value.eq_ignore_ascii_case("false") || value == "0");
                (
                    Action::Connect {
                        process,
                        address: text(DestinationIp),
                        port,
                        is_outgoing: !is_reply,
                    },
                    &[ProcessGuid, DestinationIp, DestinationPort],
                )
            }
            5 => (Action::End { process }, &[ProcessGuid]),
            11 => (Action::NewFile { path: text(TargetFilename) }, &[TargetFilename]),
            13 => (Action::RegistryWrite { process }, &[ProcessGuid]),
            _ => (Action::Other, &[]),
        },
    )
}

/// Exporters write numbers as numbers or as strings.
fn number(text: &str) -> Option<u16> {
    text.trim().trim_end_matches(".0").parse().ok()
}
