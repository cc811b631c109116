//! Alerts as JSON lines, or as a timeline in CSV.

use std::io::{self, BufWriter, Stdout, Write};
use std::time::Duration;

use chrono::{DateTime, SecondsFormat};
use episode_runtime::{Key, Record, Rule, Sigma};
use serde::{Serialize, Serializer};

use crate::detect::windows::RENAMED_IN_4688;
use crate::input::Log;
use crate::rules::{HOSTS, Threat};
use crate::sort::{MOST_HELD, Sorter};

const COLUMNS: &str = "time,level,rule,host,key,fields,file,records,id,author,tags";
/// A spreadsheet breaks a longer cell, and might take the rest for a formula.
const LONGEST_CELL: usize = 32_000;

#[derive(Clone, Copy)]
pub struct Place {
    pub log: usize,
    pub record: u64,
}

pub struct Alert {
    pub threat: Threat,
    /// That of the record which completed it.
    pub place: Place,
    /// The key, and all the records.
    pub correlation: Option<(Key, Vec<Place>)>,
    pub evidence: Evidence,
}

/// What an alert shows of its record.
pub struct Evidence {
    time: Option<Duration>,
    host: Option<String>,
    fields: Vec<(&'static str, Vec<String>)>,
    /// JSON on one line.
    record: Option<String>,
}

impl Evidence {
    pub fn new(
        rule: &Rule,
        record: &Record<Threat>,
        time: Option<Duration>,
        text: Option<&str>,
    ) -> Self {
        let is_4688 = record.get("EventID") == Some("4688");
        let values = |name| {
            let renamed =
                RENAMED_IN_4688.iter().find(|own| is_4688 && own.0 == name).and_then(|own| own.1);
            Vec::from_iter(record.get_all(renamed.unwrap_or(name)).map(String::from))
        };
        let fields = rule.fields().iter().map(|&name| (name, values(name)));
        Self {
            time,
            host: HOSTS.iter().find_map(|name| record.get(name)).map(String::from),
            fields: fields.filter(|(_, values)| !values.is_empty()).collect(),
            // In JSON, a line never ends inside a string.
            record: text.map(|text| text.split(['\n', '\r']).map(str::trim_ascii).collect()),
        }
    }
}

#[derive(Serialize)]
struct Line<'a> {
    rule: &'a str,
    id: &'a str,
    level: &'a str,
    author: &'a str,
    tags: &'a [&'a str],
    time: Option<String>,
    host: Option<&'a str>,
    file: &'a str,
    records: Vec<u64>,
    /// That of each record, if they are not all in `file`.
    #[serde(skip_serializing_if = "Option::is_none")]
    files: Option<Vec<&'a str>>,
    #[serde(serialize_with = "as_object")]
    fields: &'a [(&'static str, Vec<String>)],
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<String>,
}

fn as_object<S: Serializer>(fields: &[(&str, Vec<String>)], to: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Values<'a> {
        One(&'a str),
        Several(&'a [String]),
    }
    to.collect_map(fields.iter().map(|(name, values)| match &values[..] {
        [one] => (name, Values::One(one)),
        several => (name, Values::Several(several)),
    }))
}

pub struct Output<'a> {
    logs: &'a [Log],
    out: BufWriter<Stdout>,
    is_csv: bool,
    /// The rows of a timeline, unless they come from a pipe.
    timeline: Option<Sorter>,
    alerts: u64,
}

impl<'a> Output<'a> {
    pub fn new(options: &crate::Options, logs: &'a [Log], is_live: bool) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
        if options.csv {
            writeln!(out, "{COLUMNS}{}", if options.record { ",record" } else { "" })?;
        }
        let timeline = (options.csv && !is_live).then(|| Sorter::new(MOST_HELD));
        Ok(Self { logs, out, is_csv: options.csv, timeline, alerts: 0 })
    }

    pub fn write(
        &mut self,
        Alert { threat, place, correlation, evidence }: &Alert,
    ) -> io::Result<()> {
        let (rule, name) = (threat.rule(), |place: &Place| &*self.logs[place.log].name);
        let places = correlation.as_ref().map_or(std::slice::from_ref(place), |(_, places)| places);
        let line = Line {
            rule: rule.title(),
            id: rule.id(),
            level: rule.level(),
            author: rule.author(),
            tags: rule.tags(),
            time: evidence.time.map(|time| {
                (DateTime::UNIX_EPOCH + time).to_rfc3339_opts(SecondsFormat::Micros, true)
            }),
            host: evidence.host.as_deref(),
            file: name(place),
            records: places.iter().map(|place| place.record).collect(),
            files: places
                .iter()
                .any(|own| own.log != place.log)
                .then(|| places.iter().map(name).collect()),
            fields: &evidence.fields,
            key: correlation.as_ref().map(|(key, _)| key.to_string()),
        };
        let text = if self.is_csv {
            line.row(evidence.record.as_deref())
        } else {
            line.json(evidence.record.as_deref())?
        };
        self.alerts += 1;
        match &mut self.timeline {
            Some(rows) => rows.push(
                [evidence.time.map_or(u64::MAX, |time| time.as_nanos() as u64), self.alerts, 0],
                text,
            ),
            None => writeln!(self.out, "{text}"),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.timeline
            .iter_mut()
            .try_for_each(|rows| rows.drain(|_, row| writeln!(self.out, "{row}")))?;
        self.flush()
    }
}

impl Line<'_> {
    fn json(&self, record: Option<&str>) -> io::Result<String> {
        let mut json = serde_json::to_string(self)?;
        if let Some(record) = record {
            json.pop();
            json.extend([",\"record\":", record, "}"]);
        }
        Ok(json)
    }

    fn row(&self, record: Option<&str>) -> String {
        let fields =
            self.fields.iter().map(|(name, values)| format!("{name}: {}", values.join(", ")));
        let records = self.records.iter().enumerate().map(|(place, number)| match &self.files {
            Some(files) => format!("{}:{number}", files[place]),
            None => number.to_string(),
        });
        let [fields, records, tags] = [
            Vec::from_iter(fields).join(" | "),
            Vec::from_iter(records).join(" "),
            self.tags.join(" "),
        ];
        let [time, host, key] =
            [self.time.as_deref(), self.host, self.key.as_deref()].map(Option::unwrap_or_default);
        let cells = [
            time,
            self.level,
            self.rule,
            host,
            key,
            &fields,
            self.file,
            &records,
            self.id,
            self.author,
            &tags,
        ];
        Vec::from_iter(cells.into_iter().chain(record).map(cell)).join(",")
    }
}

fn cell(text: &str) -> String {
    let mut text = printable(text);
    if text.len() > LONGEST_CELL {
        text.replace_range(text.floor_char_boundary(LONGEST_CELL).., "…");
    }
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}

/// With its control characters spelt out, so that it stays on its line and cannot drive a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control() { shown.extend(letter.escape_debug()) } else { shown.push(letter) }
    }
    shown
}
