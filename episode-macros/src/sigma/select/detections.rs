//! A detection rule with its filters and the pipeline applied.

use super::documents::{Document, Documents, Role};
use super::windows;
use crate::sigma::fault::{Fault, Result, inexact, invalid};
use crate::sigma::options::Source;
use crate::sigma::read::{LogSource, Logic, Node, Pipeline, detection};

pub struct Detection {
    pub source: LogSource,
    /// Whether it chooses its Windows events itself.
    pub tests_channel: bool,
    pub logic: Logic,
}

pub struct Filter<'a> {
    document: &'a Document<'a>,
    body: &'a Node,
    source: LogSource,
    /// `None` for any.
    rules: Option<Vec<usize>>,
}

impl<'a> Filter<'a> {
    pub fn read(
        document: &'a Document<'a>,
        documents: &Documents<'_>,
        pipeline: &Pipeline,
    ) -> Result<Self> {
        let (body, source) = (document.node.require("filter")?, LogSource::of(&document.node)?);
        let (names, line) = (body.texts_of("rules")?, body.get("rules").unwrap_or(body).line);
        if names.is_empty() {
            return invalid(line, "a filter needs `rules`: a list of ids or names, or `any`");
        }
        // If it is only inexact, that is told of each rule that it applies to.
        if let Err(fault @ Fault { is_invalid: true, .. }) =
            detection(body, &["rules"], pipeline.for_rule(&source))
        {
            return Err(fault);
        }
        let is_for_any = matches!(&names[..], [only] if only.eq_ignore_ascii_case("any"));
        let rules = (!is_for_any)
            .then(|| Vec::from_iter(names.iter().flat_map(|name| documents.named(name)).copied()));
        let is_covered = |&rule: &usize| {
            let Document { node, role, .. } = &documents.all[rule];
            *role == Role::Detection && LogSource::of(node).is_ok_and(|own| source.covers(&own))
        };
        if rules.as_ref().is_some_and(|rules| !rules.iter().any(is_covered)) {
            return inexact(
                line,
                "this filter names no detection rule of its log source, so it does nothing",
            );
        }
        Ok(Self { document, body, source, rules })
    }
}

impl Source {
    pub fn takes(&self, source: &LogSource) -> bool {
        match self {
            Self::Unstated | Self::Any => true,
            Self::Windows => source.is_windows(),
            Self::Fixed(own) => source.covers(own),
        }
    }
}

pub fn compile(
    rule: usize,
    node: &Node,
    filters: &[Filter<'_>],
    pipeline: &Pipeline,
    records: &Source,
) -> Result<Detection> {
    let (source, body) = (LogSource::of(node)?, node.require("detection")?);
    if let Some(other) = node.get("correlation").or(node.get("filter")) {
        return invalid(
            other.line,
            "a document is a detection, a correlation or a filter, and not two of them",
        );
    }
    let stages = pipeline.for_rule(&source);
    let mut sides = vec![detection(body, &[], stages)?];
    let channel = stages.fields("Channel");
    let tests_channel = sides[0].fields().any(|field| channel.contains(field));
    if *records == Source::Windows
        && windows::claims(&source.category, &source.service, tests_channel).is_empty()
    {
        return inexact(
            node.require("logsource")?.line,
            format_args!("no channel is known for its log source, {source}"),
        );
    }
    let applies = |filter: &&Filter<'_>| {
        filter.source.covers(&source)
            && filter.rules.as_ref().is_none_or(|rules| rules.contains(&rule))
    };
    for Filter { document, body: own, .. } in filters.iter().filter(applies) {
        sides.push(detection(own, &["rules"], stages).or_else(|fault| {
            inexact(
                body.line,
                format_args!("its filter in {} is left out: {}", document.file.path, fault.cause),
            )
        })?);
    }
    for condition in stages.conditions() {
        sides.push(condition.or_else(|fault| {
            inexact(
                body.line,
                format_args!("the pipeline's condition is left out: {}", fault.cause),
            )
        })?);
    }
    Ok(Detection { source, tests_channel, logic: Logic::join(true, sides) })
}
