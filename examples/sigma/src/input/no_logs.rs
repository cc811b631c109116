//! The one rule for the files of a folder or an archive: **only a file whose name shows that it is no log is passed over.**

use std::collections::HashSet;

use super::Log;

const STEMS: &[&str] = &[
    "readme",
    "license",
    "licence",
    "changelog",
    "manifest",
    "digest",
    "md5sums",
    "sha1sums",
    "sha256sums",
    "checksums",
];
const NAMES: &[&str] =
    &[".ds_store", ".gitignore", ".gitattributes", ".gitkeep", "thumbs.db", "desktop.ini"];
const EXTENSIONS: &[&str] = &[
    "md", "rst", "pdf", "docx", "pptx", "odt", "png", "jpg", "jpeg", "gif", "yml", "yaml", "ps1",
    "py", "sh", "bat", "exe", "dll", "md5", "sha1", "sha256", "sig",
];
/// The last four are KAPE's reports.
const PARTS: &[&str] = &[
    "cloudtrail-digest",
    "-manifest.",
    "_manifest.",
    "_consolelog.txt",
    "_copylog.csv",
    "_skiplog.csv",
    "_kape.cli",
];
/// A real log could have some of these names, so they count only beside the first, which is Velociraptor's.
const OF_A_COLLECTION: &[&str] = &[
    "collection_context.json",
    "client_info.json",
    "log.json",
    "requests.json",
    "uploads.json",
    "metadata.json",
];
const COLLECTED_FILES: &[&str] =
    &["all file metadata.json", "all matches metadata.json", "%2fuploads.json", ".json.index"];

fn folder(log: &Log) -> &str {
    &log.name[..log.name.len() - log.file_name().len()]
}

pub fn mark(logs: &mut [Log]) {
    let collections = logs.iter().filter(|log| log.file_name() == OF_A_COLLECTION[0]);
    let collections = HashSet::<String>::from_iter(collections.map(|log| folder(log).into()));
    for log in logs.iter_mut().filter(|log| log.is_found) {
        let (name, extension) = (log.file_name().to_lowercase(), log.extension());
        let stem = name
            .split('.')
            .next()
            .unwrap_or_default()
            .trim_end_matches(|letter: char| letter.is_ascii_digit());
        // What a Mac adds has the names of the real files, and none of their content.
        let is_no_log = name.starts_with("._")
            || NAMES.contains(&&*name)
            || EXTENSIONS.contains(&&*extension)
            || COLLECTED_FILES.iter().any(|end| name.ends_with(end))
            || collections.contains(folder(log)) && OF_A_COLLECTION.contains(&&*name)
            || !matches!(&*extension, "evtx" | "jsonl" | "ndjson" | "log")
                && (STEMS.contains(&stem) || PARTS.iter().any(|part| name.contains(part)));
        log.is_passed_over = is_no_log;
    }
}
