//! The payload of an event as flat names and values, whatever a rule tests.

use std::borrow::Cow;

use crate::escape::{CUT, cut};
use crate::members::{Json, Member};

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

fn is_attributes(name: &str) -> bool {
    name == "#attributes" || name.ends_with("_attributes")
}

/// The members of the payload, and whether they are as in XML.
fn payload(record: Json<'_>, is_windows: bool) -> (Vec<Member<'_>>, bool) {
    const START: &str = ",\"EventData\":";
    // As the `evtx` crate writes it. To go down from the top would read the payload three times.
    if is_windows
        && record.0.starts_with("{\"Event\":{")
        && let Some(at) = record.0.find(START)
    {
        return (Json(&record.0[at + START.len()..]).members(), true);
    }
    let mut members = record.members();
    let object = |name: &str| {
        members
            .iter()
            .find(|(key, value)| key == name && value.is_object())
            .map(|&(_, value)| value)
    };
    let nested = object("Event").or(object("winlog"));
    if !is_windows || nested.or(object("EventData")).or(object("UserData")).is_none() {
        members.retain(|(name, _)| !is_windows || !HEADER.contains(&&**name));
        return (members, false);
    }
    let parts = nested.map_or(members, Json::members).into_iter();
    let members = parts.flat_map(|(name, part)| match &*name {
        "EventData" | "event_data" | "user_data" => part.members(),
        "UserData" => {
            let events = part.members().into_iter().filter(|(name, _)| !is_attributes(name));
            events.flat_map(|(_, event)| event.members()).collect()
        }
        _ => Vec::new(),
    });
    (members.collect(), true)
}

pub fn details(record: Json<'_>, is_windows: bool) -> Flat<'_> {
    let (mut members, is_xml) = payload(record, is_windows);
    members.retain(|(name, _)| !is_xml || !is_attributes(name));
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
    let extra = |byte: u8| {
        let is_short = matches!(byte, b'"' | b'\\' | b'\n' | b'\r' | b'\t');
        // The last three begin the control characters beyond ASCII.
        let is_long = matches!(byte, 0..0x20 | 0x7f | 0xc2 | 0xd8 | 0xe2);
        if is_short { 1 } else { 5 * u32::from(is_long) }
    };
    4 + text.len() + text.bytes().map(extra).sum::<u32>() as usize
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
        let known = self.flat.iter().rposition(|(known, _)| *known == name);
        self.room = room.checked_sub(size(&text) + known.map_or_else(|| size(&name), |_| 0));
        match known {
            _ if self.room.is_none() => {}
            Some(place) => self.flat[place].1.push(text),
            None => self.flat.push((name, vec![text])),
        }
    }
}
