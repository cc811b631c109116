//! What alerts show of their record. Any thread formats it, once for all the alerts of that record.

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::Duration;

use episode_runtime::{Record, Sigma};
use serde::{Deserialize, Serialize};

use super::details::details;
use crate::escape::{self, CUT, cut};
use crate::members::{Json, lossy};
use crate::options::Options;
use crate::rules::{HOSTS, RECORD_IDS, Threat};

/// For all the values of one field. Without it, one long value would be written for each of hundreds of rules.
const MOST_FIELD_BYTES: usize = 64 << 10;
/// For a host, a channel or an id.
const LONGEST_NAME: usize = 256;

/// What tells a record from others.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub time: Option<Duration>,
    pub host: Option<String>,
    pub channel: Option<String>,
    pub event_id: Option<u32>,
    pub record_id: Option<String>,
}

impl Header {
    pub fn new(record: &Record<Threat>, time: Option<Duration>, is_windows: bool) -> Self {
        let name = |own: Option<&str>| own.map(|own| cut(own, LONGEST_NAME).into());
        let first = |names: &[&str]| name(names.iter().find_map(|own| record.get(own)));
        let (channel, event_id) =
            if is_windows { (name(record.channel()), record.event_id()) } else { (None, None) };
        Self { time, host: first(HOSTS), channel, event_id, record_id: first(RECORD_IDS) }
    }
}

/// Its texts are members of a JSON object, or for CSV plain text.
#[derive(Default, Serialize, Deserialize)]
pub struct Evidence {
    /// Each is a name with its values.
    pub fields: Vec<String>,
    pub details: String,
    /// JSON on one line.
    pub record: Option<String>,
    pub alerts: Vec<Alert>,
}

#[derive(Serialize, Deserialize)]
pub struct Alert {
    pub variant: usize,
    /// For each field of its rule, a place in the evidence's, or `None` if the record lacks it.
    pub fields: Vec<Option<usize>>,
}

fn member(name: &str, values: &[Cow<'_, str>], is_csv: bool, to: &mut String) {
    if is_csv {
        return to.extend([name, ": ", &values.join(", ")]);
    }
    escape::json(name, to);
    to.push_str(if values.len() == 1 { ":" } else { ":[" });
    for (place, value) in values.iter().enumerate() {
        to.extend((place > 0).then_some(','));
        escape::json(value, to);
    }
    to.extend((values.len() != 1).then_some(']'));
}

fn within_limit<'a>(values: impl Iterator<Item = &'a str>) -> Vec<Cow<'a, str>> {
    let (mut kept, mut room) = (Vec::new(), Some(MOST_FIELD_BYTES));
    for value in values {
        kept.push(room.map_or(CUT.to_string().into(), |room| cut(value, room)));
        if room.is_none_or(|room| value.len() > room) {
            break;
        }
        room = room.and_then(|room| room.checked_sub(value.len() + 1));
    }
    kept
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
        let is_csv = options.is_csv();
        let mut evidence = Self::default();
        for (name, values) in details(Json(&text), options.source().is_none()) {
            if !evidence.details.is_empty() {
                evidence.details += if is_csv { " | " } else { "," };
            }
            member(&name, &values, is_csv, &mut evidence.details);
        }
        evidence.record = options.record.then(|| escape::json_line(&text));
        // Rules may mean different values by one name, so a field is known by where its first value is.
        let mut known = HashMap::new();
        for &threat in threats {
            let field = |&name: &&'static str| {
                let mut values = record.get_for(threat, name).peekable();
                Some(*known.entry((name, values.peek()?.as_ptr())).or_insert_with(|| {
                    let mut own = String::new();
                    member(name, &within_limit(values), is_csv, &mut own);
                    evidence.fields.push(own);
                    evidence.fields.len() - 1
                }))
            };
            let fields = threat.rule().fields().iter().map(field).collect();
            evidence.alerts.push(Alert { variant: threat as usize, fields });
        }
        evidence
    }
}
