//! Which rules are taken, which of them alert, and why the others are left out.

pub mod channels;
mod correlations;
mod detections;
mod documents;

use std::collections::{BTreeMap, BTreeSet};

pub use correlations::{Episodes, Step, Use};
pub use detections::Detection;

use self::detections::Filter;
use self::documents::{Document, Documents, Role};
use super::fault::{Fault, Kind, Result, inexact, quoted};
use super::files::{File, Files};
use super::options::{Options, Source};
use super::pipeline::Pipeline;
use super::read::{About, LogSource};
use crate::errors::Errors;

#[derive(Default)]
pub struct Selection<'a> {
    /// By the number of its document, which is how correlations name it.
    pub rules: BTreeMap<usize, Rule<'a>>,
    /// Each path, and the reason.
    pub left_out: Vec<(&'a str, String)>,
    /// The paths of the rules that are deprecated or unsupported.
    pub deprecated: Vec<&'a str>,
    /// What compiles, but is seldom what its author meant. Each has a name for its kind.
    pub warnings: Vec<(&'static str, String)>,
}

pub struct Rule<'a> {
    pub file: &'a File,
    pub about: About,
    pub alerts: bool,
    pub body: Body,
}

pub enum Body {
    Detection(Detection),
    Correlation(Episodes),
}

pub fn select<'a>(files: &'a Files, options: &Options, errors: &mut Errors) -> Selection<'a> {
    let mut refuse = |message: String| errors.0.push(syn::Error::new(options.span, message));
    let mut pipeline = Pipeline::default();
    for file in &files.pipelines {
        if let Err(Fault { line, cause, .. }) = pipeline.add(file) {
            refuse(format!("{}:{line}: {cause}", file.path));
            return Selection::default();
        }
    }
    let documents = Documents::read(&files.rules, options);
    let (mut selection, mut faults) = Selector::run(&documents, &pipeline, options);
    faults.extend(documents.unreadable.iter().cloned());
    faults.sort_by_key(|(file, fault)| (&file.path, fault.line));

    let Selection { rules, left_out, warnings, .. } = &mut selection;
    let mut refused = BTreeSet::new();
    for (file, Fault { line, cause, kind }) in &faults {
        if let Kind::Unsupported(path) = kind {
            if refused.insert((path, line)) {
                refuse(format!("{path}:{line}: {cause}"));
            }
        } else if *kind == Kind::Invalid && !options.is_lenient {
            refuse(format!(
                "{}:{line}: {cause}\nmend the rule, or leave out invalid rules with `lenient = true`",
                file.path
            ));
        } else {
            left_out.push((&*file.path, format!("line {line}: {cause}")));
        }
    }
    let source = |rule: &Rule<'_>| {
        if let Body::Detection(detection) = &rule.body {
            Some(format!("\n  source({})", detection.source))
        } else {
            None
        }
    };
    let sources = BTreeSet::from_iter(rules.values().filter_map(source));
    if options.source == Source::Unstated && sources.len() > 1 {
        refuse(format!(
            "the rules name {} log sources, so say what the records are: `source = windows`, `source = any`, or one of{}",
            sources.len(),
            String::from_iter(sources)
        ));
    } else if rules.is_empty() && left_out.len() == faults.len() {
        let reasons = left_out.iter().take(10).map(|(path, reason)| format!("\n{path}: {reason}"));
        let (files, documents) = (files.rules.len(), documents.all.len());
        refuse(format!(
            "no rule is selected (YAML files: {files}, documents in them: {documents}, left out: {}); see whether `rules`, `source`, `level` and `status` are right{}",
            left_out.len(),
            String::from_iter(reasons)
        ));
    }
    let is_known = |skip: &String| {
        files.rules.iter().any(|file| file.is_named_by(skip))
            || documents.all.iter().any(|document| {
                document.node.text_of("id").is_ok_and(|id| id.trim().eq_ignore_ascii_case(skip))
            })
    };
    for skip in options.skip.iter().map(syn::LitStr::value).filter(|skip| !is_known(skip)) {
        warnings.push((
            "skip",
            format!("`skip` names `{skip}`, which is neither the id nor the path of a rule"),
        ));
    }
    selection
}

struct Selector<'a, 'b> {
    documents: &'b Documents<'a>,
    pipeline: &'b Pipeline,
    options: &'b Options,
    filters: Vec<Filter<'b>>,
    /// Each document is compiled at most once, when it is first needed.
    compiled: BTreeMap<usize, Result<Rule<'a>>>,
}

