//! What alerts show of their record. Any thread gathers it, once for all the alerts of that record.

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::Duration;

use episode_runtime::{Record, Sigma};
use example_common::output::json_line;
use serde::{Deserialize, Serialize};

use super::details::{Flat, details};
use super::zeek;
use crate::escape::{CUT, cut};
use crate::members::{Json, lossy};
use crate::options::Options;
use crate::rules::{COMMAND_LINES, HOSTS, RECORD_IDS, SOURCE_IPS, Threat, USERS};
use crate::unique::{Fingerprint, fingerprint};

/// For all the values of one field. Without it, one long value would be written for each of hundreds of rules.
const MOST_FIELD_BYTES: usize = 64 << 10;
/// For a host, a channel, an id, a user or an address.
const LONGEST_NAME: usize = 256;
/// In these events of the Security channel, the subject is only the service that checks the account.
const LOGONS: [u32; 12] = [4624, 4625, 4634, 4647, 4740, 4768, 4769, 4770, 4771, 4776, 4777, 4800];

/// What tells a record from others.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub time: Option<Duration>,
    pub host: Option<String>,
    pub channel: Option<String>,
    pub event_id: Option<u32>,
    pub record_id: Option<String>,
}

pub fn is_linux_sysmon(record: &Record<Threat>) -> bool {
    record.channel().is_some_and(|channel| channel.eq_ignore_ascii_case("Linux-Sysmon/Operational"))
}

/// Whether it has the shape of a Windows event.
pub fn is_event(record: &Record<Threat>, options: &Options) -> bool {
    options.source().is_none() || is_linux_sysmon(record)
}

fn short(name: &str) -> String {
    cut(name, LONGEST_NAME).into()
}

impl Header {
    pub fn new(record: &Record<Threat>, time: Option<Duration>, options: &Options) -> Self {
        let mut hosts =
            HOSTS.iter().filter(|&&name| name != "host" || !zeek::is_of_connection(record));
        let host = hosts.find_map(|name| record.get(name)).map(short);
        let (channel, event_id) = if is_event(record, options) {
            (record.channel().map(short), record.event_id())
        } else {
            (None, None)
        };
        Self {
            time,
            host,
            channel,
            event_id,
            record_id: RECORD_IDS.iter().find_map(|name| record.get(name)).map(short),
        }
    }
}

/// Who did it, from where, and with what command.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Actor {
    pub user: Option<String>,
    pub source_ip: Option<String>,
    pub command_line: Option<Fingerprint>,
}

impl Actor {
    fn new(record: &Record<Threat>) -> Self {
        let first = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| record.get(name).filter(|value| !matches!(*value, "" | "-")))
        };
        let is_logon = record.channel() == Some("Security")
            && record.event_id().is_some_and(|id| LOGONS.contains(&id));
        Self {
            user: first(if is_logon { &["TargetUserName"] } else { USERS }).map(short),
            source_ip: first(SOURCE_IPS).map(short),
            command_line: first(COMMAND_LINES).map(fingerprint),
        }
    }
}

/// A name and its values.
pub type Field = (Cow<'static, str>, Vec<String>);

#[derive(Default, Serialize, Deserialize)]
pub struct Evidence {
    pub actor: Actor,
    pub fields: Vec<Field>,
    /// A JSON object, or for CSV plain text.
    pub details: String,
    /// JSON on one line.
    pub record: Option<String>,
    pub alerts: Vec<Alert>,
}

#[derive(Serialize, Deserialize)]
pub struct Alert {
    pub variant: usize,
    /// The places among the evidence's fields of those that its rule tests, or found a keyword in.
    pub fields: Vec<usize>,
    /// The places among its rule's fields of those that the record lacks.
    pub missing: Vec<usize>,
}

/// Names, each with its values.
pub struct Members<I>(pub I);

impl<'a, T: Serialize + 'a, I: Iterator<Item = (&'a str, &'a [T])> + Clone> Serialize
    for Members<I>
{
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(untagged)]
        enum Values<'a, T> {
            One(&'a T),
            Many(&'a [T]),
        }
        to.collect_map(self.0.clone().map(|(name, values)| {
            (name, if let [only] = values { Values::One(only) } else { Values::Many(values) })
        }))
    }
}

impl<'a, T: std::borrow::Borrow<str> + 'a, I: Iterator<Item = (&'a str, &'a [T])>> Members<I> {
    /// For a cell of CSV.
    pub fn text(self) -> String {
        Vec::from_iter(self.0.map(|(name, values)| format!("{name}: {}", values.join(", "))))
            .join(" | ")
    }
}

fn within_limit<'a>(values: impl Iterator<Item = &'a str>) -> Vec<String> {
    let (mut kept, mut room) = (Vec::new(), Some(MOST_FIELD_BYTES));
    for value in values {
        kept.push(room.map_or(CUT.to_string(), |room| cut(value, room).into()));
        if room.is_none_or(|room| value.len() > room) {
            break;
        }
        room = room.and_then(|room| room.checked_sub(value.len() + 1));
    }
    kept
}

/// The name of a value, which may be cut there.
fn name_of(value: &str, flat: &Flat<'_>) -> Option<String> {
    let is_it = |text: &Cow<'_, str>| {
        text == value || text.strip_suffix(CUT).is_some_and(|start| value.starts_with(start))
    };
    flat.iter().find(|(_, values)| values.iter().any(is_it)).map(|(name, _)| name.to_string())
}

impl Evidence {
    /// `json` is what the record was read from.
    pub fn new(
        threats: &[Threat],
        record: &Record<Threat>,
        json: &[u8],
        options: &Options,
    ) -> Self {
        if threats.is_empty() {
            return Self::default();
        }
        let text = lossy(json.trim_ascii());
        let payload = details(Json(&text), is_event(record, options));
        let members = Members(payload.iter().map(|(name, values)| (&**name, &values[..])));
        let details_text = if options.is_csv() {
            members.text()
        } else {
            serde_json::to_string(&members).unwrap_or_default()
        };
        // Rules may mean different values by one name, so a field is known by where its first value is.
        let (mut fields, mut known) = (Vec::<Field>::new(), HashMap::new());
        let mut alert = |&threat: &Threat| {
            let mut alert =
                Alert { variant: threat as usize, fields: Vec::new(), missing: Vec::new() };
            for (place, &name) in threat.rule().fields().iter().enumerate() {
                let mut values = record.get_for(threat, name).peekable();
                match values.peek() {
                    None => alert.missing.push(place),
                    Some(first) => alert.fields.push(
                        *known.entry((name, first.as_ptr())).or_insert_with(|| {
                            fields.push((name.into(), within_limit(values)));
                            fields.len() - 1
                        }),
                    ),
                }
            }
            for value in record.keyword_values(threat).take(8) {
                let name = name_of(value, &payload)
                    .or_else(|| name_of(value, &details(Json(&text), false)));
                let name = name.unwrap_or_else(|| CUT.into());
                if alert.fields.iter().all(|&place| fields[place].0 != name) {
                    alert.fields.push(fields.len());
                    fields.push((name.into(), within_limit([value].into_iter())));
                }
            }
            alert
        };
        let alerts = threats.iter().map(&mut alert).collect();
        Self {
            actor: Actor::new(record),
            fields,
            details: details_text,
            record: options.record.then(|| json_line(&text)),
            alerts,
        }
    }
}
