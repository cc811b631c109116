//! Cuts an `.evtx` file into its chunks.
//!
//! The crate's own reader needs to seek, and passes over some damage in silence. So it is given one chunk at a time.

use std::io::{self, Read};
use std::sync::Arc;

use evtx::{EvtxChunkData, EvtxFileHeader, ParserSettings};

use example_common::input::{Input, invalid};

const MAGIC: &[u8] = b"ElfFile\0";
const CHUNK_MAGIC: &[u8] = b"ElfChnk\0";
const RECORD_MAGIC: &[u8] = b"**\0\0";
const HEADER: usize = 4096;
const CHUNK: usize = 1 << 16;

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
    /// How the input ended, once it has.
    end: Option<io::Result<()>>,
}

pub struct Chunk {
    number: u64,
    /// Empty if there are only faults to tell of.
    bytes: Vec<u8>,
    faults: Vec<String>,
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
        let stated = header.map(|own| own.chunk_count.into());
        Ok(Self { input, stated, read: 0, first_zeroed: None, faults, end: None })
    }

    pub fn next(&mut self) -> io::Result<Option<Chunk>> {
        while self.end.is_none() {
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
            return Ok(Some(Chunk { number, bytes, faults: std::mem::take(&mut self.faults) }));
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
        if !data.validate_checksum() {
            visit(Piece::Fault(format!(
                "{place} fails its checksum, so its records may be wrong or missing"
            )));
        }
        let mut chunk = match data.parse(Arc::new(ParserSettings::new().indent(false))) {
            Ok(chunk) => chunk,
            Err(error) => return visit(lost(error)),
        };
        for record in chunk.iter() {
            match record.and_then(evtx::EvtxRecord::into_json_bytes) {
                Ok(json) => visit(Piece::Json(&json.data)),
                Err(error) => {
                    visit(Piece::BadRecord(format!("it is damaged, in {place}: {error}")))
                }
            }
        }
    }
}
