//! The folder of `--state`. A checkpoint is one file, which a rename puts in place of the last.
//!
//! It is a stored format: a header, the `Checkpoint` in postcard, and a CRC-32 of both. A change
//! to any type in it, those of `endpoint` too, needs a new version that still reads this one.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::messages::Share;
use super::output::Alerts;
use super::text::Log;
use endpoint_rules::ends::Ends;
use example_common::input::{about, invalid};

const HEADER: &[u8] = b"cluster checkpoint 1\n";
/// A process that has just been killed may hold its locks for a moment.
const TIME_TO_DIE: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub cursors: Vec<Cursor>,
    pub ends: Ends,
    pub alerts: Alerts,
    pub share: Share,
}

impl Checkpoint {
    pub fn new(logs: &[Log]) -> Self {
        let cursors = logs.iter().map(|log| Cursor::new(log.size)).collect();
        Self { cursors, ends: Ends::default(), alerts: Alerts::default(), share: Share::default() }
    }

    fn decode(bytes: &[u8]) -> io::Result<Self> {
        let damaged = || {
            invalid(
                "the checkpoint is damaged; restore it, or name new folders for --state and --output",
            )
        };
        let (body, &checksum) = bytes.split_last_chunk().ok_or_else(damaged)?;
        if crc32fast::hash(body) != u32::from_le_bytes(checksum) {
            return Err(damaged());
        }
        let newer = || invalid("the checkpoint is from a newer version of this program");
        postcard::from_bytes(body.strip_prefix(HEADER).ok_or_else(newer)?).map_err(|_| damaged())
    }
}

/// Opens a file in a folder that it makes if need be. The system lifts the lock however the
/// process ends.
pub fn locked(folder: &Path, name: &str) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::options().read(true).append(true).create(true).open(folder.join(name))?;
    let began = Instant::now();
    while let Err(error) = file.try_lock() {
        match error {
            TryLockError::Error(error) => return Err(error),
            _ if began.elapsed() < TIME_TO_DIE => std::thread::sleep(TIME_TO_DIE / 25),
            _ => return Err(invalid("another run is using this folder")),
        }
    }
    sync_names(folder)?;
    Ok(file)
}

/// Only Unix can open a folder for this.
fn sync_names(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

pub struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self {
            path: path.into(),
            _lock: locked(path, "lock").map_err(about(path.as_os_str()))?,
        })
    }

    pub fn load(&self) -> io::Result<Option<Checkpoint>> {
        let path = self.path.join("checkpoint");
        match fs::read(&path).and_then(|bytes| Checkpoint::decode(&bytes)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            loaded => loaded.map(Some).map_err(about(path.as_os_str())),
        }
    }

    pub fn save(&self, checkpoint: &Checkpoint) -> io::Result<()> {
        let mut bytes =
            postcard::to_extend(checkpoint, HEADER.to_vec()).map_err(io::Error::other)?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let draft = self.path.join("checkpoint.tmp");
        let write = || {
            let mut file = File::create(&draft)?;
            file.write_all(&bytes)?;
            file.sync_all()?;
            fs::rename(&draft, self.path.join("checkpoint"))?;
            sync_names(&self.path)
        };
        write().map_err(about(draft.as_os_str()))
    }
}
