//! From the keys of a record to the fields that rules name.
//!
//! A place has three names. The one for Windows rules has no spaces, and is the same in each shape of
//! event. Its plain one is its keys joined with dots, and its caseless one is that in lower case. All are
//! followed for every record, because its source may be set after it is read.

use alloc::borrow::ToOwned;
use alloc::string::String;

use super::tables::{NO_FIELD, Tables};

/// Where in the shapes of a Windows event a place is.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Top,
    /// Keys are joined with dots.
    Dotted,
    Winlog,
    WinlogPayload,
    XmlEvent,
    XmlUserData,
    /// In these two, keys are joined with `_`.
    XmlHeader,
    XmlPayload,
}

/// The part of a Windows event that a value is in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Payload,
    /// Anything else inside `Event` or `winlog`.
    NestedHeader,
    FlatHeader,
    /// The payload, if the record has none of the first two.
    Flat,
}

/// What flat events call the fields of their header.
#[rustfmt::skip]
const FLAT_HEADER: &[&str] = &[
    "Channel", "Computer", "Hostname", "EventID", "EventId", "EventRecordID", "RecordNumber", "Provider_Name", "ProviderGuid",
    "SourceName", "Provider", "ProviderName", "Level", "Task", "Opcode", "Keywords", "TimeCreated", "EventTime", "@timestamp",
];

/// What a place's names lead to.
#[derive(Clone, Copy)]
pub(super) struct Naming {
    /// The fields that have its values: by each of its names, and by a second one for Windows, which
    /// some shapes give it.
    pub fields: [u16; 4],
    pub section: Section,
    pub is_event_id: bool,
    shape: Shape,
}

impl Naming {
    pub const TOP: Self = Self {
        fields: [NO_FIELD; 4],
        section: Section::Flat,
        is_event_id: false,
        shape: Shape::Top,
    };

    #[inline(always)]
    pub fn has_field(self) -> bool {
        self.fields != [NO_FIELD; 4]
    }

    pub fn with(self, fields: [u16; 4]) -> Self {
        Self { fields, ..self }
    }
}

/// A name too long for any rule is cut, but stays too long.
#[derive(Clone)]
pub(super) struct Namer {
    tables: &'static Tables,
    naming: Naming,
    names: [String; 3],
}

impl Namer {
    pub fn new(tables: &'static Tables) -> Self {
        Self { tables, naming: Naming::TOP, names: Default::default() }
    }

    /// Names the place under `key`, in an object that has these names.
    pub fn enter(&mut self, outer: Naming, names: [&str; 3], key: &str) -> (Naming, [&str; 3]) {
        self.naming = outer;
        names.into_iter().zip(&mut self.names).for_each(|(name, kept)| name.clone_into(kept));
        let is_xml = |naming: Naming| matches!(naming.shape, Shape::XmlHeader | Shape::XmlPayload);
        // With its feature `arbitrary_precision`, serde_json wraps each number in an object.
        for (number, word) in
            key.split('.').enumerate().filter(|_| key != "$serde_json::private::Number")
        {
            // A dot in the name of an XML element is part of that name.
            self.step(word, is_xml(self.naming) && (number == 0 || !is_xml(outer)));
        }
        self.finish(key);
        (self.naming, self.names.each_ref().map(String::as_str))
    }

