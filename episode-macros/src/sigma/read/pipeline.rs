//! A pySigma pipeline: other names for fields, more conditions, and the values of placeholders.

use std::collections::{BTreeSet, HashMap};

use super::detection::{Budget, selection};
use super::header::LogSource;
use super::logic::Logic;
use super::yaml::Node;
use crate::sigma::fault::{Result, inexact, invalid, quoted};

#[derive(Default)]
pub struct Pipeline {
    stages: Vec<Stage>,
    variables: HashMap<String, Vec<String>>,
}

struct Stage {
    action: Action,
    /// It applies to a rule that all of these cover, or any; or else to just the other rules.
    sources: Vec<LogSource>,
    needs_any: bool,
    is_negated: bool,
}

enum Action {
    Rename(HashMap<String, Vec<String>>),
    Prefix(String),
    /// A selection, and whether it is negated.
    Require(Node, bool),
    /// The placeholders to fill if not all, and those not to.
    Fill(Vec<String>, Vec<String>),
}

/// The stages from some place on, as they apply to one rule.
#[derive(Clone, Copy)]
pub struct Stages<'a> {
    pipeline: &'a Pipeline,
    first: usize,
    source: &'a LogSource,
}

impl Pipeline {
    pub fn read(documents: &[Node]) -> Result<Self> {
        let [root] = documents else { return invalid(1, "a pipeline is one YAML document") };
        root.only(
            "a pipeline here",
            &["name", "priority", "description", "allowed_backends", "vars", "transformations"],
        )?;
        let stages = root
            .require("transformations")?
            .items()
            .iter()
            .map(Stage::read)
            .collect::<Result<_>>()?;
        Ok(Self { stages, variables: root.get("vars").map_or(Ok(HashMap::new()), lists)? })
    }

    pub fn for_rule<'a>(&'a self, source: &'a LogSource) -> Stages<'a> {
        Stages { pipeline: self, first: 0, source }
    }
}

/// A map from names to one text or several.
fn lists(node: &Node) -> Result<HashMap<String, Vec<String>>> {
    let list = |(name, value): &(String, Node)| match node.texts_of(name)? {
        none if none.is_empty() => {
            invalid(value.line, format_args!("{} has no value", quoted(name)))
        }
        texts => Ok((name.clone(), texts)),
    };
    node.map("this")?.iter().map(list).collect()
}

impl Stage {
    fn read(node: &Node) -> Result<Self> {
        let kind = node.require("type")?;
        let only = |own: &[&str]| {
            node.only(
                "a transformation here",
                &[own, &["id", "type", "rule_conditions", "rule_cond_op", "rule_cond_not"]]
                    .concat(),
            )
        };
        let action = match kind.text("`type`")? {
            "field_name_mapping" => only(&["mapping"])
                .and_then(|()| lists(node.require("mapping")?))
                .map(Action::Rename)?,
            "field_name_prefix" => Action::Prefix(
                only(&["prefix"]).and(node.require("prefix"))?.text("`prefix`")?.into(),
            ),
            "add_condition" => {
                let conditions =
                    only(&["conditions", "negated", "name"]).and(node.require("conditions"))?;
                // Here, so that a mistake is reported once and in this file.
                let (none, nowhere) = Default::default();
                selection(conditions, Pipeline::for_rule(&none, &nowhere), &mut { Budget::FULL })
                    .map(drop)
                    .or_else(|fault| if fault.is_invalid { Err(fault) } else { Ok(()) })?;
                Action::Require(conditions.clone(), node.flag_of("negated")?)
            }
            "value_placeholders" => Action::Fill(
                only(&["include", "exclude"]).and(node.texts_of("include"))?,
                node.texts_of("exclude")?,
            ),
            other => {
                return invalid(
                    kind.line,
                    format_args!(
                        "the transformation {} is not supported; these are `field_name_mapping`, `field_name_prefix`, `add_condition` and `value_placeholders`",
                        quoted(other)
                    ),
                );
            }
        };
        let source = |condition: &Node| match condition.require("type")?.text("`type`")? {
            "logsource" => condition
                .only("a condition here", &["type", "category", "product", "service"])
                .and(LogSource::read(condition)),
            other => invalid(
                condition.line,
                format_args!(
                    "the condition {} is not supported; only `logsource` is",
                    quoted(other)
                ),
            ),
        };
        let sources = node
            .get("rule_conditions")
            .map_or(&[][..], Node::items)
            .iter()
            .map(source)
            .collect::<Result<_>>()?;
        let needs_any = match node.text_of("rule_cond_op")? {
            "" | "and" => false,
            "or" => true,
            _ => return invalid(node.line, "`rule_cond_op` must be `and` or `or`"),
        };
        Ok(Self { action, sources, needs_any, is_negated: node.flag_of("rule_cond_not")? })
    }

