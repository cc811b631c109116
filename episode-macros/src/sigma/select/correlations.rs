//! A correlation as the steps of episodes.

use std::collections::BTreeSet;

use super::detections::{renamed, subject, transform};
use super::documents::{Document, Documents, Role};
use crate::model::{Length, Tally, TallyKind};
use crate::sigma::fault::{Result, inexact, invalid, quoted};
use crate::sigma::pipeline::Pipeline;
use crate::sigma::read::{Correlation, Kind, Node};

/// It alerts when all its episodes have occurred.
pub struct Episodes {
    pub timespan: u64,
    pub all: Vec<Vec<Step>>,
}

impl Episodes {
    pub fn has_longer_step(&self) -> bool {
        let mut stretches = self.all.iter().flatten().filter_map(|step| step.tally?.max_stretch);
        stretches.any(|stretch| stretch > Length::Known(self.timespan))
    }
}

#[derive(Clone)]
pub struct Step {
    /// A record may match any of these.
    pub uses: Vec<Use>,
    pub tally: Option<Tally>,
}

/// A detection in a step, with the fields of its key and of its value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Use {
    pub rule: usize,
    pub key: Vec<String>,
    pub measured: Vec<String>,
}

impl Document<'_> {
    fn body(&self) -> Result<&Node> {
        self.node.require("correlation")
    }

    /// Whether the rules that it names alert by themselves too.
    pub fn generates(&self) -> Result<bool> {
        Ok(self.node.flag_of("generate")? || self.body()?.flag_of("generate")?)
    }
}

impl Documents<'_> {
    /// The rules that a correlation names, in order.
    pub fn members(&self, correlation: usize) -> Result<Vec<usize>> {
        let (document, body) = (&self.all[correlation], self.all[correlation].body()?);
        let names = body.map("`correlation`").and(body.require("rules"))?;
        if names.items().is_empty() {
            return invalid(names.line, "`rules` is empty");
        }
        names
            .items()
            .iter()
            .map(|name| self.resolve(name.text("each of `rules`")?, document.file, name.line))
            .collect()
    }

    /// All that a correlation names, and all that those name.
    pub fn below(&self, correlation: usize) -> Result<BTreeSet<usize>> {
        let (mut found, mut unread) = (BTreeSet::new(), self.members(correlation)?);
        while let Some(rule) = unread.pop() {
            if rule == correlation {
                return invalid(
                    self.all[rule].body()?.require("rules")?.line,
                    "the correlation names itself, directly or through another",
                );
            } else if found.insert(rule) && self.all[rule].role == Role::Correlation {
                unread.extend(self.members(rule).unwrap_or_default());
            }
        }
        Ok(found)
    }
}

/// One correlation, with its names resolved.
struct Resolved<'a> {
    documents: &'a Documents<'a>,
    pipeline: &'a Pipeline,
    declared: Correlation,
    members: Vec<usize>,
    /// The rule of each alias's field.
    aliased: Vec<usize>,
    line: usize,
}

pub fn compile(
    correlation: usize,
    documents: &Documents<'_>,
    pipeline: &Pipeline,
) -> Result<Episodes> {
    let resolved = Resolved::new(correlation, documents, pipeline)?;
    let Resolved { declared: Correlation { kind, group_by, timespan, .. }, members, .. } =
        &resolved;
    let single =
        |&rule: &usize| Ok(Step { uses: vec![resolved.use_of(rule, group_by, &[])?], tally: None });
    let in_order = |rule: &usize| match documents.all[*rule].role {
        Role::Correlation => resolved.inner_tally(*rule),
        _ => single(rule),
    };
    let all = match kind {
        Kind::Tally { .. } => vec![vec![resolved.tally(group_by, None)?]],
        Kind::InAnyOrder => resolved
            .different_members()
            .map(|rule| Ok(vec![single(&rule)?]))
            .collect::<Result<_>>()?,
        Kind::InOrder => vec![members.iter().map(in_order).collect::<Result<_>>()?],
    };
    Ok(Episodes { timespan: *timespan, all })
}

