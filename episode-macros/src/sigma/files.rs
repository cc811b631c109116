//! Finding and reading the files of rules.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use syn::LitStr;

use super::fault::{Result, invalid};
use super::options::Options;
use crate::errors::refuse;

pub struct File {
    /// The path as it follows from the attribute.
    pub path: String,
    /// Below the folder that the attribute names, so that it stays the same if that moves.
    pub short_path: String,
    pub absolute: PathBuf,
}

pub struct Files {
    /// In the order of their paths.
    pub rules: Vec<File>,
    pub pipelines: Vec<File>,
    /// The folders in which Cargo would not see a new file.
    pub unwatched: Vec<String>,
}

pub fn find(options: &Options) -> syn::Result<Files> {
    let base = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let mut paths = options.rules.iter().chain(&options.pipelines);
    if let (None, Some(path)) = (&base, paths.find(|path| Path::new(&path.value()).is_relative())) {
        return refuse(
            path,
            "a relative path starts from `CARGO_MANIFEST_DIR`, which is not set; set that variable, or write an absolute path",
        );
    }
    let base = base.unwrap_or_default();
    let (mut finder, mut unwatched) = (Finder::default(), Vec::new());
    let mut search = |path: &LitStr, finder: &mut Finder| {
        let absolute = base.join(path.value());
        unwatched
            .extend((absolute.is_dir() && !is_watched(&absolute, &base)).then(|| path.value()));
        let short_path = absolute.file_name().filter(|_| absolute.is_file()).unwrap_or_default();
        let file =
            File { path: path.value(), short_path: short_path.to_string_lossy().into(), absolute };
        finder.visit(file).or_else(|(path_at_fault, error)| {
            let hint = if Path::new(&path_at_fault).is_relative() {
                "; a path starts from the folder of Cargo.toml"
            } else {
                ""
            };
            refuse(path, format_args!("cannot read `{path_at_fault}`: {error}{hint}"))
        })
    };
    // First, so that a pipeline among the rules is not taken for one.
    for path in &options.pipelines {
        if base.join(path.value()).is_dir() {
            return refuse(path, "a pipeline is one file, and this is a folder");
        }
        search(path, &mut finder)?;
    }
    let pipelines = std::mem::take(&mut finder.found);
    options.rules.iter().try_for_each(|path| search(path, &mut finder))?;
    finder.found.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(Files { rules: finder.found, pipelines, unwatched })
}

#[derive(Default)]
struct Finder {
    /// Links may lead to one place twice, or in a circle.
    seen: HashSet<PathBuf>,
    found: Vec<File>,
}

impl Finder {
    fn visit(&mut self, place: File) -> std::result::Result<(), (String, io::Error)> {
        let failed = |error| (place.path.clone(), error);
        if !self.seen.insert(place.absolute.canonicalize().map_err(failed)?) {
            return Ok(());
        } else if !place.absolute.is_dir() {
            self.found.push(place);
            return Ok(());
        }
        let entries = fs::read_dir(&place.absolute)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(failed)?;
        entries.sort();
        for absolute in entries {
            let name = absolute.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let extension = absolute.extension().unwrap_or_default().to_ascii_lowercase();
            // Hidden folders, such as `.github`, hold YAML that is no rule.
            if !name.starts_with('.')
                && (absolute.is_dir() || extension == "yml" || extension == "yaml")
            {
                let join = |folder: &str| match folder {
                    "" => name.clone(),
                    _ => format!("{}/{name}", folder.trim_end_matches(['/', '\\'])),
                };
                self.visit(File {
                    path: join(&place.path),
                    short_path: join(&place.short_path),
                    absolute,
                })?;
            }
        }
        Ok(())
    }
}

/// Whether a new file in `folder` makes Cargo run the crate's build script, and so build it again.
fn is_watched(folder: &Path, base: &Path) -> bool {
    let Some(out) = env::var_os("OUT_DIR") else { return false };
    // Cargo keeps what the script printed here. If that changes, the script is trusted.
    let Ok(printed) = fs::read_to_string(Path::new(&out).with_file_name("output")) else {
        return true;
    };
    let mut watched = Vec::from_iter(
        printed
            .lines()
            .filter_map(|line| Some(base.join(line.split_once(":rerun-if-changed=")?.1))),
    );
    // A script that names nothing watches its whole package.
    watched.extend((!printed.contains(":rerun-if-")).then(|| base.to_owned()));
    let folder = folder.canonicalize().unwrap_or_default();
    watched.iter().filter_map(|path| path.canonicalize().ok()).any(|path| folder.starts_with(path))
}

impl File {
    pub fn text(&self) -> Result<String> {
        let bytes = fs::read(&self.absolute)
            .or_else(|error| invalid(1, format_args!("cannot read the file: {error}")))?;
        let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
            let (units, odd) = bytes.as_chunks();
            let text = String::from_utf16(&Vec::from_iter(units.iter().copied().map(unit)))
                .ok()
                .filter(|_| odd.is_empty());
            text.map_or_else(|| invalid(1, "the file is not valid UTF-16"), Ok)
        };
        match &bytes[..] {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
                str::from_utf8(rest).map(str::to_owned).or_else(|error| {
                    let line = rest[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
                    invalid(line, "the file is not UTF-8; save it in that encoding")
                })
            }
        }
    }

    /// Whether `skip` names this file, or a folder that it is in.
    pub fn is_named_by(&self, skip: &str) -> bool {
        let words = |path: &str| {
            format!("/{}/", path.replace('\\', "/").trim_start_matches("./").trim_matches('/'))
        };
        words(&self.path).contains(&words(skip))
    }
}