    fn applies_to(&self, source: &LogSource) -> bool {
        let covering = self.sources.iter().filter(|own| own.covers(source)).count();
        let holds = if self.needs_any { covering > 0 } else { covering == self.sources.len() };
        self.sources.is_empty() || holds != self.is_negated
    }
}

impl<'a> Stages<'a> {
    fn actions(self) -> impl Iterator<Item = (usize, &'a Action)> {
        let stages = self.pipeline.stages.iter().enumerate().skip(self.first);
        stages
            .filter(move |(_, stage)| stage.applies_to(self.source))
            .map(|(place, stage)| (place, &stage.action))
    }

    /// The fields that stand for one that the rule names.
    pub fn fields(self, name: &str) -> BTreeSet<String> {
        let names =
            self.actions().fold(
                BTreeSet::from([name.to_owned()]),
                |names, (_, action)| match action {
                    Action::Rename(to) => names
                        .into_iter()
                        .flat_map(|name| to.get(&name).cloned().unwrap_or(vec![name]))
                        .collect(),
                    Action::Prefix(prefix) => {
                        names.into_iter().map(|name| format!("{prefix}{name}")).collect()
                    }
                    Action::Require(..) | Action::Fill(..) => names,
                },
            );
        names
            .into_iter()
            .map(|name| if self.source.is_windows() { name.replace(' ', "") } else { name })
            .collect()
    }

    /// The conditions that the pipeline adds to the rule.
    pub fn conditions(self) -> impl Iterator<Item = Result<Logic>> {
        self.actions().filter_map(move |(place, action)| {
            let &Action::Require(ref node, is_negated) = action else { return None };
            let logic = selection(node, Self { first: place + 1, ..self }, &mut { Budget::FULL });
            Some(logic.map(|logic| if is_negated { logic.negated() } else { logic }))
        })
    }

    /// Cuts a value at its placeholders, and gives what may stand in each place.
    pub fn fill<'b>(self, mut text: &'b str, line: usize) -> Result<Vec<Vec<&'b str>>>
    where
        'a: 'b,
    {
        let mut places = Vec::new();
        while let Some((before, after)) = text.split_once('%') {
            let is_escaped = (before.len() - before.trim_end_matches('\\').len()) % 2 == 1;
            let placeholder = after
                .split_once('%')
                .filter(|(name, _)| !is_escaped && !name.is_empty() && !name.contains('\\'));
            places.push(vec![&before[..before.len() - usize::from(is_escaped)]]);
            places.push(placeholder.map_or(Ok(vec!["%"]), |(name, _)| self.values(name, line))?);
            text = placeholder.map_or(after, |(_, rest)| rest);
        }
        places.push(vec![text]);
        Ok(places)
    }

    fn values(self, name: &str, line: usize) -> Result<Vec<&'a str>> {
        let is_in = |names: &[String]| names.iter().any(|own| own == name);
        let is_filled = self.actions().any(|(_, action)| matches!(action, Action::Fill(only, except) if (only.is_empty() || is_in(only)) && !is_in(except)));
        match self.pipeline.variables.get(name).filter(|_| is_filled) {
            Some(values) => Ok(values.iter().map(String::as_str).collect()),
            None => inexact(
                line,
                format_args!("no pipeline fills its placeholder {}", quoted(&format!("%{name}%"))),
            ),
        }
    }
}
