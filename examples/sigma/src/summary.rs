//! All that goes to standard error: warnings, progress and the summary.

use std::cmp::Reverse;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use episode_runtime::{Episodes, Sigma};

use crate::options::LEVELS;
use crate::output::printable;
use crate::rules::{Threat, rank};

const MOST_FREQUENT: usize = 10;
const BETWEEN_UPDATES: Duration = Duration::from_millis(200);

/// If standard error is closed, there is nobody to tell.
fn put(text: impl Display) {
    _ = io::stderr().write_all(text.to_string().as_bytes());
}

pub fn say(message: impl Display) {
    put(format_args!("sigma: {}\n", printable(&message.to_string())));
}

#[derive(Default)]
pub struct Summary {
    pub logs: usize,
    pub records: u64,
    pub bad: u64,
    pub damaged: u64,
    pub timeless: u64,
    pub too_late: u64,
    /// By variant.
    alerts: Vec<u64>,
    /// There is none unless standard error is a terminal.
    next_update: Option<Instant>,
    shows_progress: bool,
}

impl Summary {
    pub fn new() -> Self {
        let next_update = io::stderr().is_terminal().then(|| Instant::now() + BETWEEN_UPDATES);
        Self { alerts: vec![0; Threat::EPISODES.len()], next_update, ..Self::default() }
    }

    pub fn count(&mut self, threat: Threat) {
        self.alerts[threat as usize] += 1;
    }

    pub fn alerts(&self) -> u64 {
        self.alerts.iter().sum()
    }

    pub fn show_progress(&mut self, of_logs: usize) {
        if self.next_update.is_some_and(|next| Instant::now() >= next) {
            let (log, records, alerts) = (of_logs.min(self.logs + 1), self.records, self.alerts());
            put(format_args!(
                "\r\x1b[Kfile {log} of {of_logs}: {records} records, {alerts} alerts"
            ));
            (self.next_update, self.shows_progress) =
                (Some(Instant::now() + BETWEEN_UPDATES), true);
        }
    }

    /// Before anything else is written to the terminal.
    pub fn hide_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            put("\r\x1b[K");
        }
    }

    pub fn print(&self) {
        let Self { logs, records, bad, damaged, timeless, too_late, .. } = self;
        say(format_args!(
            "{} alerts from {records} records in {logs} files: {bad} unreadable, {damaged} damaged places, {timeless} with no time, {too_late} too late",
            self.alerts()
        ));
        if let left_out @ 1.. = Threat::LEFT_OUT.len() {
            say(format_args!("{left_out} rules are left out, and `--rules` says why"));
        }
        let counts = Threat::EPISODES.iter().zip(&self.alerts).filter(|own| *own.1 > 0);
        let mut counts = Vec::from_iter(counts.map(|(threat, &count)| (count, threat.rule())));
        if self.next_update.is_none() || counts.is_empty() {
            return;
        }
        put("\nAlerts by level\n");
        for (own, level) in LEVELS.iter().enumerate().rev() {
            let of_level = counts.iter().filter(|(_, rule)| rank(rule.level()) == own);
            put(format_args!("{:>10}  {level}\n", of_level.map(|(count, _)| count).sum::<u64>()));
        }
        put("\nThe most frequent rules\n");
        counts.sort_by_key(|&(count, _)| Reverse(count));
        for (count, rule) in counts.iter().take(MOST_FREQUENT) {
            put(format_args!("{count:>10}  {:<13}  {}\n", rule.level(), printable(rule.title())));
        }
    }
}
