//! What one thread does with a batch: it parses each record, runs the rules on it, and formats
//! the evidence of its alerts.

mod details;
pub mod evidence;
pub mod shapes;

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use episode_runtime::{Coverage, Evaluation, Record};
use example_common::time;
use serde::{Deserialize, Serialize};

use self::evidence::{Evidence, Header};
use self::shapes::{Cause, Shapes};
use crate::input::evtx::Piece;
use crate::input::frames::{Frame, Framer, Kind, LISTS};
use crate::input::{Batch, Content, Log, json};
use crate::members::{Json, lossy};
use crate::options::Options;
use crate::report::coverage::Hosts;
use crate::rules::{Choice, TIMES, Threat};

/// So many records of a batch that are not understood get a closer look.
const CLOSER_LOOKS: u32 = 16;

/// What a batch had in it. Records are numbered within it, from 1.
#[derive(Default)]
pub struct Findings {
    pub hits: Vec<Hit>,
    pub troubles: Vec<(u64, Trouble)>,
    /// Bad ones too.
    pub records: u64,
    pub timeless: u64,
    /// For each cause, how many records are not understood, and the first of them.
    pub not_understood: BTreeMap<Cause, (u64, u64)>,
    pub coverage: Coverage<Threat>,
    /// Only for `--coverage`.
    pub hosts: Hosts,
    pub end: Option<io::Result<()>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Place {
    pub log: usize,
    pub record: u64,
}

/// A record that alerts, or that some correlation needs.
#[derive(Serialize, Deserialize)]
pub struct Hit {
    pub place: Place,
    pub header: Header,
    pub evidence: Evidence,
    /// With its JSON, for the evidence of an alert that it may complete.
    pub needed: Option<(Evaluation<Threat>, String)>,
}

pub enum Trouble {
    /// With its line, if it is in JSON.
    BadRecord(Option<u64>, String),
    Damage(String),
    /// Only the first in a batch.
    Timeless,
}

/// Where a record comes from.
#[derive(Clone, Copy, Default)]
struct Origin {
    is_evtx: bool,
    /// It may be a part of a damaged record.
    is_doubted: bool,
    /// It was inside another, which had this time if any.
    envelope: Option<Option<Duration>>,
}

#[derive(Clone)]
pub struct Detector<'a> {
    options: &'a Options,
    choice: &'a Choice,
    shapes: Shapes<'a>,
    record: Record<Threat>,
    /// Whether every record is a hit, so that copies of it are left out of the coverage too.
    hits_all: bool,
    log: usize,
    closer_looks: u32,
    /// What the last of those found.
    closer_cause: Option<Cause>,
}

impl<'a> Detector<'a> {
    pub fn new(options: &'a Options, choice: &'a Choice, logs: &[Log]) -> Self {
        let shapes = Shapes::new(choice, options.source().is_none());
        let record = choice.blank.clone();
        let hits_all = options.coverage && options.unique && logs.len() > 1;
        Self {
            options,
            choice,
            shapes,
            record,
            hits_all,
            log: 0,
            closer_looks: 0,
            closer_cause: None,
        }
    }

    pub fn scan(&mut self, batch: Batch) -> Findings {
        let (mut found, is_large) = (Findings::default(), batch.is_large());
        (self.log, self.closer_looks, self.closer_cause) = (batch.log, 0, None);
        // The parser of .evtx is given damaged files, and the other batches are still worth reading.
        if catch_unwind(AssertUnwindSafe(|| self.scan_into(batch.content, &mut found))).is_err() {
            found.add(Trouble::Damage(
                "the parser failed, and some records after this one are lost".into(),
            ));
        }
        if is_large {
            self.record = self.choice.blank.clone();
        }
        found
    }

    fn scan_into(&mut self, content: Content, found: &mut Findings) {
        match content {
            Content::End(end) => found.end = Some(end),
            Content::Json(json::Batch { bytes, frames }) => {
                self.frames(&bytes, frames, Origin::default(), found)
            }
            Content::Evtx(chunk) => chunk.each(|piece| match piece {
                Piece::Json(json) => match self.record.read_json(json) {
                    Ok(()) => {
                        self.detect(json, Origin { is_evtx: true, ..Origin::default() }, found)
                    }
                    Err(error) => found.bad_record(None, error.to_string()),
                },
                Piece::BadRecord(cause) => found.bad_record(None, cause),
                Piece::Fault(fault) => found.add(Trouble::Damage(fault)),
            }),
        }
    }

    fn frames(&mut self, text: &[u8], frames: Vec<Frame>, origin: Origin, found: &mut Findings) {
        for Frame { line, range, kind } in frames {
            let json = &text[range];
            match kind {
                Kind::Bad(cause) => found.bad_record(Some(line), cause),
                Kind::Line if self.record.read_json(json).is_ok() && !self.may_be_list(json) => {
                    self.take(json, line, origin, found)
                }
                Kind::Line => self.text(json, line, origin, found),
                Kind::Record { is_doubted } => match self.record.read_json(json) {
                    Ok(()) => self.take(json, line, Origin { is_doubted, ..origin }, found),
                    Err(error) => found.bad_record(Some(line), error.to_string()),
                },
            }
        }
    }

