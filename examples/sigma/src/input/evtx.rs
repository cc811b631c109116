//! Cuts an `.evtx` file into its chunks.
//!
//! The crate's own reader needs to seek, and passes over some damage in silence. So it is given one chunk at a time.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::sync::Arc;

use evtx::{EvtxChunkData, EvtxFileHeader, ParserSettings};

use example_common::input::{Input, invalid};

const MAGIC: &[u8] = b"ElfFile\0";
const CHUNK_MAGIC: &[u8] = b"ElfChnk\0";
const RECORD_MAGIC: &[u8] = b"**\0\0";
const HEADER: usize = 4096;
const CHUNK: usize = 1 << 16;
const CHUNK_HEADER: usize = 512;
/// So many chunks wait to see whether a later one has their tails.
const MOST_TAILS: usize = 256;

/// So many bytes tell a file of this kind, even if its header is damaged.
pub const SIGNED: usize = HEADER + CHUNK_MAGIC.len();

pub fn is_signed(start: &[u8]) -> bool {
    start.starts_with(MAGIC) || start.get(HEADER..SIGNED) == Some(CHUNK_MAGIC)
}

pub struct Cutter {
    input: Input,
    /// How many chunks the header says are in use. A log that was not closed has more.
    stated: Option<u64>,
    read: u64,
    /// The first of the zeroed chunks just before. Those at the end are only room to grow.
    first_zeroed: Option<u64>,
    faults: Vec<String>,
    /// The ids of the records in each chunk so far.
    ids: Vec<RangeInclusive<u64>>,
    /// Copies of the chunks that have a tail.
    tails: VecDeque<Chunk>,
    /// How the input ended, once it has.
    end: Option<io::Result<()>>,
}

pub struct Chunk {
    number: u64,
    /// Empty if there are only faults to tell of.
    bytes: Vec<u8>,
    faults: Vec<String>,
    /// If set, only its records are read.
    tail: Option<Tail>,
}

/// Whole records past the last one of a chunk's header, whose ids follow on. Windows writes a record
/// before it updates the header, so a copy of an open log may have some. Older records in the slack are no part of it.
struct Tail {
    ids: Vec<u64>,
    end: u32,
}

/// The ids that a chunk's header gives, and its tail.
fn records_of(bytes: &[u8]) -> Option<(RangeInclusive<u64>, Tail)> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let id = |at: usize| Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let (first, last, free) = (id(24)?, id(32)?, word(48)?);
    let (mut at, mut is_past, mut ids) = (CHUNK_HEADER, false, Vec::new());
    let is_whole = |at: usize, len: usize| {
        (28..CHUNK).contains(&len)
            && bytes[at..].starts_with(RECORD_MAGIC)
            && word(at + len - 4) == Some(len)
    };
    while let Some(len) = word(at + 4).filter(|&len| is_whole(at, len)) {
        let id = id(at + 8)?;
        if is_past || at >= free {
            if id != ids.last().unwrap_or(&last).wrapping_add(1).max(first) {
                break;
            }
            ids.push(id);
        }
        (at, is_past) = (at + len, is_past || id == last);
    }
    let listed = first..=if free > CHUNK_HEADER { last } else { 0 };
    bytes.starts_with(CHUNK_MAGIC).then_some((listed, Tail { ids, end: at as u32 }))
}

fn place(chunk: u64) -> String {
    format!("chunk {} (at byte {})", chunk + 1, HEADER as u64 + chunk * CHUNK as u64)
}

impl Cutter {
    pub fn new(mut input: Input) -> io::Result<Self> {
        let mut bytes = Vec::new();
        input.by_ref().take(HEADER as u64).read_to_end(&mut bytes)?;
        if bytes.len() < HEADER {
            let state = if bytes.is_empty() { "empty" } else { "cut off inside its header" };
            return Err(invalid(format!("it is {state}; get another copy of the log")));
        }
        let header =
            EvtxFileHeader::from_bytes(&bytes).ok().filter(EvtxFileHeader::validate_checksum);
        let state = if bytes.iter().all(|&byte| byte == 0) { "all zeros" } else { "damaged" };
        let fault = || {
            format!(
                "the file's header is {state}; any chunks after it are read, but get another copy if there is one"
            )
        };
        let faults = Vec::from_iter(header.is_none().then(fault));
        let stated = header.map(|header| header.chunk_count.into());
        Ok(Self {
            input,
            stated,
            read: 0,
            first_zeroed: None,
            faults,
            ids: Vec::new(),
            tails: VecDeque::new(),
            end: None,
        })
    }

    fn note_tail(&mut self, number: u64, bytes: &[u8]) {
        let Some((listed, tail)) = records_of(bytes) else { return };
        self.tails.retain_mut(|chunk| chunk.keep_tail(|id| !listed.contains(id)));
        self.ids.push(listed);
        if !tail.ids.is_empty() {
            self.tails.push_back(Chunk {
                number,
                bytes: bytes.into(),
                faults: Vec::new(),
                tail: Some(tail),
            });
        }
    }

