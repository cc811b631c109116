//! Finds the logs, and cuts them into batches that any thread can take.

pub mod evtx;
mod find;
pub mod frames;
pub mod json;
mod no_logs;
mod zip;

use std::io::{self, BufRead, Read};

use example_common::input::{Input, invalid};
pub use find::{Log, find};

pub struct Batch {
    /// The place of its log among all.
    pub log: usize,
    pub content: Content,
}

pub enum Content {
    Json(json::Batch),
    Evtx(evtx::Chunk),
    /// The last of each log.
    End(io::Result<()>),
}

impl Batch {
    /// Whether it has a record of megabytes.
    pub fn is_large(&self) -> bool {
        matches!(&self.content, Content::Json(batch) if batch.bytes.len() > 1 << 20)
    }
}

enum Cutter {
    Json(json::Cutter),
    Evtx(evtx::Cutter),
}

impl Cutter {
    fn new(log: &Log) -> io::Result<Self> {
        let (mut input, extension) = (log.open()?, log.extension());
        let first = input.fill_buf()?.trim_ascii_start();
        // Whatever may be JSON goes on at once, since it may be a pipe that has no more for now.
        if first.starts_with(b"{")
            || first.starts_with(b"[")
            || first.is_empty() && extension != "evtx"
        {
            return Ok(Self::Json(json::Cutter::new(input)));
        }
        let mut start = Vec::new();
        while start.len() < evtx::SIGNED && !start.windows(2).any(|pair| pair == b"{\"") {
            let more = input.fill_buf()?;
            let len = more.len().min(evtx::SIGNED - start.len());
            start.extend_from_slice(&more[..len]);
            input.consume(len);
            if len == 0 {
                break;
            }
        }
        let is_evtx = evtx::is_signed(&start) || extension == "evtx";
        let export = other_log(&start, &extension);
        let input: Input = Box::new(io::Cursor::new(start).chain(input));
        match export {
            _ if is_evtx => evtx::Cutter::new(input).map(Self::Evtx),
            Some(what) => Err(invalid(format!("it has no record that can be read: it is {what}"))),
            None => Ok(Self::Json(json::Cutter::new(input))),
        }
    }
}

/// What a file is and what to do with it, if it holds a log in a form that is not read.
fn other_log(start: &[u8], extension: &str) -> Option<&'static str> {
    let has = |text: &[u8]| memchr::memmem::find(start, text).is_some();
    Some(match extension {
        "7z" | "rar" | "tar" | "tgz" | "cab" | "zip" => {
            "an archive that cannot be opened here; unpack it, and scan the folder"
        }
        "evt" | "etl" => {
            "a Windows log in another format; convert it to .evtx, as `wevtutil epl` and `tracerpt` do"
        }
        _ if start.trim_ascii_start().starts_with(b"<")
            && (has(b"<Event") || extension == "xml") =>
        {
            "an export in XML; scan the .evtx file, or export JSON"
        }
        "csv" | "tsv" => "a table, such as an export in CSV; scan the .evtx file, or export JSON",
        _ => return None,
    })
}

pub struct Batches<'a> {
    logs: &'a [Log],
    /// The place of the one that is being read.
    log: usize,
    cutter: Option<Cutter>,
}

impl<'a> Batches<'a> {
    pub fn new(logs: &'a [Log]) -> Self {
        Self { logs, log: 0, cutter: None }
    }

    fn cut(&mut self, log: &Log) -> io::Result<Option<Content>> {
        if log.is_passed_over {
            return Ok(None);
        }
        let cutter = self.cutter.take().map_or_else(|| Cutter::new(log), Ok)?;
        Ok(match self.cutter.insert(cutter) {
            Cutter::Json(cutter) => cutter.next()?.map(Content::Json),
            Cutter::Evtx(cutter) => cutter.next()?.map(Content::Evtx),
        })
    }
}

impl Iterator for Batches<'_> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        let log = self.log;
        let end = match self.cut(self.logs.get(log)?) {
            Ok(Some(content)) => return Some(Batch { log, content }),
            end => end.map(drop),
        };
        (self.log, self.cutter) = (log + 1, None);
        Some(Batch { log, content: Content::End(end) })
    }
}