    /// An empty list has no value to show it by, but then the line is short.
    fn may_be_list(&self, json: &[u8]) -> bool {
        json.len() < 128 || LISTS.iter().any(|name| self.record.get(name).is_some())
    }

    /// Takes a whole text, with any number of records.
    fn text(&mut self, text: &[u8], line: u64, origin: Origin, found: &mut Findings) {
        let mut framer = Framer::new(line, false);
        let (frames, _) = framer.cut(text, true);
        self.frames(text, frames, origin, found);
        if framer.is_cut_off() {
            found.bad_record(Some(line), "it is cut off".into());
        }
    }

    /// Takes the record that was just read, or those inside it.
    fn take(&mut self, json: &[u8], line: u64, origin: Origin, found: &mut Findings) {
        if let Some(name) = self.options.inside.as_ref().filter(|_| origin.envelope.is_none())
            && let Some(inner) = Json(&lossy(json.trim_ascii())).field(name).and_then(Json::records)
        {
            return self.text(
                inner.as_bytes(),
                line,
                Origin { envelope: Some(self.time(json)), ..origin },
                found,
            );
        }
        self.detect(json, origin, found);
    }

    fn detect(&mut self, json: &[u8], origin: Origin, found: &mut Findings) {
        let Self { options, choice, .. } = *self;
        let time = self.time(json).or(origin.envelope.flatten());
        let is_quiet = self.record.evaluation().matches().len() == 0
            && self.record.evaluation().keys().next().is_none();
        if origin.is_doubted && is_quiet && time.is_none() && self.record.channel().is_none() {
            return;
        }
        found.records += 1;
        if let Some(cause) = self.cause(json, origin, found.records == 1) {
            found.not_understood.entry(cause).or_insert((0, found.records)).0 += 1;
        }
        found.timeless += u64::from(time.is_none());
        if time.is_none() && found.timeless == 1 {
            found.add(Trouble::Timeless);
        }
        let record = &self.record;
        found.coverage.add(record);
        if is_quiet && !options.coverage {
            return;
        }
        let header = Header::new(record, time, options.source().is_none());
        let evaluation = record.evaluation();
        let (mut evidence, mut needed) = (Evidence::default(), None);
        if options.coverage {
            found.hosts.add(&header, record, options);
        } else {
            let threats =
                evaluation.matches().filter(|&own| choice.shows(own) && options.shows(&header));
            evidence = Evidence::new(&Vec::from_iter(threats), record, json, options);
            needed = time
                .and(evaluation.keys().next())
                .map(|_| (evaluation.clone(), lossy(json).into()));
        }
        if self.hits_all || needed.is_some() || !evidence.alerts.is_empty() {
            found.hits.push(Hit {
                place: Place { log: self.log, record: found.records },
                header,
                evidence,
                needed,
            });
        }
    }

    /// Why the record that was just read is not understood, if it is not.
    fn cause(&mut self, json: &[u8], origin: Origin, is_first: bool) -> Option<Cause> {
        let is_windows = self.options.source().is_none();
        let Self { shapes, record, .. } = self;
        let cause = if is_windows && !origin.is_evtx { shapes.cause(record) } else { None };
        let is_suspect = if is_windows {
            cause.as_ref().is_some_and(|own| !own.is_certain)
        } else {
            shapes.is_empty_to_rules(record)
        };
        // An envelope may have a field that some rule tests, so one record that seems well is looked at too.
        if !is_suspect
            && (is_windows || !is_first)
            && self.closer_cause.as_ref().is_none_or(|_| is_windows)
        {
            return cause;
        }
        if self.closer_looks < CLOSER_LOOKS {
            let fullness = self.shapes.fullness(&self.record);
            (self.closer_looks, self.closer_cause) =
                (self.closer_looks + 1, self.shapes.closer_cause(json, fullness));
        }
        self.closer_cause.clone().or(cause)
    }

    fn time(&self, json: &[u8]) -> Option<Duration> {
        let parse = |text: &str| time::parse_with(text, self.options.dates);
        let Some(name) = &self.options.time else {
            return TIMES.iter().find_map(|name| parse(self.record.get(name)?));
        };
        if let Some(value) = self.record.get(name) {
            return parse(value);
        }
        // A `Record` keeps only the fields that were named at build time.
        let text = lossy(json.trim_ascii());
        let places = ["", "Event.EventData.", "Event.System.", "winlog.event_data."];
        parse(&places.iter().find_map(|place| Json(&text).field(&format!("{place}{name}")))?.text())
    }
}

impl Findings {
    fn add(&mut self, trouble: Trouble) {
        self.troubles.push((self.records, trouble));
    }

    fn bad_record(&mut self, line: Option<u64>, cause: String) {
        self.records += 1;
        self.add(Trouble::BadRecord(line, cause));
    }
}
