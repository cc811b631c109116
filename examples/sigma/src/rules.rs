//! The rules, and which of them are shown.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use episode_runtime::{Episodes, Rule, Sigma, sigma};

use crate::options::{LEVELS, Options};
use crate::output::printable;
use crate::summary::say;
use example_common::input::{self as bytes, about, invalid};

#[sigma(
    rules = env!("RULES"),
    source = any,
    lenient = true,
    keep = [
        "Channel", "EventID", "Image", "NewProcessName", "process.executable",
        // `HOSTS` and `TIMES`.
        "Computer", "host.name", "hostname", "Hostname", "host",
        "TimeCreated_SystemTime", "@timestamp", "TimeCreated", "EventTime", "eventTime", "timestamp", "Timestamp",
        "time", "ts", "_time", "TimeGenerated", "CreationTime", "createdDateTime", "published", "SystemTime", "UtcTime",
    ],
)]
pub enum Threat {}

pub const HOSTS: &[&str] = &["Computer", "host.name", "hostname", "Hostname", "host"];
/// Sysmon's `UtcTime` comes last, because it can be days off after a suspend.
#[rustfmt::skip]
pub const TIMES: &[&str] = &[
    "TimeCreated_SystemTime", "@timestamp", "TimeCreated", "EventTime", "eventTime", "timestamp", "Timestamp",
    "time", "ts", "_time", "TimeGenerated", "CreationTime", "createdDateTime", "published", "SystemTime", "UtcTime",
];

/// A rule that states no level has the lowest.
pub fn rank(level: &str) -> usize {
    LEVELS.iter().position(|own| own.eq_ignore_ascii_case(level)).unwrap_or(0)
}

/// By variant, whether its alerts are shown.
pub fn shown(options: &Options) -> io::Result<Vec<bool>> {
    let least = options.level.as_deref().map_or(0, rank);
    let rules = Vec::from_iter(Threat::EPISODES.iter().map(|threat| threat.rule()));
    let mut shown = Vec::from_iter(rules.iter().map(|rule| rank(rule.level()) >= least));
    for argument in &options.exclude {
        let mut ids = argument.clone();
        if Path::new(argument).exists() {
            let text = bytes::open(argument.as_ref()).and_then(io::read_to_string);
            ids = text.map_err(about(argument.as_ref()))?;
        }
        let lines = ids.split(['\n', '\r']).filter_map(|line| line.split('#').next());
        for id in lines.flat_map(|line| line.split([',', ' ', '\t'])).filter(|id| !id.is_empty()) {
            let is_named = |(rule, _): &(&&Rule, &mut bool)| rule.id().eq_ignore_ascii_case(id);
            if rules
                .iter()
                .zip(&mut shown)
                .filter(is_named)
                .map(|(_, shown)| *shown = false)
                .count()
                == 0
            {
                say(format_args!(
                    "warning: `--exclude` names {id:?}, which is neither a file nor a rule's id"
                ));
            }
        }
    }
    if !shown.contains(&true) {
        return Err(invalid("`--level` and `--exclude` leave no rule"));
    }
    Ok(shown)
}

/// One line for each rule, with tabs between the columns.
pub fn list() -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    let mut line = |cells: &[&str]| {
        writeln!(out, "{}", Vec::from_iter(cells.iter().map(|cell| printable(cell))).join("\t"))
    };
    for rule in Threat::EPISODES.iter().map(|threat| threat.rule()) {
        line(&["compiled", rule.path(), rule.id(), rule.level(), rule.title()])?;
    }
    Threat::LEFT_OUT.iter().try_for_each(|(path, reason)| line(&["left out", path, reason]))?;
    out.flush()?;
    say(format_args!(
        "{} rules are compiled, and {} are left out",
        Threat::EPISODES.len(),
        Threat::LEFT_OUT.len()
    ));
    Ok(())
}
