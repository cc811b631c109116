//! YAML as a tree with line numbers. A scalar stays as it was written, so `0x10` is not 16.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use saphyr_parser::{Event, Parser, ScalarStyle, Tag};

use crate::errors::nearest;
use crate::sigma::fault::{Result, invalid, quoted};

/// Real rules go five deep.
const MOST_DEPTH: usize = 64;
/// What a file's aliases may stand for in all, in bytes of text plus one for each node.
const MOST_ALIASED: usize = 4 << 20;

const MOST_MENDS: usize = 200;

#[derive(Clone)]
pub struct Node {
    pub line: usize,
    pub content: Rc<Content>,
    /// Whether it is a scalar that YAML reads as a number or a flag.
    pub is_typed: bool,
    /// These two count what aliases stand for.
    size: usize,
    depth: usize,
}

pub enum Content {
    Null,
    Text(String),
    List(Vec<Node>),
    /// No key is there twice. A value has the line of its key.
    Map(Vec<(String, Node)>),
}

/// A list or a map that is not yet closed.
struct Open {
    line: usize,
    anchor: usize,
    items: Vec<Node>,
}

/// Documents with nothing in them are passed over.
pub fn documents(text: &str) -> Result<Vec<Node>> {
    let first_try = parse(text);
    let (mut mended, mut result) = (text.to_owned(), first_try.clone());
    // PyYAML takes a `]` at its key's indent, which YAML forbids. So rules have them.
    for _ in 0..MOST_MENDS {
        let Err(fault) = &result else { return result };
        let start =
            mended.split_inclusive('\n').take(fault.line.saturating_sub(1)).map(str::len).sum();
        let before = mended[..start].lines().rev().find(|line| !line.trim().is_empty());
        let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
        let lacking = (before.map_or(0, indent) + 2).saturating_sub(indent(&mended[start..]));
        if !fault.cause.contains("indent") || lacking == 0 {
            break;
        }
        mended.insert_str(start, &" ".repeat(lacking));
        result = parse(&mended);
    }
    first_try
}

fn parse(text: &str) -> Result<Vec<Node>> {
    // The parser would take it for the end of the file.
    if let Some(at) = text.find('\0') {
        return invalid(text[..at].split('\n').count(), "the file holds a NUL character");
    }
    let (mut documents, mut open) = (Vec::new(), Vec::<Open>::new());
    let (mut anchors, mut aliased) = (HashMap::<usize, Node>::new(), 0);
    for event in Parser::new_from_str(text) {
        let (event, span) = event.or_else(|error| {
            invalid(error.marker().line(), format_args!("this is not valid YAML: {}", error.info()))
        })?;
        let line = span.start.line();
        let (node, anchor) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                let is_plain =
                    style == ScalarStyle::Plain && !is_tagged_as_text(tag.as_deref(), line)?;
                let is_null = is_plain && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                let is_flag = ["true", "false"].iter().any(|flag| text.eq_ignore_ascii_case(flag));
                let is_hex = text
                    .strip_prefix("0x")
                    .is_some_and(|digits| u128::from_str_radix(digits, 16).is_ok());
                let is_number = is_hex || text.parse().is_ok_and(f64::is_finite);
                let (size, is_typed) = (1 + text.len(), is_plain && (is_flag || is_number));
                let content = if is_null { Content::Null } else { Content::Text(text.into()) };
                (Node { line, content: content.into(), is_typed, size, depth: 0 }, anchor)
            }
            Event::Alias(anchor) => {
                let Some(node) = anchors.get(&anchor) else {
                    return invalid(line, "an alias stands inside what it names");
                };
                aliased += node.size;
                if aliased > MOST_ALIASED {
                    return invalid(line, "the aliases stand for more than the limit of 4 MiB");
                }
                (node.clone(), 0)
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push(Open { line, anchor, items: Vec::new() });
                check_depth(open.len(), line)?;
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { line, anchor, items }) = open.pop() else { continue };
                let (size, depth) = items.iter().fold((1, 1), |(size, depth), item| {
                    (size + item.size, depth.max(item.depth + 1))
                });
                check_depth(depth, line)?;
                let content = if event == Event::MappingEnd {
                    Content::Map(pairs(&items)?)
                } else {
                    Content::List(items)
                };
                (Node { line, content: content.into(), is_typed: false, size, depth }, anchor)
            }
            _ => continue,
        };
        if anchor > 0 {
            anchors.insert(anchor, node.clone());
        }
        match open.last_mut() {
            Some(outer) => outer.items.push(node),
            None => documents.extend((!node.is_null()).then_some(node)),
        }
    }
    Ok(documents)
}

fn check_depth(depth: usize, line: usize) -> Result<()> {
    if depth > MOST_DEPTH {
        invalid(line, format_args!("the YAML is nested more than the limit of {MOST_DEPTH} deep"))
    } else {
        Ok(())
    }
}