    /// The oldest tail that no chunk has, of those beyond the newest `spared`.
    fn next_tail(&mut self, spared: usize) -> Option<Chunk> {
        while self.tails.len() > spared {
            let mut chunk = self.tails.pop_front()?;
            if chunk.keep_tail(|id| !self.ids.iter().any(|listed| listed.contains(id))) {
                return Some(chunk);
            }
        }
        None
    }

    pub fn next(&mut self) -> io::Result<Option<Chunk>> {
        while self.end.is_none() {
            if let Some(tail) = self.next_tail(MOST_TAILS) {
                return Ok(Some(tail));
            }
            let (number, mut bytes) = (self.read, Vec::with_capacity(CHUNK));
            let read = self.input.by_ref().take(CHUNK as u64).read_to_end(&mut bytes);
            // Past the chunks in use, a file may have whatever was on the disk before.
            let (len, stated) = (bytes.len(), self.stated.unwrap_or(0));
            let is_stale = self.stated <= Some(number)
                && self.stated.is_some()
                && memchr::memmem::find(&bytes, RECORD_MAGIC).is_none();
            let is_zeroed = is_stale || [0; CHUNK].starts_with(&bytes);
            self.read += 1;
            if len == CHUNK && is_zeroed {
                self.first_zeroed.get_or_insert(number);
                continue;
            }
            if let Some(first) = self
                .first_zeroed
                .take()
                .filter(|&first| first < stated || !is_zeroed && self.stated.is_none())
            {
                self.faults.push(format!(
                    "{} is zeroed, and its records are lost; so it is for {} in a row",
                    place(first),
                    number - first
                ));
            }
            let is_cut = len < CHUNK && (!is_zeroed || number < stated);
            if is_cut {
                self.faults.push(format!(
                    "the file is cut off, {len} bytes into {}; get a whole copy",
                    place(number)
                ));
            }
            self.end = (len < CHUNK).then(|| read.map(drop));
            bytes.resize(if is_zeroed { 0 } else { CHUNK }, 0);
            if bytes.is_empty() && self.faults.is_empty() {
                break;
            }
            self.note_tail(number, &bytes);
            return Ok(Some(Chunk {
                number,
                bytes,
                faults: std::mem::take(&mut self.faults),
                tail: None,
            }));
        }
        if let Some(tail) = self.next_tail(0) {
            return Ok(Some(tail));
        }
        self.end.replace(Ok(())).transpose().map(|_| None)
    }
}

pub enum Piece<'a> {
    Json(&'a [u8]),
    BadRecord(String),
    Fault(String),
}

impl Chunk {
    /// Returns whether any record is left.
    fn keep_tail(&mut self, keeps: impl Fn(&u64) -> bool) -> bool {
        self.tail.iter_mut().any(|tail| {
            tail.ids.retain(&keeps);
            !tail.ids.is_empty()
        })
    }
    pub fn each(self, mut visit: impl FnMut(Piece<'_>)) {
        self.faults.into_iter().for_each(|fault| visit(Piece::Fault(fault)));
        if self.bytes.is_empty() {
            return;
        }
        let place = place(self.number);
        let lost =
            |error| Piece::Fault(format!("{place} is damaged, and its records are lost: {error}"));
        let mut data = match EvtxChunkData::new(self.bytes, false) {
            Ok(data) => data,
            Err(error) => return visit(lost(error)),
        };
        if let Some(Tail { ids, end }) = &self.tail {
            (data.header.last_event_record_id, data.header.free_space_offset) =
                (ids.last().copied().unwrap_or(0), *end);
        } else if !data.validate_checksum() {
            visit(Piece::Fault(format!(
                "{place} fails its checksum, so its records may be wrong or missing"
            )));
        }
        let mut chunk = match data.parse(Arc::new(ParserSettings::new().indent(false))) {
            Ok(chunk) => chunk,
            Err(error) => return visit(lost(error)),
        };
        let mut unread = self.tail.map(|tail| tail.ids);
        for record in chunk.iter() {
            if let Some(ids) = &mut unread {
                let is_it = |id: &mut u64| {
                    record.as_ref().is_ok_and(|record| record.event_record_id == *id)
                };
                if ids.extract_if(.., is_it).count() == 0 {
                    continue;
                }
            }
            match record.and_then(evtx::EvtxRecord::into_json_bytes) {
                Ok(json) => visit(Piece::Json(&json.data)),
                Err(error) => {
                    visit(Piece::BadRecord(format!("it is damaged, in {place}: {error}")))
                }
            }
        }
        if let Some(ids) = unread.filter(|ids| !ids.is_empty()) {
            visit(Piece::Fault(format!(
                "the newest {} records of {place} are damaged; copy the log again",
                ids.len()
            )));
        }
    }
}
