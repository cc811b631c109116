//! Numbers for the fields that a record must keep.

use std::collections::BTreeMap;

use crate::sigma::select::windows::RENAMED_IN_4688;
use crate::sigma::select::{Body, Rule, Selection, Use};

/// What some shippers call the fields of an event's header.
const STAND_INS: [(&str, &str); 3] =
    [("SourceName", "Provider_Name"), ("Hostname", "Computer"), ("EventId", "EventID")];

#[derive(Clone, Default)]
pub struct Field {
    pub parent: Option<usize>,
    pub stands_in_for: Option<usize>,
}

#[derive(Default)]
pub struct Fields {
    pub all: Vec<Field>,
    /// A name's field for Windows, and its plain one.
    pub named: BTreeMap<String, [Option<usize>; 2]>,
    /// The header's own channel and event id.
    pub header: [Option<usize>; 2],
}

/// A Windows rule that spells out the path of one shape of event gets the plain field.
fn track(name: &str, is_windows: bool) -> usize {
    usize::from(!is_windows || name.starts_with("Event.") || name.starts_with("winlog."))
}

impl Rule<'_> {
    pub fn is_windows(&self) -> bool {
        matches!(&self.body, Body::Detection(detection) if detection.source.is_windows())
    }

    /// Each name that it reads, and whether for Windows; some more than once.
    pub fn fields<'a>(&'a self, selection: &'a Selection<'_>) -> Vec<(&'a str, bool)> {
        let of_use = |Use { rule, key, measured }: &'a Use| {
            let rule = &selection.rules[rule];
            key.iter()
                .chain(measured)
                .map(|name| (&**name, rule.is_windows()))
                .chain(rule.fields(selection))
        };
        match &self.body {
            Body::Detection(detection) => {
                detection.logic.fields().map(|name| (&**name, self.is_windows())).collect()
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
        rules
            .clone()
            .flat_map(|rule| rule.fields(selection))
            .for_each(|(name, is_windows)| _ = fields.add(name, is_windows));
        keep.iter().for_each(|name| _ = fields.add(name, false));
        if rules.clone().any(Rule::is_windows) {
            fields.add_for_windows(keep);
        }
        for (name, own) in &fields.named {
            for (track, own) in
                own.iter().enumerate().filter_map(|(track, own)| Some((track, (*own)?)))
            {
                let mut outer = name
                    .rmatch_indices('.')
                    .filter_map(|(dot, _)| fields.named.get(&name[..dot])?[track]);
                fields.all[own].parent = outer.next().or(fields.all[own].parent);
            }
        }
        fields
    }

    fn add_for_windows(&mut self, keep: &[String]) {
        for name in keep.iter().filter(|name| track(name, true) == 0) {
            let field = self.add(&name.replace(' ', ""), true);
            self.named.entry(name.clone()).or_default()[0] = Some(field);
        }
        self.add("EventType", true);
        self.header = ["Channel", "EventID"].map(|name| {
            let named = self.add(name, true);
            self.all.push(Field::default());
            self.all[named].stands_in_for = Some(self.all.len() - 1);
            self.all[named].stands_in_for
        });
        for (sysmon, security) in RENAMED_IN_4688 {
            security
                .filter(|_| self.get(sysmon, true).is_some())
                .into_iter()
                .for_each(|name| _ = self.add(name, true));
        }
        for (stand_in, usual) in STAND_INS {
            if let Some(usual) = self.get(usual, true) {
                let stand_in = self.add(stand_in, true);
                self.all[stand_in].stands_in_for = Some(usual);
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

    pub fn get(&self, name: &str, is_windows: bool) -> Option<usize> {
        self.named.get(name)?[track(name, is_windows)]
    }
}