/// An unquoted value that begins with `!` is a tag, which is seldom what its author meant.
fn is_tagged_as_text(tag: Option<&Tag>, line: usize) -> Result<bool> {
    match tag {
        None => Ok(false),
        Some(tag) if tag.is_yaml_core_schema() && tag.suffix != "binary" => Ok(tag.suffix == "str"),
        Some(tag) => invalid(
            line,
            format_args!(
                "the YAML tag {} has no meaning here; put the value in quotes",
                quoted(&tag.suffix)
            ),
        ),
    }
}

fn pairs(items: &[Node]) -> Result<Vec<(String, Node)>> {
    let (mut pairs, mut merged, mut keys) = (Vec::new(), Vec::new(), HashSet::new());
    for [key, value] in items.as_chunks().0 {
        // Sigma's name for keywords is no name.
        let name = if key.is_null() { "" } else { key.text("a key")? };
        if !keys.insert(name) {
            return invalid(key.line, format_args!("the key {} is given twice", quoted(name)));
        } else if name == "<<" {
            merged.extend(value.items());
        } else {
            pairs.push((name.to_owned(), Node { line: key.line, ..value.clone() }));
        }
    }
    for other in merged {
        pairs.extend(
            other.map("what `<<` names")?.iter().filter(|(name, _)| keys.insert(name)).cloned(),
        );
    }
    Ok(pairs)
}

impl Node {
    pub fn is_null(&self) -> bool {
        matches!(*self.content, Content::Null)
    }

    fn mismatch<T>(&self, what: &str, wanted: &str) -> Result<T> {
        let found = match *self.content {
            Content::Null => "empty",
            Content::Text(_) => "text",
            Content::List(_) => "a list",
            Content::Map(_) => "a map",
        };
        invalid(self.line, format_args!("{what} must be {wanted}, but is {found}"))
    }

    /// `what` names the node in an error.
    pub fn text(&self, what: &str) -> Result<&str> {
        if let Content::Text(text) = &*self.content {
            Ok(text)
        } else {
            self.mismatch(what, "text")
        }
    }

    pub fn flag(&self, what: &str) -> Result<bool> {
        match &*self.text(what)?.to_ascii_lowercase() {
            "true" | "yes" => Ok(true),
            "false" | "no" => Ok(false),
            _ => invalid(self.line, format_args!("{what} must be `true` or `false`")),
        }
    }

    pub fn map(&self, what: &str) -> Result<&[(String, Node)]> {
        if let Content::Map(pairs) = &*self.content {
            Ok(pairs)
        } else {
            self.mismatch(what, "a map")
        }
    }

    /// The members of a list, or else the node itself.
    pub fn items(&self) -> &[Node] {
        if let Content::List(items) = &*self.content { items } else { std::slice::from_ref(self) }
    }

    /// A key's value, unless that is empty.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Content::Map(pairs) = &*self.content else { return None };
        pairs.iter().find(|(name, value)| name == key && !value.is_null()).map(|(_, value)| value)
    }

    pub fn require(&self, key: &str) -> Result<&Node> {
        self.get(key).map_or_else(|| invalid(self.line, format_args!("`{key}` is missing")), Ok)
    }

    /// Empty if the key is missing.
    pub fn text_of(&self, key: &str) -> Result<&str> {
        self.get(key).map_or(Ok(""), |value| value.text(&format!("`{key}`")))
    }

    pub fn flag_of(&self, key: &str) -> Result<bool> {
        self.get(key).map_or(Ok(false), |value| value.flag(&format!("`{key}`")))
    }

    /// A lone text counts as a list of one.
    pub fn texts_of(&self, key: &str) -> Result<Vec<String>> {
        let items = self.get(key).map_or(&[][..], Node::items);
        items.iter().map(|item| Ok(item.text(&format!("each of `{key}`"))?.to_owned())).collect()
    }

    /// A copy in which each text is changed, but no key.
    pub fn with_texts(&self, change: &dyn Fn(&str) -> String) -> Self {
        let content = match &*self.content {
            Content::Null => Content::Null,
            Content::Text(text) => Content::Text(change(text)),
            Content::List(items) => {
                Content::List(items.iter().map(|item| item.with_texts(change)).collect())
            }
            Content::Map(pairs) => Content::Map(
                pairs.iter().map(|(key, value)| (key.clone(), value.with_texts(change))).collect(),
            ),
        };
        Self { content: content.into(), ..*self }
    }

    /// Refuses a map with any other key, which would otherwise be ignored in silence.
    pub fn only(&self, what: &str, known: &[&str]) -> Result<()> {
        let Some((key, value)) = self.map(what)?.iter().find(|(key, _)| !known.contains(&&**key))
        else {
            return Ok(());
        };
        let hint = match nearest(key, known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("it takes `{}`", known.join("`, `")),
        };
        invalid(value.line, format_args!("{what} has no key {}; {hint}", quoted(key)))
    }
}
