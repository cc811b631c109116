//! What one thread does with a batch: it parses each record, runs the rules on it, and formats
//! the evidence of its alerts.

mod details;
pub mod evidence;
pub mod shapes;
pub mod zeek;

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use episode_runtime::{Coverage, Evaluation, Record, Sigma};
use example_common::time;
use serde::{Deserialize, Serialize};

use self::evidence::{Evidence, Header};
use self::shapes::{Cause, Shapes};
use crate::input::evtx::Piece;
use crate::input::frames::{Frame, Framer, Kind};
use crate::input::{Batch, Content, Log, json};
use crate::members::{Json, lossy};
use crate::options::Options;
use crate::report::coverage::Hosts;
use crate::rules::{Choice, LISTS, TIMES, Threat};
use crate::unique::{self, Fingerprint};

/// Each value takes tens of bytes, so a record of 17 MB could otherwise take hundreds of MB.
const MOST_VALUES: usize = 1_000_000;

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
    /// The first record with no time that a correlation needs.
    pub lost_to_correlations: Option<u64>,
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
    /// What its copies have too, if those are looked for.
    pub identity: Option<Fingerprint>,
    pub header: Header,
    pub evidence: Evidence,
    /// With its JSON, for the evidence of an alert that it may complete.
    pub needed: Option<(Evaluation<Threat>, String)>,
}

pub enum Trouble {
    /// With its line, if it is in JSON.
    BadRecord(Option<u64>, String),
    Damage(String),
    /// The first record of a batch that has no time.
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
    logs: &'a [Log],
    finds_copies: bool,
    log: usize,
    closer_looks: u32,
    /// What the last of those found.
    closer_cause: Option<Cause>,
}

impl<'a> Detector<'a> {
    pub fn new(options: &'a Options, choice: &'a Choice, logs: &'a [Log]) -> Self {
        Self {
            options,
            choice,
            shapes: Shapes::new(choice, options),
            record: choice.blank.clone(),
            logs,
            finds_copies: options.unique && logs.len() > 1,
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
                _ if has_too_many_values(json) => found.bad_record(
                    Some(line),
                    format!(
                        "it has over {MOST_VALUES} values, or a quarter as many names; split it"
                    ),
                ),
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
        zeek::name_service(&mut self.record, &self.logs[self.log], options);
        let time = self.time(json).or(origin.envelope.flatten());
        let is_quiet = self.record.evaluation().matches().len() == 0
            && self.record.evaluation().keys().next().is_none();
        if origin.is_doubted && is_quiet && time.is_none() && self.record.channel().is_none() {
            return;
        }
        found.records += 1;
        let threats = self.trusted_matches(json, origin, found);
        found.timeless += u64::from(time.is_none());
        if time.is_none() && found.timeless == 1 {
            found.add(Trouble::Timeless);
        }
        let record = &self.record;
        found.coverage.add(record);
        if is_quiet && !options.coverage {
            return;
        }
        let (header, evaluation) = (Header::new(record, time, options), record.evaluation());
        if time.is_none() && !options.coverage && evaluation.keys().next().is_some() {
            found.lost_to_correlations.get_or_insert(found.records);
        }
        let (mut evidence, mut needed) = (Evidence::default(), None);
        if options.coverage {
            found.hosts.add(&header, record, options);
        } else {
            let threats = threats
                .into_iter()
                .filter(|&threat| choice.shows(threat) && options.shows(&header));
            evidence = Evidence::new(&Vec::from_iter(threats), record, json, options);
            needed = time
                .and(evaluation.keys().next())
                .map(|_| (evaluation.clone(), lossy(json).into()));
        }
        // For `--coverage`, every record is a hit, so that its copies are not counted either.
        if options.coverage && self.finds_copies || needed.is_some() || !evidence.alerts.is_empty()
        {
            found.hits.push(Hit {
                place: Place { log: self.log, record: found.records },
                identity: self.finds_copies.then(|| unique::identity(&header, json)).flatten(),
                header,
                evidence,
                needed,
            });
        }
    }

    /// The detections that match the record that was just read. If that is not understood, a rule
    /// may match only for lack of a field. Then there is no alert, and the cause is always said.
    fn trusted_matches(
        &mut self,
        json: &[u8],
        origin: Origin,
        found: &mut Findings,
    ) -> Vec<Threat> {
        let (is_suspect, mut cause) = self.cause(json, origin, found.records == 1);
        let record = &self.record;
        let mut threats = Vec::from_iter(record.evaluation().matches());
        let is_unfounded = |threat: &mut Threat| {
            let lacks = |name: &&str| record.get_for(*threat, name).next().is_none();
            is_suspect
                && threat.rule().fields().iter().any(lacks)
                && record.keyword_values(*threat).next().is_none()
        };
        if threats.extract_if(.., is_unfounded).count() > 0 {
            cause = Some(Cause {
                is_certain: true,
                text: cause.map_or(shapes::NO_FIELDS.into(), |cause| cause.text),
            });
        }
        if let Some(cause) = cause {
            found.not_understood.entry(cause).or_insert((0, found.records)).0 += 1;
        }
        threats
    }

    /// Whether the rules cannot see into the record that was just read, and why if that is known.
    fn cause(&mut self, json: &[u8], origin: Origin, is_first: bool) -> (bool, Option<Cause>) {
        let Self { shapes, record, options, .. } = self;
        let (is_suspect, cause) = match options.source() {
            _ if origin.is_evtx && evidence::is_event(record, options) => return (false, None),
            _ if evidence::is_event(record, options) => match shapes.cause(record) {
                Some(cause) if !cause.is_certain => (true, Some(cause)),
                cause => return (cause.is_some(), cause),
            },
            _ => (shapes.is_empty_to_rules(record), None),
        };
        // An envelope may have a field that some rule tests, so one record that seems well is looked at too.
        if !is_suspect && !is_first && self.closer_cause.is_none() {
            return (false, None);
        }
        if self.closer_looks < CLOSER_LOOKS {
            let fullness = self.shapes.fullness(&self.record);
            (self.closer_looks, self.closer_cause) =
                (self.closer_looks + 1, self.shapes.closer_cause(json, fullness));
        }
        (is_suspect, self.closer_cause.clone().or(cause))
    }

    fn time(&self, json: &[u8]) -> Option<Duration> {
        let parse = |text: &str| time::parse_with(text, self.options.dates);
        let Some(name) = &self.options.time else {
            return TIMES.iter().find_map(|&name| {
                let text = self.record.get(name)?;
                let is_local = name == "EventTime" && !time::has_zone(text);
                is_local
                    .then(|| parse(self.record.get("UtcTime")?))
                    .flatten()
                    .or_else(|| parse(text))
            });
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

fn has_too_many_values(json: &[u8]) -> bool {
    let (mut is_in_text, mut is_escaped) = (false, false);
    let weight = |&byte: &u8| {
        is_in_text ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        usize::from(!is_in_text) * (usize::from(byte == b',') + 3 * usize::from(byte == b':'))
    };
    json.len() > MOST_VALUES && json.iter().map(weight).sum::<usize>() >= MOST_VALUES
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
