//! Picks some fields out of a Windows event: flat, as XML in JSON, or from Winlogbeat.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub enum Field {
    Channel,
    Provider,
    Computer,
    EventId,
    Timestamp,
    TimeCreated,
    EventTime,
    UtcTime,
    ProcessGuid,
    ParentProcessGuid,
    Image,
    User,
    TargetFilename,
    Initiated,
    DestinationIp,
    DestinationPort,
}

/// Each field's first value that is not empty, as text.
#[derive(Default)]
pub struct Fields<'a>([Option<Cow<'a, str>>; Field::DestinationPort as usize + 1]);

impl<'a> Fields<'a> {
    pub fn read(line: &'a str) -> serde_json::Result<Self> {
        let (mut fields, mut json) = (Self::default(), serde_json::Deserializer::from_str(line));
        Place(&mut fields, None).deserialize(&mut json)?;
        json.end().map(|()| fields)
    }

    pub fn get(&self, field: Field) -> Option<&str> {
        self.0[field as usize].as_deref()
    }
}

/// The value of a field, or else an object that holds fields.
struct Place<'a, 'b>(&'b mut Fields<'a>, Option<Field>);

/// What the place under `key` is, if it is of any use.
fn inside(outer: Option<Field>, key: &str) -> Option<Option<Field>> {
    if outer.is_some() {
        return matches!(key, "#text" | "#attributes" | "SystemTime" | "Name").then_some(outer);
    }
    let dotted = key.strip_prefix("winlog.").or(key.strip_prefix("Event."));
    Some(Some(match dotted.and_then(|rest| rest.rsplit('.').next()).unwrap_or(key) {
        "Event" | "System" | "EventData" | "winlog" | "event_data" => return Some(None),
        "Channel" | "channel" => Field::Channel,
        "Provider" | "Provider_Name" | "SourceName" | "provider_name" => Field::Provider,
        "Computer" | "Hostname" | "computer_name" => Field::Computer,
        "EventID" | "EventId" | "event_id" => Field::EventId,
        "@timestamp" => Field::Timestamp,
        "TimeCreated" | "TimeCreated_SystemTime" | "SystemTime" => Field::TimeCreated,
        "EventTime" => Field::EventTime,
        "UtcTime" => Field::UtcTime,
        "ProcessGuid" => Field::ProcessGuid,
        "ParentProcessGuid" => Field::ParentProcessGuid,
        "Image" => Field::Image,
        "User" => Field::User,
        "TargetFilename" => Field::TargetFilename,
        "Initiated" => Field::Initiated,
        "DestinationIp" => Field::DestinationIp,
        "DestinationPort" => Field::DestinationPort,
        _ => return None,
    }))
}

impl<'a> Place<'a, '_> {
    fn set<E>(self, text: Cow<'a, str>) -> Result<(), E> {
        if let Some(field) = self.1.filter(|_| !text.is_empty()) {
            self.0.0[field as usize].get_or_insert(text);
        }
        Ok(())
    }
}

impl<'a> DeserializeSeed<'a> for Place<'a, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

#[derive(serde::Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

macro_rules! as_text {
    ($($method:ident: $scalar:ty),*) => {$(
        fn $method<E>(self, value: $scalar) -> Result<(), E> {
            self.set(value.to_string().into())
        }
    )*};
}

impl<'a> Visitor<'a> for Place<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    as_text!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<(), E> {
        self.set(text.into())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(self, list: A) -> Result<(), A::Error> {
        IgnoredAny.visit_seq(list).map(drop)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(Name(key)) = object.next_key()? {
            match inside(self.1, &key) {
                Some(field) => object.next_value_seed(Place(self.0, field))?,
                None => _ = object.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}
