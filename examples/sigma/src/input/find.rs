//! Finds the logs that the arguments name: in folders, and in `.zip` archives.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use example_common::input::{self, Input, invalid};
use walkdir::WalkDir;

use super::{no_logs, zip};

pub struct Log {
    pub name: String,
    origin: Origin,
    /// Whether it was found in a folder or an archive, where not every file is a log.
    pub is_found: bool,
    pub is_passed_over: bool,
}

enum Origin {
    Sample,
    File(PathBuf),
    Member(zip::Member),
    /// Why it cannot be read. That is told in its turn.
    Fault(String),
}

impl std::fmt::Display for Log {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if self.name == "-" { "standard input" } else { &self.name })
    }
}

impl Log {
    fn new(name: String, origin: Origin, is_found: bool) -> Self {
        Self { name, origin, is_found, is_passed_over: false }
    }

    pub fn sample() -> Self {
        Self::new("sample.jsonl".into(), Origin::Sample, false)
    }

    pub fn file_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// Whether the only log is one that may never end.
    pub fn is_live(logs: &[Self]) -> bool {
        matches!(logs, [Self { origin: Origin::File(path), .. }] if input::is_pipe(path.as_os_str()))
    }

    /// In lower case, and without that of gzip.
    pub fn extension(&self) -> String {
        let name = self.name.to_lowercase();
        Path::new(name.trim_end_matches(".gz"))
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    pub fn open(&self) -> io::Result<Input> {
        match &self.origin {
            Origin::Sample => Ok(Box::new(&include_bytes!("../../sample.jsonl")[..])),
            Origin::File(path) => input::open(path.as_os_str()),
            Origin::Fault(cause) => Err(invalid(cause)),
            Origin::Member(member) => member.open(),
        }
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
    let (mut seen, mut logs) = (HashSet::new(), Vec::new());
    found.retain(|(path, _)| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    for (path, is_found) in found {
        let name = String::from(path.to_string_lossy());
        if !zip::is_archive(&path) {
            logs.push(Log::new(name, Origin::File(path), is_found));
            continue;
        }
        let first = logs.len();
        let listed = zip::each_member(&path, |inner, member| {
            logs.push(Log::new([&name, "/", inner].concat(), Origin::Member(member), true))
        });
        logs[first..].sort_by(|a, b| a.name.cmp(&b.name));
        if let Err(error) = listed {
            let cause = format!(
                "the zip archive cannot be read whole ({error}); repair it, or get another copy"
            );
            logs.push(Log::new(name, Origin::Fault(cause), false));
        }
    }
    no_logs::mark(&mut logs);
    Ok(logs)
}
