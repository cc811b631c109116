//! A detection rule with its filters and the pipeline applied.

use std::collections::BTreeSet;

use super::channels;
use super::documents::{Document, Documents, Role};
use crate::sigma::fault::{Fault, Kind, Result, inexact, invalid};
use crate::sigma::options::Source;
use crate::sigma::pipeline::{Pipeline, Subject};
use crate::sigma::read::{self, LogSource, Logic, Node, final_name};

pub struct Detection {
    pub source: LogSource,
    /// Whether it chooses its Windows events itself.
    pub tests_channel: bool,
    /// Whether it is written for Hayabusa, in which some names mean other fields.
    pub has_aliases: bool,
    pub logic: Logic,
}

pub struct Filter<'a> {
    document: &'a Document<'a>,
    detection: Result<read::Detection>,
    source: LogSource,
    /// `None` for any.
    rules: Option<Vec<usize>>,
}

impl<'a> Filter<'a> {
    pub fn read(document: &'a Document<'a>, documents: &Documents<'_>) -> Result<Self> {
        let (body, source) = (document.node.require("filter")?, LogSource::of(&document.node)?);
        let (names, line) = (body.texts_of("rules")?, body.get("rules").unwrap_or(body).line);
        if body.get("rules").is_none() {
            return invalid(line, "a filter needs `rules`: a list of ids or names, or `any`");
        }
        // If it is only inexact, that is told of each rule that it applies to.
        let detection = read::Detection::read(body, &["rules"]);
        if let Err(fault) = detection.clone().and_then(|detection| detection.logic(false))
            && fault.is_invalid()
        {
            return Err(fault);
        }
        let is_for_any =
            names.len() < 2 && names.iter().all(|only| only.eq_ignore_ascii_case("any"));
        let rules = (!is_for_any)
            .then(|| Vec::from_iter(names.iter().flat_map(|name| documents.named(name)).copied()));
        let is_covered = |&rule: &usize| {
            let Document { node, role, .. } = &documents.all[rule];
            *role == Role::Detection
                && LogSource::of(node).is_ok_and(|of_rule| source.covers(&of_rule))
        };
        if rules.as_ref().is_some_and(|rules| !rules.iter().any(is_covered)) {
            return inexact(
                line,
                "this filter names no detection rule of its log source, so it does nothing",
            );
        }
        Ok(Self { document, detection, source, rules })
    }

    pub fn warning(&self) -> Option<String> {
        self.detection.as_ref().is_ok_and(|detection| !detection.has_not()).then(|| format!(
            "{}:{}: the filter's condition has no `not`, so it keeps just the events that it seems to drop",
            self.document.file.path, self.document.node.line,
        ))
    }
}

impl Source {
    pub fn takes(&self, source: &LogSource) -> bool {
        match self {
            Self::Unstated | Self::Any => true,
            Self::Windows => source.is_windows(),
            Self::Fixed(given) => {
                // Some records say what the caller has left open.
                let mut widest = given.clone();
                let is_sysmon = channels::of_sysmon().any(|(name, _)| name == source.category);
                if given.product == "linux" && given.parts()[1..] == [""; 2] && is_sysmon {
                    widest.category.clone_from(&source.category);
                } else if given.product == "zeek"
                    && given.service.is_empty()
                    && source.product == "zeek"
                {
                    widest.service.clone_from(&source.service);
                }
                source.covers(&widest)
            }
        }
    }
}

/// A rule after the pipeline, which also renames `names`.
pub fn transform<'a>(
    node: &'a Node,
    filters: Vec<read::Detection>,
    names: &[&str],
    pipeline: &Pipeline,
) -> Result<Subject<'a>> {
    let mut subject = subject(node, filters, names)?;
    pipeline.run(&mut subject).map(|()| subject)
}

pub fn subject<'a>(
    node: &'a Node,
    filters: Vec<read::Detection>,
    names: &[&str],
) -> Result<Subject<'a>> {
    let (source, detection) = (LogSource::of(node)?, node.require("detection")?);
    let of_rule = match detection.map("a detection")? {
        // Hayabusa asks for no condition then.
        [(name, only)] if name != "condition" && node.get("ruletype").is_some() => {
            read::Detection::of_selection(only, false)?
        }
        _ => read::Detection::read(detection, &[])?,
    };
    Ok(Subject::new(node, source, [of_rule].into_iter().chain(filters).collect(), names))
}

/// All that one of those names has become.
pub fn renamed(subject: &Subject<'_>, place: usize) -> BTreeSet<String> {
    let names = subject.names[place].iter().filter_map(|field| field.name.as_deref());
    names.map(|name| final_name(name, subject.source.is_windows())).collect()
}

pub fn compile(
    rule: usize,
    node: &Node,
    filters: &[Filter<'_>],
    pipeline: &Pipeline,
    records: &Source,
) -> Result<Detection> {
    let (source, line) = (LogSource::of(node)?, node.require("detection")?.line);
    if let Some(other) = node.get("correlation").or(node.get("filter")) {
        return invalid(
            other.line,
            "a document is a detection, a correlation or a filter, and not two of them",
        );
    }
    let applies = |filter: &&Filter<'_>| {
        filter.source.covers(&source)
            && filter.rules.as_ref().is_none_or(|rules| rules.contains(&rule))
    };
    let filters = Vec::from_iter(filters.iter().filter(applies));
    // The fault is in another file, and the rule itself is valid.
    let because_of = |filter: Option<&&Filter<'_>>, fault: Fault| {
        let what = filter.map_or("the pipeline's condition".into(), |filter| {
            format!("its filter in {}", filter.document.file.path)
        });
        Fault { line, cause: format!("{what} is left out: {}", fault.cause), kind: Kind::Inexact }
    };
    let detections = filters
        .iter()
        .map(|filter| filter.detection.clone().map_err(|fault| because_of(Some(filter), fault)));
    let subject = transform(node, detections.collect::<Result<_>>()?, &["Channel"], pipeline)?;

    let (source, channel) = (subject.source.clone(), renamed(&subject, 0));
    let Some(logic) = subject.detections[0].logic(source.is_windows())? else {
        return inexact(line, "the pipeline drops all that it tests");
    };
    let tests_channel = logic.fields().any(|field| channel.contains(field));
    if *records == Source::Windows
        && channels::claims(&source.category, &source.service, tests_channel).is_empty()
    {
        return inexact(
            node.require("logsource")?.line,
            format_args!("no channel is known for its log source, {source}"),
        );
    }
    let mut sides = vec![logic];
    for (place, other) in subject.detections[1..].iter().enumerate() {
        sides.extend(
            other
                .logic(source.is_windows())
                .map_err(|fault| because_of(filters.get(place), fault))?,
        );
    }
    let has_aliases = source.is_windows() && node.get("ruletype").is_some();
    Ok(Detection { source, tests_channel, has_aliases, logic: Logic::join(true, sides) })
}
