//! What a rule says of itself, and of the log that it is for.

use std::fmt;

use super::yaml::{Content, Node};
use crate::errors::nearest;
use crate::sigma::fault::{Result, invalid, quoted};

/// Both lowest first.
pub const LEVELS: [&str; 5] = ["informational", "low", "medium", "high", "critical"];
pub const STATUSES: [&str; 3] = ["experimental", "test", "stable"];

#[derive(Clone)]
pub struct About {
    pub id: String,
    pub name: String,
    pub title: String,
    pub author: String,
    pub description: String,
    pub level: Option<usize>,
    pub status: Option<usize>,
    pub tags: Vec<String>,
    pub references: Vec<String>,
    pub false_positives: Vec<String>,
}

impl About {
    pub fn read(rule: &Node) -> Result<Self> {
        let text = |key| Ok(rule.text_of(key)?.trim().to_owned());
        let rank = |key, words: &[&str]| {
            let Some(value) = rule.get(key) else { return Ok(None) };
            let word = rule.text_of(key)?;
            match words.iter().position(|known| known.eq_ignore_ascii_case(word)) {
                None => invalid(
                    value.line,
                    format_args!(
                        "{} is no {key}; write one of `{}`",
                        quoted(word),
                        words.join("`, `")
                    ),
                ),
                rank => Ok(rank),
            }
        };
        rule.require("title")?;
        Ok(Self {
            id: text("id")?,
            name: text("name")?,
            title: text("title")?,
            author: prose(rule.get("author")).join(", "),
            description: text("description")?,
            level: rank("level", &LEVELS)?,
            status: rank("status", &STATUSES)?,
            tags: rule.texts_of("tags")?,
            references: prose(rule.get("references")),
            false_positives: prose(rule.get("falsepositives")),
        })
    }
}

/// Lines for people. One with a colon in it is a map to YAML, and is put together again.
fn prose(node: Option<&Node>) -> Vec<String> {
    match node.map(|node| &*node.content) {
        None | Some(Content::Null) => Vec::new(),
        Some(Content::Text(text)) => vec![text.trim().to_owned()],
        Some(Content::List(items)) => items.iter().flat_map(|item| prose(Some(item))).collect(),
        Some(Content::Map(pairs)) => pairs
            .iter()
            .map(|(key, value)| format!("{key}: {}", prose(Some(value)).join(", ")))
            .collect(),
    }
}

/// In lower case, and empty where it asks for nothing.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LogSource {
    pub product: String,
    pub category: String,
    pub service: String,
}

impl LogSource {
    pub fn of(rule: &Node) -> Result<Self> {
        let node = rule.require("logsource")?;
        // Any other key is for people, unless it looks like a slip that would widen the source.
        let parts = ["category", "product", "service"];
        for (key, value) in node.map("`logsource`")? {
            if let Some(near) =
                nearest(key, parts).filter(|near| near != key && node.get(near).is_none())
            {
                return invalid(
                    value.line,
                    format_args!("`logsource` has no key {}; did you mean `{near}`?", quoted(key)),
                );
            }
        }
        let source = Self::read(node)?;
        if source == Self::default() {
            return invalid(
                node.line,
                "`logsource` needs a `category`, a `product` or a `service`",
            );
        }
        Ok(source)
    }

    pub fn read(node: &Node) -> Result<Self> {
        let part = |key| Ok(node.text_of(key)?.to_ascii_lowercase());
        Ok(Self {
            product: part("product")?,
            category: part("category")?,
            service: part("service")?,
        })
    }

    pub fn parts(&self) -> [&str; 3] {
        [&self.product, &self.category, &self.service]
    }

    pub fn is_windows(&self) -> bool {
        self.product == "windows"
    }

    /// Whether it asks for nothing that `other` lacks.
    pub fn covers(&self, other: &Self) -> bool {
        self.parts()
            .into_iter()
            .zip(other.parts())
            .all(|(asked, other)| asked.is_empty() || asked == other)
    }
}

/// As the attribute spells it.
impl fmt::Display for LogSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = ["product", "category", "service"]
            .into_iter()
            .zip(self.parts())
            .filter(|(_, value)| !value.is_empty());
        f.write_str(
            &Vec::from_iter(parts.map(|(name, value)| format!("{name} = {value:?}"))).join(", "),
        )
    }
}
