//! Numbers for the fields that a record must keep.

use std::collections::BTreeMap;

use super::windows::{ALIASES, RENAMED_IN_4688, STAND_INS};
use crate::sigma::select::{Body, Detection, Rule, Selection, Use};

/// A field as the runtime's tables name it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum FieldId {
    Number(usize),
    Payload,
    Any,
    #[default]
    None,
}

/// The runtime's namesake says what each means.
#[derive(Clone, Default)]
pub struct Field {
    pub parent: FieldId,
    pub from_header: FieldId,
    pub from_payload: FieldId,
}

#[derive(Default)]
pub struct Fields {
    pub all: Vec<Field>,
    /// A name's field for Windows, and its plain one.
    pub named: BTreeMap<String, [Option<usize>; 2]>,
    /// The header's own channel and event id.
    pub header: [FieldId; 2],
    /// Those that Hayabusa's rules use.
    pub aliases: BTreeMap<&'static str, FieldId>,
}

/// A Windows rule that spells out the path of one shape of event gets the plain field.
fn track(name: &str, is_windows: bool) -> usize {
    usize::from(!is_windows || name.starts_with("Event.") || name.starts_with("winlog."))
}

impl Rule<'_> {
    pub fn detection(&self) -> Option<&Detection> {
        if let Body::Detection(detection) = &self.body { Some(detection) } else { None }
    }

    /// Each name that it reads, with the detection whose records have it; some more than once.
    pub fn fields<'a>(&'a self, selection: &'a Selection<'_>) -> Vec<(&'a str, &'a Detection)> {
        let of_use = |Use { rule, key, measured }: &'a Use| {
            let rule = &selection.rules[rule];
            let own =
                key.iter().chain(measured).filter_map(|name| Some((&**name, rule.detection()?)));
            own.chain(rule.fields(selection))
        };
        match &self.body {
            Body::Detection(detection) => {
                detection.logic.fields().map(|name| (&**name, detection)).collect()
            }
            Body::Correlation(episodes) => {
                episodes.all.iter().flatten().flat_map(|step| &step.uses).flat_map(of_use).collect()
            }
        }
    }
}

impl Fields {
    pub fn new(selection: &Selection<'_>, keep: &[String]) -> Self {
        let (mut fields, rules) = (Self::default(), selection.rules.values());
        let has_windows =
            rules.clone().filter_map(Rule::detection).any(|own| own.source.is_windows());
        if has_windows {
            fields.add_header();
        }
        for (name, detection) in rules.flat_map(|rule| rule.fields(selection)) {
            if !(detection.has_aliases && fields.add_alias(name)) {
                fields.add(name, detection.source.is_windows());
            }
        }
        keep.iter().for_each(|name| _ = fields.add(name, false));
        if has_windows {
            fields.add_for_windows(keep);
        }
        for (name, own) in &fields.named {
            for (track, own) in
                own.iter().enumerate().filter_map(|(track, own)| Some((track, (*own)?)))
            {
                let mut outer = name
                    .rmatch_indices('.')
                    .filter_map(|(dot, _)| fields.named.get(&name[..dot])?[track]);
                fields.all[own].parent =
                    outer.next().map_or(fields.all[own].parent, FieldId::Number);
            }
        }
        fields
    }

    fn add_header(&mut self) {
        self.add("EventType", true);
        self.header = ["Channel", "EventID"].map(|name| {
            let (named, own) = (self.add(name, true), self.add_nameless());
            self.all[named].from_header = own;
            own
        });
    }

    /// Returns whether the name is an alias.
    fn add_alias(&mut self, name: &str) -> bool {
        let (name, field) = match name {
            _ if self.aliases.contains_key(name) => return true,
            "Channel" => ("Channel", self.header[0]),
            "Message" => ("Message", FieldId::Payload),
            "LogFileClearedChannel" => {
                let (named, own) = (self.add("Channel", true), self.add_nameless());
                self.all[named].from_payload = own;
                ("LogFileClearedChannel", own)
            }
            _ => match ALIASES.into_iter().find(|own| own.0 == name) {
                Some((alias, usual)) => (alias, FieldId::Number(self.add(usual, true))),
                None => return false,
            },
        };
        self.aliases.insert(name, field);
        true
    }

    fn add_nameless(&mut self) -> FieldId {
        self.all.push(Field::default());
        FieldId::Number(self.all.len() - 1)
    }

    fn add_for_windows(&mut self, keep: &[String]) {
        for name in keep.iter().filter(|name| track(name, true) == 0) {
            let field = self.add(&name.replace(' ', ""), true);
            self.named.entry(name.clone()).or_default()[0] = Some(field);
        }
        for (sysmon, security) in RENAMED_IN_4688 {
            if let Some(name) = security.filter(|_| self.get(sysmon, true) != FieldId::None) {
                self.add(name, true);
            }
        }
        for (stand_in, usual) in STAND_INS {
            if let usual @ FieldId::Number(_) = self.get(usual, true) {
                let stand_in = self.add(stand_in, true);
                self.all[stand_in].from_header = usual;
            }
        }
    }

    fn add(&mut self, name: &str, is_windows: bool) -> usize {
        *self.named.entry(name.to_owned()).or_default()[track(name, is_windows)].get_or_insert_with(
            || {
                self.all.push(Field::default());
                self.all.len() - 1
            },
        )
    }

    pub fn get(&self, name: &str, is_windows: bool) -> FieldId {
        self.named
            .get(name)
            .and_then(|own| own[track(name, is_windows)])
            .map_or(FieldId::None, FieldId::Number)
    }

    /// What a name means in a rule.
    pub fn meant_by(&self, name: &str, rule: &Detection) -> FieldId {
        let alias = self.aliases.get(name).filter(|_| rule.has_aliases);
        alias.copied().unwrap_or_else(|| self.get(name, rule.source.is_windows()))
    }
}
