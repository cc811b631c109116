//! `--state`: the devices, and the lines that may not have been printed yet.
//!
//! It is a stored format, in JSON. Version 2 is `{"version": 2, "devices": SNAPSHOT, "lines": [TEXT]}`.
//! Version 1 is the bare snapshot of a `Keyed<String, _>`, whose clock began at zero.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant, UNIX_EPOCH};

use episode_runtime::{Key, Keyed, Restored};
use example_common::input::{about, invalid};
use example_common::saved;
use serde_json::{Value, json};

use crate::{Fault, date, print};

/// With no alert to store, it saves this often.
const BETWEEN_SAVES: Duration = Duration::from_secs(1);

type Devices = Keyed<Key, Fault>;

pub struct State<'a> {
    path: &'a Path,
    saved_at: Instant,
    /// Whether the file has lines that have been printed since.
    has_lines: bool,
    _lock: File,
}

impl<'a> State<'a> {
    /// Prints what the last run may not have, and closes the alerts that a change of the rules would
    /// leave open for ever.
    pub fn open(path: &'a Path) -> io::Result<(Self, Devices)> {
        let about = about(path.as_os_str());
        let lock = saved::lock(path).map_err(&about)?;
        let mut state = Self { path, saved_at: Instant::now(), has_lines: false, _lock: lock };
        let (devices, lines) = match saved::read(path).map_err(&about)? {
            None => (Devices::new(), Vec::new()),
            Some(text) => {
                let written =
                    path.metadata()?.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
                parse(&text, written).map_err(|error| {
                    about(invalid(format!(
                        "not a saved state ({error}); move it away to start afresh"
                    )))
                })?
            }
        };
        state.deliver(&devices, lines, true)?;
        Ok((state, devices))
    }

    /// Stores the lines before it prints them. So after a crash a line may come twice, but the state
    /// knows of every alert that has been printed, and none that it has given is lost.
    pub fn deliver(
        &mut self,
        devices: &Devices,
        lines: Vec<String>,
        is_last: bool,
    ) -> io::Result<()> {
        if !lines.is_empty() {
            self.save(devices, &lines)?;
            print(lines)?;
        } else if self.has_lines || self.saved_at.elapsed() >= BETWEEN_SAVES {
            return self.save(devices, &[]);
        }
        if is_last { self.save(devices, &[]) } else { Ok(()) }
    }

    fn save(&mut self, devices: &Devices, lines: &[String]) -> io::Result<()> {
        (self.saved_at, self.has_lines) = (Instant::now(), !lines.is_empty());
        let state = json!({ "version": 2, "devices": devices, "lines": lines });
        saved::replace(self.path, |file| Ok(serde_json::to_writer(file, &state)?))
            .map_err(about(self.path.as_os_str()))
    }
}

fn parse(
    text: &[u8],
    written: Duration,
) -> Result<(Devices, Vec<String>), Box<dyn std::error::Error>> {
    let mut state: Value = serde_json::from_slice(text)?;
    if state.is_array() {
        state = from_version_1(state, written).ok_or("it has no clock or no devices")?;
    } else if state["version"] != 2 {
        return Err(
            format!("its version is {}, and this program reads 1 and 2", state["version"]).into()
        );
    }
    let restored: Restored<Devices> = serde_json::from_value(state["devices"].take())?;
    let mut lines: Vec<String> = serde_json::from_value(state["lines"].take())?;
    let mut open = Vec::from_iter(
        restored.unresolved().map(|(device, rule)| (device.to_string(), rule.to_owned())),
    );
    open.sort();
    let devices = restored.into_inner();
    lines.extend(open.iter().map(|(device, rule)| {
        let (time, device, rule) =
            (date(devices.now()), device.escape_debug(), rule.escape_debug());
        format!("{time}  Closed  {device}  since the rule {rule} has changed")
    }));
    Ok((devices, lines))
}

/// A snapshot holds only ages beside its clock, so it moves to another epoch with that clock. The
/// clock stood at about the time at which the file was written.
fn from_version_1(mut snapshot: Value, written: Duration) -> Option<Value> {
    let clock = snapshot.pointer_mut("/4/0/0")?;
    *clock = clock.as_u64().unwrap_or(0).max(written.as_nanos() as u64).into();
    for device in snapshot.pointer_mut("/4/2")?.as_array_mut()? {
        let name = device.get_mut(0)?;
        *name = serde_json::to_value(Key::of(name.as_str()?)).ok()?;
    }
    Some(json!({ "version": 2, "devices": snapshot, "lines": [] }))
}
