//! The members of a `.zip` archive. `rawzip` gives each entry, even if two have one name.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use example_common::input::{self, Input, invalid};
use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

/// It is opened for each read, since a folder may have more archives than a process may have open files.
struct ByPath(PathBuf);

impl ReaderAt for ByPath {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut file = File::open(&self.0)?;
        file.seek(SeekFrom::Start(offset))?;
        file.read(buffer)
    }
}

pub struct Member {
    archive: &'static ZipArchive<ByPath>,
    entry: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
}

pub fn is_archive(path: &Path) -> bool {
    let mut start = [0; 4];
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    // Office's documents are archives too.
    !["evtx", "docx", "pptx", "xlsx", "odt", "ods"].iter().any(|other| extension == *other)
        && path.is_file()
        && (extension == "zip"
            || File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == *b"PK\x03\x04")
}

/// Visits each file with its name. It may fail after some.
pub fn each_member(path: &Path, mut visit: impl FnMut(&str, Member)) -> io::Result<()> {
    let (mut buffer, len) = (vec![0; 1 << 18], path.metadata()?.len());
    let located = ZipLocator::new().locate_in_reader(ByPath(path.into()), &mut buffer, len);
    let archive = &*Box::leak(Box::new(located.map_err(|(_, error)| io::Error::other(error))?));
    let (mut entries, mut start, mut files) = (archive.entries(&mut buffer), u64::MAX, 0);
    while let Some(entry) = entries.next_entry().map_err(io::Error::other)? {
        start = start.min(entry.local_header_offset());
        if !entry.is_dir() {
            let (method, is_encrypted) = (entry.compression_method(), entry.flags().is_encrypted());
            visit(
                &String::from_utf8_lossy(entry.file_path().as_bytes()),
                Member { archive, entry: entry.wayfinder(), method, is_encrypted },
            );
            files += 1;
        }
    }
    match (files, start) {
        (0, _) => Err(invalid("it has no files")),
        // The list that was found is that of an archive inside this one.
        (_, 1..) => Err(invalid(
            "its list of files leaves out its start, so it is cut off or joined to another file",
        )),
        _ => Ok(()),
    }
}

fn damaged(error: impl std::fmt::Display) -> io::Error {
    invalid(format!("the archive is damaged ({error}); get another copy"))
}

/// Its errors say that they are the archive's.
struct Unpacked<R>(R);

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(damaged)
    }
}

impl Member {
    pub fn open(&self) -> io::Result<Input> {
        let entry = self.archive.get_entry(self.entry).map_err(damaged)?;
        let bytes: Box<dyn Read + Send> = match self.method {
            _ if self.is_encrypted => {
                return Err(invalid("it is encrypted; unpack the archive, and scan the folder"));
            }
            CompressionMethod::STORE => Box::new(entry.reader()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.reader())),
            _ => {
                return Err(invalid(
                    "it is compressed in a rare way; unpack the archive, and scan the folder",
                ));
            }
        };
        input::decode(Box::new(Unpacked(entry.verifying_reader(bytes))))
    }
}
