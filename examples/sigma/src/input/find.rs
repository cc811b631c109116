//! Finds the logs that the arguments name: in folders, and in `.zip` archives.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use example_common::input::{self, Input, invalid};
use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use walkdir::WalkDir;
use zip::{CompressionMethod, ZipArchive};

pub struct Log {
    pub name: String,
    origin: Origin,
    /// Whether it was found in a folder or an archive, where not every file is a log.
    pub is_found: bool,
}

enum Origin {
    Sample,
    File(PathBuf),
    Member(PathBuf, Member),
    /// Why it cannot be read. That is told in its turn.
    Fault(String),
}

/// Where a member's bytes are in its archive.
struct Member {
    start: u64,
    len: u64,
    is_deflated: bool,
    checksum: u32,
}

impl Log {
    pub fn sample() -> Self {
        Self { name: "sample.jsonl".into(), origin: Origin::Sample, is_found: false }
    }

    /// Whether the only log is one that may never end.
    pub fn is_live(logs: &[Self]) -> bool {
        matches!(logs, [Self { origin: Origin::File(path), .. }] if input::is_pipe(path.as_os_str()))
    }

    /// In lower case, and without that of gzip.
    pub fn extension(&self) -> String {
        let name = self.name.to_lowercase();
        Path::new(name.trim_end_matches(".gz"))
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    pub fn open(&self) -> io::Result<Input> {
        match &self.origin {
            Origin::Sample => Ok(Box::new(&include_bytes!("../../sample.jsonl")[..])),
            Origin::File(path) => input::open(path.as_os_str()),
            Origin::Fault(cause) => Err(invalid(cause)),
            Origin::Member(path, Member { start, len, is_deflated, checksum }) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(*start))?;
                let bytes = file.take(*len);
                let bytes: Box<dyn Read + Send> = if *is_deflated {
                    Box::new(DeflateDecoder::new(bytes))
                } else {
                    Box::new(bytes)
                };
                input::decode(Box::new(Checked(CrcReader::new(bytes), *checksum)))
            }
        }
    }
}

/// Fails at its end unless its bytes have this checksum.
struct Checked<R>(CrcReader<R>, u32);

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer) {
            Ok(0) if !buffer.is_empty() && self.0.crc().sum() != self.1 => {
                Err(invalid("it fails its checksum, so the archive is damaged; get another copy"))
            }
            Err(error) => {
                Err(invalid(format!("the archive is damaged ({error}); get another copy")))
            }
            read => read,
        }
    }
}

/// Each file once, in the order of the paths, so that the order of the arguments changes nothing.
pub fn find(paths: &[PathBuf]) -> io::Result<Vec<Log>> {
    let mut found = Vec::new();
    for path in paths {
        let before = found.len();
        if path == "-" || !path.is_dir() {
            found.push((path.clone(), false));
            continue;
        }
        for entry in WalkDir::new(path).follow_links(true) {
            match entry {
                Ok(entry) => {
                    found.extend(entry.file_type().is_file().then(|| (entry.into_path(), true)))
                }
                Err(error) if error.loop_ancestor().is_some() => {}
                // Opening it fails in the same way, and is reported in its turn.
                Err(error) => found.push((error.path().unwrap_or(path).into(), false)),
            }
        }
        if found.len() == before {
            return Err(invalid(format!("{}: the folder has no files", path.display())));
        }
    }
    found.sort();
    let (mut seen, mut logs) = (HashSet::new(), Vec::new());
    found.retain(|(path, _)| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    for (path, is_found) in found {
        let name = String::from(path.to_string_lossy());
        match is_zip(&path).then(|| members(&path)) {
            None => logs.push(Log { name, origin: Origin::File(path), is_found }),
            Some(Ok(members)) => logs.extend(members),
            Some(Err(error)) => {
                let origin = Origin::Fault(format!(
                    "the zip archive cannot be read ({error}); repair it, or get another copy"
                ));
                logs.push(Log { name, origin, is_found });
            }
        }
    }
    Ok(logs)
}

fn is_zip(path: &Path) -> bool {
    let mut start = [0; 4];
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    // Office's documents are archives too, and nearly no `.evtx` is one.
    !["evtx", "docx", "pptx", "xlsx", "odt", "ods"].iter().any(|own| extension == *own)
        && path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && matches!(&start, b"PK\x03\x04" | b"PK\x05\x06")
}

fn members(path: &Path) -> io::Result<Vec<Log>> {
    let (mut archive, mut logs) = (ZipArchive::new(BufReader::new(File::open(path)?))?, Vec::new());
    for number in 0..archive.len() {
        let own = archive.by_index_raw(number)?;
        let is_deflated = own.compression() == CompressionMethod::DEFLATE;
        let origin = match own.data_start() {
            // What a Mac adds has the names of the real files, and none of their content.
            _ if own.is_dir() || own.name().starts_with("__MACOSX/") => continue,
            _ if own.encrypted() => {
                Origin::Fault("it is encrypted; unpack the archive, and scan the folder".into())
            }
            Some(start) if is_deflated || own.compression() == CompressionMethod::STORE => {
                Origin::Member(
                    path.into(),
                    Member {
                        start,
                        len: own.compressed_size(),
                        is_deflated,
                        checksum: own.crc32(),
                    },
                )
            }
            _ => Origin::Fault(
                "it is compressed in a rare way; unpack the archive, and scan the folder".into(),
            ),
        };
        logs.push(Log {
            name: format!("{}/{}", path.display(), own.name()),
            origin,
            is_found: true,
        });
    }
    logs.sort_by(|a, b| a.name.cmp(&b.name));
    if logs.is_empty() { Err(invalid("it has no files")) } else { Ok(logs) }
}
