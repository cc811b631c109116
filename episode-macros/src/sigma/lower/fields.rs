//! Numbers for the fields that a record must keep.

use std::collections::BTreeMap;

use super::spellings::other_spellings;
use super::windows::{ALIASES, RENAMED_IN_4688, STAND_INS};
use crate::sigma::read::LogSource;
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
    pub demotion: usize,
    pub from_payload: FieldId,
}

/// The three names that a place in a record has. The runtime's `names.rs` says what each is.
#[derive(Clone, Copy, PartialEq)]
pub enum Track {
    Windows,
    Plain,
    Caseless,
}

/// On an Azure sign-in, the first also has the value `Success` if the second is 0.
const SIGN_IN: [&str; 2] = ["Status", "resultType"];

#[derive(Default)]
pub struct Fields {
    pub all: Vec<Field>,
    /// A name's field on each track.
    pub named: BTreeMap<String, [Option<usize>; 3]>,
    /// By product and plain field, the fields that stand in for it, best first.
    pub stand_ins: BTreeMap<(String, FieldId), Vec<FieldId>>,
    /// The fields in which a Zeek record names its service.
    pub zeek_service: [FieldId; 2],
    /// The header's own channel and event id.
    pub header: [FieldId; 2],
    /// The other names that Hayabusa's rules use for fields.
    pub aliases: BTreeMap<&'static str, FieldId>,
}

/// A Windows rule that spells out the path of one shape of event gets the plain field.
fn track(name: &str, is_windows: bool) -> Track {
    let is_path = name.starts_with("Event.") || name.starts_with("winlog.");
    if is_windows && !is_path { Track::Windows } else { Track::Plain }
}

fn is_sign_in(source: &LogSource) -> bool {
    source.product == "azure" && source.service == "signinlogs"
}

impl Rule<'_> {
    pub fn detection(&self) -> Option<&Detection> {
        if let Body::Detection(detection) = &self.body { Some(detection) } else { None }
    }

    /// Each name that it reads, with the detection whose records have it; some more than once.
    pub fn fields<'a>(&'a self, selection: &'a Selection<'_>) -> Vec<(&'a str, &'a Detection)> {
        let of_use = |Use { rule, key, measured }: &'a Use| {
            let rule = &selection.rules[rule];
            let grouping =
                key.iter().chain(measured).filter_map(|name| Some((&**name, rule.detection()?)));
            grouping.chain(rule.fields(selection))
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
        let has = |product: &str| {
            rules.clone().filter_map(Rule::detection).any(|rule| rule.source.product == product)
        };
        let has_windows = has("windows") || has("linux");
        if has_windows {
            fields.add_header();
        }
        if has("zeek") {
            fields.zeek_service =
                ["_path", "@stream"].map(|name| FieldId::Number(fields.add(name, false)));
        }
        for (name, Detection { source, has_aliases, .. }) in
            rules.flat_map(|rule| rule.fields(selection))
        {
            if *has_aliases && fields.add_alias(name) {
                continue;
            } else if source.is_windows() {
                fields.add(name, true);
                continue;
            }
            fields.add_with_stand_ins(name, &source.product);
            if is_sign_in(source) && name == SIGN_IN[0] {
                fields.add_with_stand_ins(SIGN_IN[1], &source.product);
            }
        }
        keep.iter().for_each(|name| _ = fields.add(name, false));
        if has_windows {
            fields.add_for_windows(keep);
        }
        for (name, by_track) in &fields.named {
            for (track, field) in
                by_track.iter().enumerate().filter_map(|(track, field)| Some((track, (*field)?)))
            {
                let mut outer = name
                    .rmatch_indices('.')
                    .filter_map(|(dot, _)| fields.named.get(&name[..dot])?[track]);
                fields.all[field].parent =
                    outer.next().map_or(fields.all[field].parent, FieldId::Number);
            }
        }
        fields
    }

    fn add_with_stand_ins(&mut self, name: &str, product: &str) {
        let field = FieldId::Number(self.add(name, false));
        let spellings = other_spellings(name, product).into_iter();
        let others =
            spellings.map(|(name, track)| FieldId::Number(self.add_on(&name, track))).collect();
        self.stand_ins.insert((product.into(), field), others);
    }

    /// The fields of `SIGN_IN`, if the source is Azure's sign-ins.
    pub fn of_sign_in(&self, source: &LogSource) -> [FieldId; 2] {
        SIGN_IN.map(|name| if is_sign_in(source) { self.get(name, false) } else { FieldId::None })
    }

    fn add_header(&mut self) {
        self.add("EventType", true);
        self.header = ["Channel", "EventID"].map(|name| {
            let (named, nameless) = (self.add(name, true), self.add_nameless());
            (self.all[named].from_header, self.all[named].demotion) = (nameless, 1);
            nameless
        });
    }

    /// Returns whether the name is an alias.
    fn add_alias(&mut self, name: &str) -> bool {
        let (name, field) = match name {
            _ if self.aliases.contains_key(name) => return true,
            "Channel" => ("Channel", self.header[0]),
            "Message" => ("Message", FieldId::Payload),
            "LogFileClearedChannel" => {
                let (named, nameless) = (self.add("Channel", true), self.add_nameless());
                self.all[named].from_payload = nameless;
                ("LogFileClearedChannel", nameless)
            }
            _ => match ALIASES.into_iter().find(|&(alias, _)| alias == name) {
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
        for name in keep.iter().filter(|name| track(name, true) == Track::Windows) {
            let field = self.add(&name.replace(' ', ""), true);
            self.named.entry(name.clone()).or_default()[0] = Some(field);
        }
        for (sysmon, security) in RENAMED_IN_4688 {
            if let Some(name) = security.filter(|_| self.get(sysmon, true) != FieldId::None) {
                self.add(name, true);
            }
        }
        for (usual, stand_ins) in STAND_INS {
            if let usual @ FieldId::Number(_) = self.get(usual, true) {
                for (demotion, name) in (1..).zip(stand_ins) {
                    let stand_in = self.add(name, true);
                    (self.all[stand_in].from_header, self.all[stand_in].demotion) =
                        (usual, demotion);
                }
            }
        }
    }

    fn add(&mut self, name: &str, is_windows: bool) -> usize {
        self.add_on(name, track(name, is_windows))
    }

    fn add_on(&mut self, name: &str, track: Track) -> usize {
        let name = if track == Track::Caseless { name.to_ascii_lowercase() } else { name.into() };
        *self.named.entry(name).or_default()[track as usize].get_or_insert_with(|| {
            self.all.push(Field::default());
            self.all.len() - 1
        })
    }

    pub fn get(&self, name: &str, is_windows: bool) -> FieldId {
        self.named
            .get(name)
            .and_then(|by_track| by_track[track(name, is_windows) as usize])
            .map_or(FieldId::None, FieldId::Number)
    }

    /// What a name means in a rule.
    pub fn meant_by(&self, name: &str, rule: &Detection) -> FieldId {
        let alias = self.aliases.get(name).filter(|_| rule.has_aliases);
        alias.copied().unwrap_or_else(|| self.get(name, rule.source.is_windows()))
    }
}