impl<'a> Resolved<'a> {
    fn new(
        correlation: usize,
        documents: &'a Documents<'a>,
        pipeline: &'a Pipeline,
    ) -> Result<Self> {
        let (document, members) = (&documents.all[correlation], documents.members(correlation)?);
        let (body, line) = (document.body()?, document.body()?.line);
        document.generates()?;
        let correlation = Correlation::read(body, BTreeSet::from_iter(&members).len())?;
        let line_of_aliases = body.get("aliases").map_or(line, |aliases| aliases.line);
        let member = |[_, name, _]: &[String; 3]| match documents
            .named(name)
            .iter()
            .find(|rule| members.contains(rule))
        {
            Some(&rule) => Ok(rule),
            None => invalid(
                line_of_aliases,
                format_args!("an alias names {}, which is not among the `rules`", quoted(name)),
            ),
        };
        let aliased = correlation.aliases.iter().map(member).collect::<Result<_>>()?;
        Ok(Self { documents, pipeline, declared: correlation, members, aliased, line })
    }

    fn different_members(&self) -> impl Iterator<Item = usize> {
        let mut seen = BTreeSet::new();
        self.members.iter().copied().filter(move |&rule| seen.insert(rule))
    }

    /// What a member calls the field that the correlation calls `name`.
    fn unaliased<'b>(&'b self, rule: usize, name: &'b str) -> &'b str {
        let mut aliases = self.declared.aliases.iter().zip(&self.aliased);
        aliases
            .find(|([alias, ..], aliased)| alias == name && **aliased == rule)
            .map_or(name, |([.., field], _)| field)
    }

    fn use_of(&self, rule: usize, key: &[String], measured: &[String]) -> Result<Use> {
        let Document { node, role, .. } = &self.documents.all[rule];
        if *role != Role::Detection {
            return inexact(
                self.line,
                "it names another correlation, which only `temporal_ordered` can, and only one that counts or sums",
            );
        }
        let names =
            Vec::from_iter(key.iter().chain(measured).map(|name| self.unaliased(rule, name)));
        // A fault in it is told when the rule itself is compiled.
        let is_sound = transform(node, Vec::new(), &[], self.pipeline).is_ok();
        let mut subject = subject(node, Vec::new(), &names).ok().filter(|_| is_sound);
        if let Some(subject) = &mut subject {
            subject.is_correlation = true;
            self.pipeline.run(subject)?;
        }
        let field = |(place, name): (usize, &String)| match subject
            .as_ref()
            .map(|subject| renamed(subject, place))
            .unwrap_or_default()
        {
            fields if fields.len() > 1 => inexact(
                self.line,
                format_args!("the pipeline maps its field {} to several", quoted(name)),
            ),
            fields => Ok(String::from_iter(fields)),
        };
        let mut key =
            key.iter().chain(measured).enumerate().map(field).collect::<Result<Vec<_>>>()?;
        Ok(Use { rule, measured: key.split_off(key.len() - measured.len()), key })
    }

    fn tally(&self, key: &[String], max_stretch: Option<Length>) -> Result<Step> {
        let (measure, threshold, fields): (TallyKind, u64, &[String]) = match &self.declared.kind {
            Kind::Tally { measure, threshold, fields } => (*measure, *threshold, fields),
            _ => return inexact(self.line, "it neither counts nor sums"),
        };
        let uses = self
            .different_members()
            .map(|rule| self.use_of(rule, key, fields))
            .collect::<Result<_>>()?;
        Ok(Step {
            uses,
            tally: Some(Tally { measure, threshold: Length::Known(threshold), max_stretch }),
        })
    }

    fn inner_tally(&self, correlation: usize) -> Result<Step> {
        let key = Vec::from_iter(
            self.declared.group_by.iter().map(|name| self.unaliased(correlation, name).to_owned()),
        );
        let step = Self::new(correlation, self.documents, self.pipeline).and_then(|inner| {
            if BTreeSet::from_iter(&key) != BTreeSet::from_iter(&inner.declared.group_by) {
                return inexact(self.line, "it has another `group-by`");
            }
            inner.tally(&key, Some(Length::Known(inner.declared.timespan)))
        });
        let title =
            quoted(self.documents.all[correlation].node.text_of("title").unwrap_or_default());
        step.or_else(|fault| {
            inexact(
                self.line,
                format_args!("the correlation {title} cannot be one of its steps: {}", fault.cause),
            )
        })
    }
}
