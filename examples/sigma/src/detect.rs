//! What one thread does with a batch: it parses each record, and runs the detections on it.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use episode_runtime::{Record, Routes, Sigma};
use serde_json::Value;

use crate::input::evtx::Piece;
use crate::input::{Batch, json};
use crate::options::Options;
use crate::output::Evidence;
use crate::rules::{TIMES, Threat};
use example_common::input::invalid;
use example_common::time;

#[path = "../../../episode-macros/src/sigma/select/windows.rs"]
#[expect(dead_code, reason = "only the names are needed")]
pub mod windows;

/// What a batch had in it.
#[derive(Default)]
pub struct Findings {
    /// Each with the number of its record in the batch, from 1.
    pub all: Vec<(u64, Finding)>,
    pub tally: Tally,
    pub end: Option<io::Result<()>>,
}

pub enum Finding {
    Alert(Threat, Evidence),
    /// A record that some correlation needs, and its time.
    Needed(Duration, String),
    /// With its line, if it is in JSON.
    BadRecord(Option<u64>, String),
    Fault(String),
    /// Only the first of these two in a batch.
    Timeless,
    RenamedByElastic,
    DecimalPoint,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// Bad ones too.
    pub records: u64,
    pub timeless: u64,
    pub has_channel: bool,
    pub has_known_channel: bool,
    is_renamed: bool,
}

#[derive(Clone)]
pub struct Detector<'a> {
    options: &'a Options,
    pub record: Record<Threat>,
    /// By variant.
    pub shown: Vec<bool>,
}

impl<'a> Detector<'a> {
    pub fn new(options: &'a Options, shown: Vec<bool>) -> io::Result<Self> {
        let (mut record, [product, category, service]) =
            (Record::new(), options.source().unwrap_or(["windows", "", ""]));
        if !record.set_source(product, category, service) {
            return Err(invalid(format!(
                "no rule is for product {product:?}, category {category:?} and service {service:?}. Give `--product`, \
                 `--category` and `--service` as the rules' `logsource` has them; `--rules` lists the rules"
            )));
        }
        Ok(Self { options, record, shown })
    }

    pub fn scan(&mut self, batch: Batch) -> Findings {
        let mut found = Findings::default();
        // The parsers are given damaged files, and the other batches are still worth reading.
        if catch_unwind(AssertUnwindSafe(|| self.scan_into(batch, &mut found))).is_err() {
            found.add(Finding::Fault(
                "the parser failed, and some records after this one are lost".into(),
            ));
        }
        found
    }

    fn scan_into(&mut self, batch: Batch, found: &mut Findings) {
        match batch {
            Batch::End(end) => found.end = Some(end),
            Batch::Json(json::Batch { bytes, frames }) => {
                for json::Frame { line, range } in frames {
                    if let Err(cause) = range
                        .map_err(String::from)
                        .and_then(|range| self.frame(&bytes[range], found))
                    {
                        found.bad_record(Some(line), cause);
                    }
                }
            }
            Batch::Evtx(chunk) => chunk.each(|piece| match piece {
                Piece::Json(json) => {
                    self.frame(json, found).unwrap_or_else(|cause| found.bad_record(None, cause))
                }
                Piece::BadRecord(cause) => found.bad_record(None, cause),
                Piece::Fault(fault) => found.add(Finding::Fault(fault)),
            }),
        }
    }

    /// A line may turn out to have several records.
    fn frame(&mut self, bytes: &[u8], found: &mut Findings) -> Result<(), String> {
        let text = simdutf8::basic::from_utf8(bytes)
            .map_or_else(|_| String::from_utf8_lossy(bytes), Into::into);
        let mut rest = &*text;
        while !rest.is_empty() {
            let is_last = self.read(rest)?;
            let len = if is_last { None } else { json::object_len(rest.as_bytes()) };
            let (own, later) = rest.split_at(len.unwrap_or(rest.len()));
            self.detect(own, found);
            rest = later.trim_start_matches([',', ' ', '\t', '\r', '\0', '\u{feff}']);
        }
        Ok(())
    }

    /// Reads the record that begins a text, and returns whether that was all of it.
    pub fn read(&mut self, text: &str) -> Result<bool, String> {
        // Windows lets a name hold half of a surrogate pair.
        let mut json = sonic_rs::Deserializer::from_str(text).utf8_lossy();
        match self.record.read(&mut json) {
            Ok(()) => Ok(json.end().is_ok()),
            Err(error) => {
                Err(error.to_string().split(" at line ").next().unwrap_or_default().into())
            }
        }
    }

    fn detect(&mut self, text: &str, found: &mut Findings) {
        found.tally.records += 1;
        if self.options.source().is_none() {
            self.check_shape(found);
        }
        let time = self.time(text);
        found.tally.timeless += u64::from(time.is_none());
        if time.is_none() && found.tally.timeless == 1 {
            found.add(Finding::Timeless);
        }
        for threat in Threat::matches(&self.record).filter(|&threat| self.shown[threat as usize]) {
            found.add(Finding::Alert(threat, self.evidence(threat, time, text)));
        }
        if let Some(time) = time.filter(|_| Threat::keys_of(&self.record).len() > 0) {
            found.add(Finding::Needed(time, text.into()));
        }
    }

    /// Of the record that was read last.
    pub fn evidence(&self, threat: Threat, time: Option<Duration>, text: &str) -> Evidence {
        Evidence::new(threat.rule(), &self.record, time, self.options.record.then_some(text))
    }

    fn check_shape(&self, found: &mut Findings) {
        let (record, tally) = (&self.record, &mut found.tally);
        // A table's whole column has this fault, so the first records show it.
        let has_point =
            !tally.has_known_channel && record.get("EventID").is_some_and(|id| id.ends_with(".0"));
        if !tally.has_known_channel
            && let Some(channel) = record.get("Channel")
        {
            let of_categories = windows::CATEGORIES.iter().flat_map(|own| own.1);
            let mut known = windows::SERVICES.iter().flat_map(|own| own.1).chain(of_categories);
            (tally.has_channel, tally.has_known_channel) =
                (true, known.any(|own| own.eq_ignore_ascii_case(channel)));
        }
        if !tally.is_renamed
            && record.get("process.executable").is_some()
            && record.get("Image").or(record.get("NewProcessName")).is_none()
        {
            tally.is_renamed = true;
            found.add(Finding::RenamedByElastic);
        }
        if has_point {
            found.add(Finding::DecimalPoint);
        }
    }

    fn time(&self, text: &str) -> Option<Duration> {
        let Some(name) = &self.options.time else {
            return TIMES.iter().find_map(|name| time::parse(self.record.get(name)?));
        };
        if let Some(value) = self.record.get(name) {
            return time::parse(value);
        }
        // A `Record` keeps only the fields that were named at build time.
        let whole = serde_json::from_str(text).ok()?;
        let places = ["", "Event.EventData.", "Event.System.", "winlog.event_data."];
        let value = places.iter().find_map(|place| field(&whole, &format!("{place}{name}")))?;
        time::parse(&value.as_str().map_or_else(|| value.to_string(), String::from))
    }
}

fn field<'a>(value: &'a Value, name: &str) -> Option<&'a Value> {
    let inside = |(dot, _)| field(value.get(&name[..dot])?, &name[dot + 1..]);
    value.get(name).or_else(|| name.match_indices('.').find_map(inside))
}

impl Findings {
    fn add(&mut self, finding: Finding) {
        self.all.push((self.tally.records, finding));
    }

    fn bad_record(&mut self, line: Option<u64>, cause: String) {
        self.tally.records += 1;
        self.add(Finding::BadRecord(line, cause));
    }
}
