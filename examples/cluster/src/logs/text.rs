//! The logs, as text that a worker can read any later part of.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::messages::Block;
use endpoint_rules::sysmon::LONGEST_LINE;
use example_common::input::{self, Input, about, invalid};
use example_common::lines::line_end;

/// For all the workers of a process. Each takes a file and about 300 kB.
/// Any other compressed log is unpacked from its start again when its turn comes.
const MOST_DECODERS: usize = 128;

#[derive(Clone)]
pub struct Log {
    pub path: PathBuf,
    /// Of the file, which may be compressed.
    pub size: u64,
    pub line_end: u8,
    /// If not, each worker must decode all of it to reach its own blocks.
    is_plain: bool,
}

/// A folder stands for the files in it, in order of name.
pub fn open(inputs: &[PathBuf]) -> io::Result<Vec<Log>> {
    let (mut logs, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for input in inputs {
        for path in files(input).map_err(about(input.as_os_str()))? {
            let log = Log::open(&path).map_err(about(path.as_os_str()))?;
            // A log that is named twice would have each of its events counted twice.
            logs.extend(seen.insert(path.canonicalize()?).then_some(log));
        }
    }
    Ok(logs)
}

fn files(input: &Path) -> io::Result<Vec<PathBuf>> {
    if !input.is_dir() {
        return Ok(vec![input.into()]);
    }
    let paths = fs::read_dir(input)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    if paths.is_empty() { Err(invalid("the folder is empty")) } else { Ok(paths) }
}

/// What all processes must agree on. Their paths may differ. It reads all of each log.
pub fn describe(logs: &[Log]) -> io::Result<String> {
    let mut checksum = crc32fast::Hasher::new();
    for log in logs {
        checksum.update(&log.size.to_le_bytes());
        let mut add = || {
            let mut file = BufReader::with_capacity(1 << 17, File::open(&log.path)?);
            while let bytes @ [_, ..] = file.fill_buf()? {
                let len = bytes.len();
                checksum.update(bytes);
                file.consume(len);
            }
            Ok(())
        };
        add().map_err(about(log.path.as_os_str()))?;
    }
    let (count, size) = (logs.len(), logs.iter().map(|log| log.size).sum::<u64>());
    Ok(format!("{count} logs of {size} bytes with the checksum {:08x}", checksum.finalize()))
}

impl Log {
    fn open(path: &Path) -> io::Result<Self> {
        const GLANCE: usize = 64;
        if path == "-" || !fs::metadata(path)?.is_file() {
            return Err(invalid("it is not a file, and each worker must open a log for itself"));
        }
        let (line_end, text) = line_end(&mut input::open(path.as_os_str())?, LONGEST_LINE)?;
        let mut raw = Vec::new();
        File::open(path)?.take(GLANCE as u64).read_to_end(&mut raw)?;
        let raw = raw.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&raw);
        let is_plain = text.starts_with(raw) || text.len() > 1 && raw.starts_with(&text);
        Ok(Self { path: path.into(), size: fs::metadata(path)?.len(), line_end, is_plain })
    }
}

/// One worker's way into the logs. It must read the blocks of each in order.
pub struct Reader<'a> {
    pub logs: &'a [Log],
    /// The one used last is last. One that has been closed must decode its log again from the start.
    decoders: Vec<Decoder>,
    most_decoders: usize,
    bytes: Vec<u8>,
}

struct Decoder {
    log: usize,
    input: Input,
    /// Where `input` is in the text, and the last bytes before that, which the next block may need.
    position: u64,
    kept: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub fn new(logs: &'a [Log], threads: usize) -> Self {
        let most_decoders = MOST_DECODERS.div_ceil(threads);
        Self { logs, decoders: Vec::new(), most_decoders, bytes: Vec::new() }
    }

    /// The byte before the block, the block, and at least the rest of its last line, unless that
    /// is too long. Before the first block stands a line end.
    pub fn read(&mut self, block: Block) -> io::Result<&[u8]> {
        let (log, bytes) = (&self.logs[block.log], &mut self.bytes);
        let (from, len) = (block.start.saturating_sub(1), (block.end - block.start) as usize);
        bytes.clear();
        bytes.extend((block.start == 0).then_some(log.line_end));
        if log.is_plain {
            let mut file = File::open(&log.path)?;
            if file.metadata()?.len() != log.size {
                return Err(invalid("it has changed while it was being read"));
            }
            file.seek(SeekFrom::Start(from))?;
            fill(&mut file, bytes, len, log.line_end)?;
            return Ok(bytes);
        }
        let mut decoder = match self.decoders.iter().position(|decoder| decoder.log == block.log) {
            Some(place) => self.decoders.remove(place),
            None => {
                let input = input::open(log.path.as_os_str())?;
                Decoder { log: block.log, input, position: 0, kept: Vec::new() }
            }
        };
        let Decoder { input, position, kept, .. } = &mut decoder;
        *position += io::copy(&mut input.take(from.saturating_sub(*position)), &mut io::sink())?;
        bytes.extend(&kept[kept.len() - position.saturating_sub(from) as usize..]);
        *position += fill(input, bytes, len, log.line_end)?;
        *kept = bytes.get(len..).unwrap_or_default().into();
        self.decoders.push(decoder);
        self.decoders.drain(..self.decoders.len().saturating_sub(self.most_decoders));
        Ok(bytes)
    }
}

/// Reads until there is a line end at `last` or after it. Gives the number of bytes added.
fn fill(input: &mut impl Read, bytes: &mut Vec<u8>, last: usize, line_end: u8) -> io::Result<u64> {
    const AHEAD: usize = 1 << 14;
    let (before, mut searched) = (bytes.len(), last);
    while bytes.get(searched..).is_none_or(|rest| !rest.contains(&line_end))
        && bytes.len() <= last + LONGEST_LINE as usize
    {
        searched = bytes.len().max(last);
        let wanted = searched + AHEAD - bytes.len();
        bytes.reserve(wanted);
        if input.take(wanted as u64).read_to_end(bytes)? == 0 {
            break;
        }
    }
    Ok((bytes.len() - before) as u64)
}
