//! An alert as it is printed.

use chrono::DateTime;
use episode_runtime::{Episodes, Key, KeyPart, Trace};

use crate::rules::Rule;

#[derive(serde::Serialize)]
pub struct Alert {
    rule: &'static str,
    time: String,
    key: String,
    lines: Vec<u64>,
}

impl Alert {
    pub fn new<Note>(key: &Key, trace: &Trace<Rule, Note>, line_of: impl Fn(&Note) -> u64) -> Self {
        let (alert, key_text) = (trace.alert(), key.to_string());
        Self {
            rule: alert.episode().episode_name(),
            time: (DateTime::UNIX_EPOCH + alert.time()).format("%F %T%.3f").to_string(),
            key: if host(key).is_empty() { key_text.replacen(", ", "", 1) } else { key_text },
            lines: trace.steps().map(|(_, note)| line_of(note)).collect(),
        }
    }
}

/// Every rule's key begins with it.
pub fn host(key: &Key) -> &str {
    if let Some(KeyPart::Text(host)) = key.parts().next() { host } else { "" }
}
