//! What `--state` keeps from one run to the next.

use std::io;
use std::path::Path;
use std::time::Duration;

use episode_runtime::Restored;
use example_common::input::invalid;
use example_common::order::Sorter;
use example_common::saved;
use serde::{Deserialize, Serialize};

use crate::log::Parser;
use crate::watch::{Addresses, BOUNDS, Record};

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
        let Some(text) = saved::read(path)? else { return Ok(None) };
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

    pub fn save(&self, path: &Path) -> io::Result<()> {
        saved::replace(path, |file| {
            Ok(serde_json::to_writer(file, &Versioned { version: VERSION, state: self })?)
        })
    }
}
