//! The payload of an event as flat names and values, whatever a rule tests.

use std::borrow::Cow;

use crate::escape::{CUT, cut};
use crate::members::Json;

const LONGEST_VALUE: usize = 8192;
/// For all of them as JSON, with room for the mark.
const MOST_BYTES: usize = (64 << 10) - 64;

/// What flat events call the fields of their header.
#[rustfmt::skip]
pub const HEADER: &[&str] = &[
    "Channel", "EventID", "EventId", "Computer", "Hostname", "EventRecordID", "RecordNumber", "RecordId", "Provider_Name",
    "ProviderGuid", "Provider_Guid", "SourceName", "Level", "Task", "Opcode", "OpcodeValue", "Keywords", "Version", "ProcessID",
    "ExecutionProcessID", "ThreadID", "TimeCreated", "TimeCreated_SystemTime", "EventTime", "@timestamp",
];

/// Names, each with its values.
pub type Flat<'a> = Vec<(Cow<'a, str>, Vec<Cow<'a, str>>)>;

struct Details<'a> {
    flat: Flat<'a>,
    /// `None` once it is full.
    room: Option<usize>,
    /// As in XML, `#text` and `#attributes` add nothing to a name.
    is_xml: bool,
}

pub fn details(record: Json<'_>, is_windows: bool) -> Flat<'_> {
    let mut members = record.members();
    let object = |members: &[(Cow<'_, str>, _)], name: &str| {
        members
            .iter()
            .find(|own| own.0 == name)
            .map(|own| own.1)
            .filter(|own: &Json<'_>| own.is_object())
    };
    let nested = ["Event", "winlog"]
        .into_iter()
        .find_map(|name| object(&members, name))
        .filter(|_| is_windows);
    let is_xml = nested.is_some() || is_windows && object(&members, "EventData").is_some();
    if is_xml {
        let parts = nested.map_or(members, Json::members).into_iter();
        members = parts
            .flat_map(|(name, part)| match &*name {
                "EventData" | "event_data" | "user_data" => part.members(),
                "UserData" => part
                    .members()
                    .into_iter()
                    .filter(|own| own.0 != "#attributes")
                    .flat_map(|own| own.1.members())
                    .collect(),
                _ => Vec::new(),
            })
            .filter(|own| own.0 != "#attributes")
            .collect();
    } else if is_windows {
        members.retain(|own| !HEADER.contains(&&*own.0));
    }
    let mut details =
        Details { flat: Vec::with_capacity(members.len()), room: Some(MOST_BYTES), is_xml };
    members.into_iter().for_each(|(name, value)| details.add(name, value));
    if details.room.is_none() {
        details.flat.push((CUT.to_string().into(), vec!["the rest is cut".into()]));
    }
    details.flat
}

/// At least the bytes that it takes in JSON.
fn size(text: &str) -> usize {
    let of_byte = |byte| match byte {
        b'"' | b'\\' | b'\n' | b'\r' | b'\t' => 2,
        // The last three begin those beyond ASCII that are spelt out.
        0..0x20 | 0x7f | 0xc2 | 0xd8 | 0xe2 => 6,
        _ => 1,
    };
    4 + text.bytes().map(of_byte).sum::<usize>()
}

impl<'a> Details<'a> {
    fn add(&mut self, name: Cow<'a, str>, value: Json<'a>) {
        let Some(room) = self.room else { return };
        if let Some(items) = value.items() {
            return items.into_iter().for_each(|item| self.add(name.clone(), item));
        } else if value.is_object() {
            for (key, value) in value.members() {
                let is_silent = self.is_xml && matches!(&*key, "#text" | "#attributes");
                let joint = if self.is_xml { '_' } else { '.' };
                self.add(
                    if is_silent {
                        name.clone()
                    } else {
                        cut(&format!("{name}{joint}{key}"), LONGEST_VALUE).into_owned().into()
                    },
                    value,
                );
            }
            return;
        }
        let mut text = value.text();
        if let Some((end, _)) =
            (text.len() > LONGEST_VALUE).then(|| text.char_indices().nth(LONGEST_VALUE)).flatten()
        {
            text = cut(&text, end).into_owned().into();
        }
        let known = self.flat.iter().rposition(|own| own.0 == name);
        self.room = room.checked_sub(size(&text) + known.map_or_else(|| size(&name), |_| 0));
        match known {
            _ if self.room.is_none() => {}
            Some(place) => self.flat[place].1.push(text),
            None => self.flat.push((name, vec![text])),
        }
    }
}
