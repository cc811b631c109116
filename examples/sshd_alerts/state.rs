//! What `--state` keeps from one run to the next.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter};
use std::path::Path;
use std::time::Duration;

use episode_runtime::Restored;
use example_common::order::Sorter;
use serde::{Deserialize, Serialize};

use crate::log::Parser;
use crate::watch::{Addresses, BOUNDS, Record};
use example_common::input::invalid;

/// Version 1 lacks the fields that have defaults.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
pub struct State<A = Addresses> {
    pub addresses: A,
    #[serde(flatten)]
    pub sorter: Sorter<Record>,
    pub parser: Parser,
    /// The input's last bytes, if no line end followed them.
    pub unfinished: Vec<u8>,
    /// What is added to the log's times, since its clock was set back.
    #[serde(default)]
    pub shift: Duration,
    /// The last event, if it was too late. The next may show that the clock was set back.
    #[serde(default)]
    pub late: Option<(Duration, Record)>,
}

#[derive(Serialize, Deserialize)]
struct Versioned<S> {
    version: u32,
    state: S,
}

impl State {
    /// The state, and the rules that have changed since. `None` if there is no such file.
    pub fn load(path: &Path) -> io::Result<Option<(Self, Vec<String>)>> {
        let text = match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            text => text?,
        };
        let damaged =
            |error| invalid(format!("not a saved state ({error}); move it away to start afresh"));
        let Versioned::<serde::de::IgnoredAny> { version, .. } =
            serde_json::from_slice(&text).map_err(damaged)?;
        if !(1..=VERSION).contains(&version) {
            return Err(invalid(format!(
                "the state has version {version}, and this program reads 1 to {VERSION}"
            )));
        }
        let saved: Versioned<State<Restored<Addresses>>> =
            serde_json::from_slice(&text).map_err(damaged)?;
        let State { addresses, mut sorter, parser, unfinished, shift, late } = saved.state;
        if !parser.clock.is_plausible() {
            return Err(invalid("its year is out of range; move it away to start afresh"));
        }
        let changed = addresses.changed().map(String::from).collect();
        let addresses = addresses.into_inner();
        sorter.resume(BOUNDS);
        Ok(Some((Self { addresses, sorter, parser, unfinished, shift, late }, changed)))
    }

    /// Writes beside the file and then renames, so that it is whole whenever we are killed.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let (draft, mut options) = (path.with_added_extension("tmp"), File::options());
        // It quotes the log, which not everyone may read.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut file =
            BufWriter::new(options.write(true).create(true).truncate(true).open(&draft)?);
        serde_json::to_writer(&mut file, &Versioned { version: VERSION, state: self })?;
        file.into_inner()?.sync_all()?;
        fs::rename(draft, path)?;
        // Until its folder is synced, a power cut could undo the rename.
        #[cfg(unix)]
        File::open(std::path::absolute(path)?.parent().unwrap_or(path))?.sync_all()?;
        Ok(())
    }
}

/// Keeps other runs off the state until the result is dropped. The lock is on a file
/// of its own, because every save replaces the state's.
pub fn lock(path: &Path) -> io::Result<File> {
    let file = File::options().append(true).create(true).open(path.with_added_extension("lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(io::Error::other(
            "another run is using this state; stop it, or give this one a file of its own",
        )),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