/// The rules that are taken, and the faults of the others.
type Outcome<'a> = (Selection<'a>, Vec<(&'a File, Fault)>);

impl<'a, 'b> Selector<'a, 'b> {
    fn run(
        documents: &'b Documents<'a>,
        pipeline: &'b Pipeline,
        options: &'b Options,
    ) -> Outcome<'a> {
        let mut selector =
            Self { documents, pipeline, options, filters: Vec::new(), compiled: BTreeMap::new() };
        let (all, mut faults) = (&documents.all, Vec::new());
        for document in all
            .iter()
            .filter(|document| document.role == Role::Filter && document.dismissal.is_none())
        {
            match Filter::read(document, documents) {
                Ok(filter) => selector.filters.push(filter),
                Err(fault) => faults.push((document.file, fault)),
            }
        }
        let wanted = BTreeSet::from_iter((0..all.len()).filter(|&rule| selector.is_wanted(rule)));
        let mut needed = BTreeSet::new();
        for &rule in &wanted {
            if selector.compile(rule).is_ok() && all[rule].role == Role::Correlation {
                needed.extend(documents.below(rule).unwrap_or_default());
            }
        }

        // By rule, whether any correlation that names it lets it alert.
        let mut generated = BTreeMap::new();
        for (rule, document) in
            all.iter().enumerate().filter(|(_, document)| document.role == Role::Correlation)
        {
            if document.dismissal.is_none_or(|why| why == "skipped") {
                for member in documents.members(rule).unwrap_or_default() {
                    *generated.entry(member).or_default() |= document.generates().unwrap_or(false);
                }
            }
        }
        let is_deprecated = |&rule: &usize| {
            all[rule].dismissal.is_some_and(|why| why != "skipped")
                && selector.is_for_these_records(rule)
        };
        let deprecated =
            (0..all.len()).filter(is_deprecated).map(|rule| &*all[rule].file.path).collect();
        let mut warnings = Vec::from_iter(
            selector.filters.iter().filter_map(|filter| Some(("filter", filter.warning()?))),
        );
        let mut rules = BTreeMap::new();
        for (number, compiled) in selector.compiled {
            let Document { file, node, .. } = &all[number];
            let alerts = generated.get(&number) != Some(&false);
            match compiled {
                Ok(rule) if needed.contains(&number) || alerts && wanted.contains(&number) => _ = rules.insert(number, Rule { alerts, ..rule }),
                Ok(_) if !wanted.contains(&number) => {}
                Ok(_) => faults.extend(
                    inexact::<()>(node.line, "it only serves a correlation that is not compiled; `generate: true` there would let it alert")
                        .err()
                        .map(|fault| (*file, fault)),
                ),
                Err(fault) => faults.push((file, fault)),
            }
        }
        for (&number, Rule { file, body, .. }) in &rules {
            if matches!(body, Body::Correlation(episodes) if episodes.has_longer_step()) {
                let (path, line) = (&file.path, all[number].node.line);
                let cause = "a count among its rules has a longer timespan than its own, and the shorter one limits both";
                warnings.push(("timespan", format!("{path}:{line}: {cause}")));
            }
        }
        (Selection { rules, left_out: Vec::new(), deprecated, warnings }, faults)
    }

    /// Whether the options take a rule for its own sake. One that cannot tell is taken, and fails.
    fn is_wanted(&self, rule: usize) -> bool {
        let Document { node, role, dismissal, .. } = &self.documents.all[rule];
        let is_high_enough = About::read(node).map_or(true, |about| {
            about.level.unwrap_or(0) >= self.options.least_level
                && about.status.unwrap_or(0) >= self.options.least_status
        });
        *role != Role::Filter
            && dismissal.is_none()
            && is_high_enough
            && self.is_for_these_records(rule)
    }

    /// Whether the rule is for the records of `source`. A correlation is if any of its detections is.
    fn is_for_these_records(&self, rule: usize) -> bool {
        let Document { node, role, .. } = &self.documents.all[rule];
        if *role == Role::Detection {
            let transform = || detections::transform(node, Vec::new(), &[], self.pipeline).ok();
            let changed = self
                .pipeline
                .may_change_sources()
                .then(transform)
                .flatten()
                .map(|subject| subject.source);
            return changed.or_else(|| LogSource::read(node.get("logsource")?).ok()).is_none_or(
                |source| source == LogSource::default() || self.options.source.takes(&source),
            );
        }
        let is_detection = |rule: &&usize| self.documents.all[**rule].role == Role::Detection;
        self.documents.below(rule).map_or(true, |below| {
            below.iter().filter(is_detection).any(|&rule| self.is_for_these_records(rule))
        })
    }

    fn compile(&mut self, rule: usize) -> &Result<Rule<'a>> {
        if !self.compiled.contains_key(&rule) {
            let compiled = self.compile_anew(rule);
            self.compiled.insert(rule, compiled);
        }
        &self.compiled[&rule]
    }

    fn compile_anew(&mut self, rule: usize) -> Result<Rule<'a>> {
        let Self { documents, pipeline, options, .. } = *self;
        let Document { file, node, role, .. } = &documents.all[rule];
        let about = node.map("a rule").and_then(|_| About::read(node))?;
        if *role == Role::Detection {
            let detection =
                detections::compile(rule, node, &self.filters, pipeline, &options.source)?;
            return Ok(Rule { file, about, alerts: true, body: Body::Detection(detection) });
        }
        let below = documents.below(rule)?;
        let episodes = correlations::compile(rule, documents, pipeline)?;
        for member in below {
            let why = match documents.all[member].dismissal {
                Some(why) => why,
                None if !self.is_for_these_records(member) => "for another log source",
                None if self.compile(member).is_err() => "left out",
                None => continue,
            };
            let title = quoted(documents.all[member].node.text_of("title").unwrap_or_default());
            return inexact(node.line, format_args!("it needs the rule {title}, which is {why}"));
        }
        Ok(Rule { file, about, alerts: true, body: Body::Correlation(episodes) })
    }
}
