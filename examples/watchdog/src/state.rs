//! `--state`: the devices, as a snapshot in JSON.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use episode_runtime::Restored;
use example_common::input::{about, invalid};
use example_common::saved;
use tokio::time::Instant;

use crate::Devices;

/// A crash loses the lines of at most this long.
const BETWEEN_SAVES: Duration = Duration::from_secs(1);

pub struct State<'a> {
    path: &'a Path,
    /// When the lines that have come since the last save must be saved.
    save_at: Option<Instant>,
    _lock: File,
}

impl<'a> State<'a> {
    /// Also closes the alerts that a change of the rules would leave open for ever.
    pub fn open(path: &'a Path, out: &mut impl Write) -> io::Result<(Self, Devices)> {
        let about = about(path.as_os_str());
        let mut state = Self { path, save_at: None, _lock: saved::lock(path).map_err(&about)? };
        let mut devices = Devices::new();
        if let Some(text) = saved::read(path).map_err(&about)? {
            let damaged = |error| {
                about(invalid(format!("not a saved state ({error}); move it away to start afresh")))
            };
            let restored: Restored<Devices> = serde_json::from_slice(&text).map_err(damaged)?;
            let mut open = Vec::from_iter(
                restored.unresolved().map(|(device, rule)| (device.clone(), rule.to_owned())),
            );
            open.sort();
            devices = restored.into_inner();
            for (device, rule) in open {
                let time = devices.now().as_secs_f64();
                let device = device.escape_debug();
                let rule = rule.escape_debug();
                writeln!(out, "{time:.1}s  Closed  {device}  since the rule {rule} has changed")?;
            }
        }
        state.save(&devices)?;
        Ok((state, devices))
    }

    pub fn save_at(&self) -> Option<Instant> {
        self.save_at
    }

    /// Saves at once after an alert, so that a crash does not repeat it, and soon after a line.
    pub fn follow(&mut self, devices: &Devices, had_line: bool, had_alert: bool) -> io::Result<()> {
        self.save_at = self.save_at.or_else(|| had_line.then(|| Instant::now() + BETWEEN_SAVES));
        if had_alert || self.save_at.is_some_and(|own| own <= Instant::now()) {
            self.save(devices)
        } else {
            Ok(())
        }
    }

    pub fn save(&mut self, devices: &Devices) -> io::Result<()> {
        self.save_at = None;
        saved::replace(self.path, |file| Ok(serde_json::to_writer(file, devices)?))
            .map_err(about(self.path.as_os_str()))
    }
}
