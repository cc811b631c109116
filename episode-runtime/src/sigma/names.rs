//! From the keys of a record to the fields that rules name.
//!
//! A place has two names. Its plain one is its keys joined with dots. The one for Windows rules
//! has no spaces, and is the same in each shape of event. Both are followed for every record,
//! because its source may be set after it is read.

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

/// A value, a list or an object in a record.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// For Windows and plain: the field that has its values, if any.
    pub fields: [u16; 2],
    /// The lengths of the two names.
    lens: [usize; 2],
    /// Where the name for Windows starts in its buffer.
    start: usize,
    shape: Shape,
}

impl Place {
    pub const TOP: Self = Self { fields: [NO_FIELD; 2], lens: [0; 2], start: 0, shape: Shape::Top };

    #[inline]
    pub fn is_payload(self) -> bool {
        matches!(self.shape, Shape::WinlogPayload | Shape::XmlPayload)
    }
}

impl Tables {
    /// For Windows and plain.
    #[inline]
    pub(super) fn fields_of(&self, name: &str) -> [u16; 2] {
        (self.fields_named)(name).map_or([NO_FIELD; 2], |both| [(both >> 16) as u16, both as u16])
    }
}

/// Invariant: the buffers begin with the names of each place that is open, so places must be
/// entered depth first. A name too long for any rule is cut, but stays too long.
#[derive(Clone)]
pub(super) struct Namer {
    tables: &'static Tables,
    names: [String; 2],
}

impl Namer {
    pub fn new(tables: &'static Tables) -> Self {
        Self { tables, names: Default::default() }
    }

    /// The place under `key` in the object at `outer`.
    #[inline]
    pub fn enter(&mut self, outer: Place, key: &str) -> Place {
        let is_simple = key.len() <= self.tables.longest_name
            && !key.bytes().fold(false, |any, byte| any | matches!(byte, b'.' | b' '));
        if outer.shape == Shape::Top && is_simple && key != "Event" && key != "winlog" {
            // Most keys of most records: both names are the key itself.
            for name in &mut self.names {
                name.clear();
                name.push_str(key);
            }
            return Place {
                fields: self.tables.fields_of(key),
                lens: [key.len(); 2],
                start: 0,
                shape: Shape::Dotted,
            };
        }
        // With its feature `arbitrary_precision`, serde_json wraps each number in an object.
        if key == "$serde_json::private::Number" {
            return outer;
        }
        let is_xml = |place: Place| matches!(place.shape, Shape::XmlHeader | Shape::XmlPayload);
        key.split('.').enumerate().fold(outer, |place, (number, word)| {
            // A dot in the name of an XML element is part of that name.
            self.step(place, word, is_xml(place) && (number == 0 || !is_xml(outer)))
        })
    }

    fn step(&mut self, outer: Place, word: &str, is_element: bool) -> Place {
        let mut place = outer;
        self.extend(1, &mut place, (outer.shape != Shape::Top).then_some('.'), [word]);

        let restarted = |shape| Place {
            fields: [NO_FIELD, place.fields[1]],
            start: outer.lens[0],
            shape,
            ..place
        };
        let header = match word {
            "channel" => "Channel",
            "event_id" => "EventID",
            "provider_name" => "Provider_Name",
            "computer_name" => "Computer",
            _ => "",
        };
        let (mut place, word) = match (outer.shape, word) {
            (Shape::Top, "Event") => (Place { shape: Shape::XmlEvent, ..place }, word),
            (Shape::Top, "winlog") => (Place { shape: Shape::Winlog, ..place }, word),
            (Shape::XmlEvent, "System") => return restarted(Shape::XmlHeader),
            (Shape::XmlEvent, "EventData") | (Shape::XmlUserData, _) => {
                return restarted(Shape::XmlPayload);
            }
            (Shape::XmlEvent, "UserData") => return restarted(Shape::XmlUserData),
            (Shape::Winlog, "event_data" | "user_data") => return restarted(Shape::WinlogPayload),
            (Shape::Winlog, _) if !header.is_empty() => (restarted(Shape::Dotted), header),
            (Shape::Top | Shape::XmlEvent | Shape::Winlog, _) => {
                (Place { shape: Shape::Dotted, ..place }, word)
            }
            (_, "#text") if is_element => return place,
            _ => (place, word),
        };
        if is_element {
            // An element does not have the values of those inside it.
            place.fields[0] = NO_FIELD;
        }
        if !is_element || word != "#attributes" {
            let joint = (place.lens[0] > place.start).then_some(if is_element { '_' } else { '.' });
            self.extend(0, &mut place, joint, word.split(' '));
        }
        place
    }

    /// Adds to one of the two names, and moves to the field that is so named, if there is one.
    #[inline]
    fn extend<'a>(
        &mut self,
        which: usize,
        place: &mut Place,
        joint: Option<char>,
        words: impl IntoIterator<Item = &'a str>,
    ) {
        let (name, start) = (&mut self.names[which], if which == 0 { place.start } else { 0 });
        let too_long = start + self.tables.longest_name + 1;
        name.truncate(place.lens[which]);
        name.extend(joint.filter(|_| name.len() < too_long));
        for word in words {
            name.push_str(&word[..word.ceil_char_boundary(too_long.saturating_sub(name.len()))]);
        }
        place.lens[which] = name.len();
        if name.len() < too_long
            && let field = self.tables.fields_of(&name[start..])[which]
            && field != NO_FIELD
        {
            place.fields[which] = field;
        }
    }
}
