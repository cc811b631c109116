//! All the documents of all the files, and how they name each other.

use std::collections::HashMap;

use crate::sigma::fault::{Fault, Result, inexact, invalid, quoted};
use crate::sigma::files::File;
use crate::sigma::options::Options;
use crate::sigma::read::{Node, documents};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Detection,
    Correlation,
    Filter,
}

pub struct Document<'a> {
    pub file: &'a File,
    pub node: Node,
    pub role: Role,
    /// Why it is never taken, and never checked.
    pub dismissal: Option<&'static str>,
}

#[derive(Default)]
pub struct Documents<'a> {
    pub all: Vec<Document<'a>>,
    /// The files that have none that could be used.
    pub unreadable: Vec<(&'a File, Fault)>,
    /// By `name`, by `id` and by `title`.
    named: [HashMap<String, Vec<usize>>; 3],
}

fn read(file: &File) -> Result<Vec<Node>> {
    let nodes = documents(&file.text()?)?;
    match nodes.iter().find_map(|node| node.get("action")) {
        Some(action) => inexact(
            action.line,
            "its documents are joined by `action`, which Sigma 2 no longer has",
        ),
        None => Ok(nodes),
    }
}

impl<'a> Documents<'a> {
    pub fn read(files: &'a [File], options: &Options) -> Self {
        let (mut found, skip) =
            (Self::default(), Vec::from_iter(options.skip.iter().map(syn::LitStr::value)));
        for file in files {
            let is_skipped = skip.iter().any(|path| file.is_named_by(path));
            match read(file) {
                Ok(nodes) => {
                    nodes.into_iter().for_each(|node| found.add(file, node, &skip, is_skipped))
                }
                Err(fault) => found.unreadable.extend((!is_skipped).then_some((file, fault))),
            }
        }
        found
    }

    fn add(&mut self, file: &'a File, node: Node, skip: &[String], is_skipped: bool) {
        let text = |key| node.text_of(key).unwrap_or_default().trim();
        let role = [("correlation", Role::Correlation), ("filter", Role::Filter)].into_iter();
        let role = role
            .filter(|_| node.get("detection").is_none())
            .find(|(key, _)| node.get(key).is_some());
        let role = role.map_or(Role::Detection, |(_, role)| role);
        let mut dismissal = ["deprecated", "unsupported"]
            .into_iter()
            .find(|word| text("status").eq_ignore_ascii_case(word));
        if is_skipped || skip.iter().any(|id| !id.is_empty() && id.eq_ignore_ascii_case(text("id")))
        {
            dismissal = dismissal.or(Some("skipped"));
        }
        for (named, key) in
            self.named.iter_mut().zip(["name", "id", "title"]).filter(|_| role != Role::Filter)
        {
            named.entry(text(key).to_owned()).or_default().push(self.all.len());
        }
        self.all.push(Document { file, node, role, dismissal });
    }

    /// The rules that have `reference` as their name, else as their id, else as their title.
    pub fn named(&self, reference: &str) -> &[usize] {
        let found = self.named.iter().find_map(|named| {
            named.get(reference).or_else(|| named.get(&reference.to_ascii_lowercase()))
        });
        found.filter(|_| !reference.is_empty()).map_or(&[], Vec::as_slice)
    }

    /// The one rule that `reference` means in `file`. Among namesakes, one of that file comes
    /// first, and then one that is not dismissed.
    pub fn resolve(&self, reference: &str, file: &File, line: usize) -> Result<usize> {
        let distance = |&rule: &usize| {
            (self.all[rule].file.path != file.path, self.all[rule].dismissal.is_some())
        };
        let all = self.named(reference);
        let nearest = all.iter().map(distance).min();
        match Vec::from_iter(all.iter().filter(|rule| Some(distance(rule)) == nearest))[..] {
            [] => invalid(
                line,
                format_args!("no rule has the name, id or title {}", quoted(reference)),
            ),
            [&rule] => Ok(rule),
            [&a, &b, ..] => {
                let [a, b] = [a, b].map(|rule| &self.all[rule].file.path);
                invalid(
                    line,
                    format_args!(
                        "{} could be the rule in {a} or the one in {b}",
                        quoted(reference)
                    ),
                )
            }
        }
    }
}
