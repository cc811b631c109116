//! Reads a Sysmon event from a line of JSON.

use std::time::Duration;

use chrono::{DateTime, NaiveDateTime};
use serde::Deserialize;
use serde_json::Value;

use crate::rules::Event;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Fields {
    #[serde(alias = "EventID")]
    event_id: Value,
    utc_time: Option<String>,
    process_guid: Option<String>,
    parent_process_guid: Option<String>,
    image: Option<String>,
    user: Option<String>,
    target_filename: Option<String>,
    destination_ip: Option<String>,
    destination_port: Option<Value>,
}

/// The time since 1970 and the event, or nothing for another kind of event that has no time.
pub fn read(line: &str) -> Result<Option<(Duration, Event)>, String> {
    if !line.starts_with('{') {
        return Err("it is not a JSON object".into());
    }
    let fields: Fields =
        serde_json::from_str(line).map_err(|error| error.to_string().replace("line 1 ", ""))?;
    let filled = |text: Option<String>| text.filter(|text| !text.is_empty());
    let process = filled(fields.process_guid);
    let event = match number(&fields.event_id).ok_or("its `EventId` is not a number")? {
        1 => Event::Start {
            process,
            parent: filled(fields.parent_process_guid),
            image: filled(fields.image),
            user: filled(fields.user),
        },
        3 => {
            let port = |port| number(&port).ok_or("its `DestinationPort` is not a port");
            let port = fields.destination_port.filter(|port| port != "").map(port).transpose()?;
            Event::Connect { process, address: filled(fields.destination_ip), port }
        }
        5 => Event::End { process },
        11 => Event::NewFile { path: filled(fields.target_filename) },
        13 => Event::RegistryWrite { process },
        _ => Event::Other,
    };
    match (fields.utc_time.as_deref().and_then(time), event) {
        (Some(time), event) => Ok(Some((time, event))),
        (None, Event::Other) => Ok(None),
        (None, _) => Err("it has no `UtcTime` such as \"2026-03-03 10:00:00.250\"".into()),
    }
}

impl Event {
    /// Sysmon's name for a field that the rules need and that the line lacked.
    pub fn missing_field(&self) -> Option<&'static str> {
        Some(match self {
            Self::Start { process: None, .. }
            | Self::Connect { process: None, .. }
            | Self::End { process: None }
            | Self::RegistryWrite { process: None } => "ProcessGuid",
            Self::Start { parent: None, .. } => "ParentProcessGuid",
            Self::Start { image: None, .. } => "Image",
            Self::Start { user: None, .. } => "User",
            Self::Connect { address: None, .. } => "DestinationIp",
            Self::Connect { port: None, .. } => "DestinationPort",
            Self::NewFile { path: None } => "TargetFilename",
            _ => return None,
        })
    }
}

/// Exporters write numbers as numbers or as strings.
fn number(value: &Value) -> Option<u16> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
    Some(number as u16).filter(|&whole| f64::from(whole) == number)
}

fn time(text: &str) -> Option<Duration> {
    let zoneless = |form| NaiveDateTime::parse_from_str(text, form).ok();
    let time = ["%F %T%.f", "%FT%T%.f"].into_iter().find_map(zoneless).map(|time| time.and_utc());
    let time = time.or_else(|| text.parse().ok())?;
    Some(Duration::from_nanos(time.timestamp_nanos_opt()?.try_into().ok()?))
}

/// A time as Sysmon writes it.
pub fn stamp(time: Duration) -> String {
    (DateTime::UNIX_EPOCH + time).format("%F %T%.3f").to_string()
}
