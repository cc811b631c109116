//! The file of alerts. It only ever grows, and a resumed run adds just what it lacks.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::checkpoint::locked;
use super::cursor::Prefix;
use example_common::input::{about, invalid};

const NAME: &str = "alerts.jsonl";

/// The alerts so far, as a checkpoint has them.
#[derive(Default, Serialize, Deserialize)]
pub struct Alerts {
    pub count: u64,
    /// What the file is sure to hold, and the lines that follow, of which it may hold a part.
    written: Prefix,
    pub batch: String,
}

impl Alerts {
    pub fn begin_batch<'a>(&mut self, lines: impl ExactSizeIterator<Item = &'a str>) {
        self.written.extend(self.batch.len() as u64, crc32fast::hash(self.batch.as_bytes()));
        self.count += lines.len() as u64;
        self.batch = lines.flat_map(|line| [line, "\n"]).collect();
    }

    /// What the file lacks, or `None` if it holds something else.
    fn missing_from(&self, file: &File) -> io::Result<Option<&[u8]>> {
        let mut start = BufReader::new(file.take(self.written.len));
        let mut found = Prefix::default();
        while let chunk @ [_, ..] = start.fill_buf()? {
            let len = chunk.len();
            found.extend(len as u64, crc32fast::hash(chunk));
            start.consume(len);
        }
        let mut rest = Vec::new();
        file.take(self.batch.len() as u64 + 1).read_to_end(&mut rest)?;
        Ok(self.batch.as_bytes().strip_prefix(&rest[..]).filter(|_| found == self.written))
    }
}

pub struct Output {
    file: Option<(File, PathBuf)>,
    prints: bool,
}

impl Output {
    pub fn open(folder: Option<&Path>, prints: bool, alerts: &Alerts) -> io::Result<Self> {
        let Some(folder) = folder else { return Ok(Self { file: None, prints }) };
        let file = locked(folder, NAME).map_err(about(folder.as_os_str()))?;
        let path = folder.join(NAME);
        let differs = invalid(if alerts.count == 0 {
            "it holds the alerts of another run; name a new folder, or that run's --state"
        } else {
            "it does not hold the alerts that the checkpoint has written; put them back, or name \
             new folders for --state and --output"
        });
        let missing = alerts.missing_from(&file).and_then(|missing| missing.ok_or(differs));
        missing.and_then(|missing| (&file).write_all(missing)).map_err(about(path.as_os_str()))?;
        Ok(Self { file: Some((file, path)), prints })
    }

    pub fn append(&mut self, lines: &str) -> io::Result<()> {
        if let Some((file, path)) = &mut self.file {
            file.write_all(lines.as_bytes()).map_err(about(path.as_os_str()))?;
        }
        if self.prints {
            example_common::output::Stdout.write_all(lines.as_bytes())
        } else {
            Ok(())
        }
    }

    pub fn sync(&self) -> io::Result<()> {
        self.file
            .iter()
            .try_for_each(|(file, path)| file.sync_data().map_err(about(path.as_os_str())))
    }
}
