//! Finds the logs, and cuts them into batches that any thread can take.

pub mod evtx;
pub mod json;

use std::collections::HashSet;
use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use walkdir::WalkDir;

use example_common::input::{self as bytes, Input, invalid};

pub struct Log {
    pub name: String,
    /// There is none for the sample.
    path: Option<PathBuf>,
    /// Whether it was found in a folder, where not every file is a log.
    pub is_found: bool,
}

impl Log {
    pub fn sample() -> Self {
        Self { name: "sample.jsonl".into(), path: None, is_found: false }
    }

    /// Whether the only log is one that may never end.
    pub fn is_live(logs: &[Self]) -> bool {
        matches!(logs, [Self { path: Some(path), .. }] if bytes::is_pipe(path.as_os_str()))
    }

    fn open(&self) -> io::Result<Cutter> {
        let mut input: Input = match &self.path {
            Some(path) => bytes::open(path.as_os_str())?,
            None => Box::new(&include_bytes!("../../sample.jsonl")[..]),
        };
        if input.fill_buf()?.first() != evtx::MAGIC.first() {
            return Ok(Cutter::Json(json::Cutter::new(input)));
        }
        let mut start = Vec::new();
        input.by_ref().take(evtx::MAGIC.len() as u64).read_to_end(&mut start)?;
        let (is_evtx, input) =
            (start == evtx::MAGIC, Box::new(io::Cursor::new(start).chain(input)));
        Ok(if is_evtx {
            Cutter::Evtx(evtx::Cutter::new(input)?)
        } else {
            Cutter::Json(json::Cutter::new(input))
        })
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
    let mut seen = HashSet::new();
    found.retain(|(path, _)| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    let log = |(path, is_found): (PathBuf, _)| Log {
        name: path.to_string_lossy().into(),
        path: Some(path),
        is_found,
    };
    Ok(found.into_iter().map(log).collect())
}

pub enum Batch {
    Json(json::Batch),
    Evtx(evtx::Chunk),
    /// The last of each log.
    End(io::Result<()>),
}

enum Cutter {
    Json(json::Cutter),
    Evtx(evtx::Cutter),
}

pub struct Batches<'a> {
    /// The first is the one that is being read.
    logs: &'a [Log],
    cutter: Option<Cutter>,
}

impl<'a> Batches<'a> {
    pub fn new(logs: &'a [Log]) -> Self {
        Self { logs, cutter: None }
    }

    fn cut(&mut self, log: &Log) -> io::Result<Option<Batch>> {
        let cutter = self.cutter.take().map_or_else(|| log.open(), Ok)?;
        Ok(match self.cutter.insert(cutter) {
            Cutter::Json(cutter) => cutter.next()?.map(Batch::Json),
            Cutter::Evtx(cutter) => cutter.next()?.map(Batch::Evtx),
        })
    }
}

impl Iterator for Batches<'_> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        let (log, later) = self.logs.split_first()?;
        let end = match self.cut(log) {
            Ok(Some(batch)) => return Some(batch),
            end => end.map(drop),
        };
        (self.logs, self.cutter) = (later, None);
        Some(Batch::End(end))
    }
}