    /// Follows the last step to a place.
    fn finish(&mut self, key: &str) {
        let (Self { tables, naming, names: [name, plain, _] }, word) =
            (self, key.rsplit('.').next());
        naming.section = match naming.shape {
            Shape::WinlogPayload | Shape::XmlPayload => Section::Payload,
            Shape::Dotted if FLAT_HEADER.contains(&&**plain) => Section::FlatHeader,
            Shape::XmlHeader => Section::NestedHeader,
            _ if plain.starts_with("Event.") || plain.starts_with("winlog.") => {
                Section::NestedHeader
            }
            _ => naming.section,
        };
        naming.is_event_id =
            naming.fields[0] != NO_FIELD && matches!(&**name, "EventID" | "EventId");
        let number =
            word.and_then(|word| word.strip_prefix("param")).filter(|digits| !digits.is_empty());
        if naming.shape == Shape::WinlogPayload
            && number.is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
        {
            naming.fields[3] = tables.fields_of("Data")[0];
        } else if naming.shape != Shape::Dotted
            && ["EventData", "System", "UserData"].iter().any(|top| plain.starts_with(top))
        {
            // A rule may also spell out the dotted name.
            let ends = plain.match_indices('.').map(|(dot, _)| dot).chain([plain.len()]);
            let fields = ends.map(|end| tables.fields_of(&plain[..end].replace(' ', ""))[0]);
            naming.fields[3] = fields.rev().find(|&field| field != NO_FIELD).unwrap_or(NO_FIELD);
        }
    }

    fn step(&mut self, mut word: &str, is_element: bool) {
        let joint = (self.naming.shape != Shape::Top).then_some('.');
        self.extend(1, joint, [word]);
        self.extend(2, joint, [word]);
        // The `evtx` crate can write the attributes of an element beside it.
        if is_element || word == "EventData_attributes" {
            word = word.strip_suffix("_attributes").unwrap_or(word);
        }
        let header = match word {
            "channel" => "Channel",
            "event_id" => "EventID",
            "provider_name" => "Provider_Name",
            "computer_name" => "Computer",
            _ => "",
        };
        match (self.naming.shape, word) {
            (Shape::Top, "Event") => self.naming.shape = Shape::XmlEvent,
            (Shape::Top, "winlog") => self.naming.shape = Shape::Winlog,
            (Shape::Top | Shape::XmlEvent, "System") => return self.restart(Shape::XmlHeader),
            (Shape::Top | Shape::XmlEvent, "EventData") | (Shape::XmlUserData, _) => {
                return self.restart(Shape::XmlPayload);
            }
            (Shape::Top | Shape::XmlEvent, "UserData") => return self.restart(Shape::XmlUserData),
            (Shape::Winlog, "event_data" | "user_data") => {
                return self.restart(Shape::WinlogPayload);
            }
            (Shape::Winlog, _) if !header.is_empty() => {
                self.restart(Shape::Dotted);
                word = header;
            }
            (Shape::Top | Shape::XmlEvent | Shape::Winlog, _) => self.naming.shape = Shape::Dotted,
            (_, "#text") if is_element => return,
            // As Velociraptor writes it.
            (Shape::XmlHeader, "Value") if self.names[0] == "EventID" => return,
            _ => {}
        }
        if is_element {
            // An element does not have the values of those inside it.
            self.naming.fields[0] = NO_FIELD;
        }
        if !is_element || word != "#attributes" {
            let joint = (!self.names[0].is_empty()).then_some(if is_element { '_' } else { '.' });
            self.extend(0, joint, word.split(' '));
        }
    }

    /// The name for Windows starts here.
    fn restart(&mut self, shape: Shape) {
        self.names[0].clear();
        (self.naming.fields[0], self.naming.shape) = (NO_FIELD, shape);
    }

    /// Adds to one of the names, and moves to the field that is so named, if there is one.
    fn extend<'a>(
        &mut self,
        which: usize,
        joint: Option<char>,
        words: impl IntoIterator<Item = &'a str>,
    ) {
        let (name, too_long) = (&mut self.names[which], self.tables.longest_name + 1);
        name.extend(joint.filter(|_| name.len() < too_long));
        for word in words {
            name.push_str(&word[..word.ceil_char_boundary(too_long.saturating_sub(name.len()))]);
        }
        if which == 2 {
            name.make_ascii_lowercase();
        }
        if name.len() < too_long
            && let field = self.tables.fields_of(name)[which]
            && field != NO_FIELD
        {
            self.naming.fields[which] = field;
        }
    }
}
