//! What an item of a pipeline does to a rule.

use std::collections::HashMap;

use super::conditions::Conditions;
use super::replace::{Regex, plain};
use super::subject::Subject;
use crate::sigma::fault::{Result, inexact, invalid, quoted};
use crate::sigma::read::{
    Budget, Detection, Field, LogSource, Node, Pattern, Piece, Value, modifiers, pattern,
};

/// Names, each with one text or several.
type Mapping = Vec<(String, Vec<String>)>;

pub enum Action {
    Rename(Renaming),
    Drop,
    /// A selection, whether it is negated, and whether it is a template.
    Require(Node, bool, bool),
    ChangeSource(LogSource),
    Rewrite(Rewriting),
    SetValue(Value),
    /// The placeholders to fill if not all, those not to, and whether a wildcard fills them.
    Fill(Vec<String>, Vec<String>, bool),
    SetState(String, String),
    SetAttribute(String, String),
    /// Its message, and whether it needs an item to apply to.
    Fail(String, bool),
    /// It changes no answer.
    ShapesQuery,
    Unsupported(String),
}

pub enum Renaming {
    Whole(Mapping),
    Start(Mapping),
    Around(String, String),
}

pub enum Rewriting {
    /// With `skip_special`, whether the replacement may have wildcards.
    Replace(Regex, String, Option<bool>),
    Map(Mapping),
    /// Whether to upper case.
    Case(bool),
}

/// What an action needs to know of its item and its pipeline.
pub struct Scope<'a> {
    pub conditions: &'a Conditions,
    pub id: &'a String,
    pub variables: &'a HashMap<String, Vec<String>>,
}

impl Scope<'_> {
    pub fn reaches_an_item(&self, subject: &mut Subject<'_>) -> bool {
        subject.fields().any(|field| self.conditions.hold_for_field(field))
    }

    /// Changes each value that it reaches.
    fn change(
        &self,
        subject: &mut Subject<'_>,
        mut change: impl FnMut(Value) -> Result<Value>,
    ) -> Result<()> {
        for field in subject.fields().filter(|field| self.conditions.hold_for_field(field)) {
            field.values = std::mem::take(&mut field.values)
                .into_iter()
                .map(&mut change)
                .collect::<Result<_>>()?;
            field.changed_by.push(self.id.clone());
        }
        Ok(())
    }
}

fn mapping(node: &Node) -> Result<Mapping> {
    let list = |(name, value): &(String, Node)| match node.texts_of(name)? {
        none if none.is_empty() => {
            invalid(value.line, format_args!("{} has no value", quoted(name)))
        }
        texts => Ok((name.clone(), texts)),
    };
    node.map("`mapping`")?.iter().map(list).collect()
}

impl Action {
    /// `shared` are the keys that any item may have.
    pub fn read(node: &Node, shared: &[&str]) -> Result<Self> {
        let kind = node.require("type")?.text("`type`")?;
        let text = |key| Ok(node.text_of(key)?.to_owned());
        let mapping = || mapping(node.require("mapping")?);
        let required = |key| node.require(key).and_then(|_| text(key));
        let (keys, action): (&[&str], Result<Self>) = match kind {
            "field_name_mapping" => {
                (&["mapping"], mapping().map(Renaming::Whole).map(Self::Rename))
            }
            "field_name_prefix_mapping" => {
                (&["mapping"], mapping().map(Renaming::Start).map(Self::Rename))
            }
            "field_name_prefix" => (
                &["prefix"],
                required("prefix").map(|own| Self::Rename(Renaming::Around(own, String::new()))),
            ),
            "field_name_suffix" => (
                &["suffix"],
                required("suffix").map(|own| Self::Rename(Renaming::Around(String::new(), own))),
            ),
            "drop_detection_item" => (&[], Ok(Self::Drop)),
            "add_condition" => {
                (&["conditions", "negated", "name", "template"], Self::require(node))
            }
            "change_logsource" => {
                (&["category", "product", "service"], LogSource::read(node).map(Self::ChangeSource))
            }
            "replace_string" => {
                let in_runs =
                    node.flag_of("skip_special")?.then_some(node.flag_of("interpret_special")?);
                let replace = Rewriting::Replace(
                    Regex::new(&required("regex")?, node.line)?,
                    text("replacement")?,
                    in_runs,
                );
                (
                    &["regex", "replacement", "skip_special", "interpret_special"],
                    Ok(Self::Rewrite(replace)),
                )
            }
            "map_string" => (&["mapping"], mapping().map(Rewriting::Map).map(Self::Rewrite)),
            "case" if node.text_of("method")? != "snake_case" => (
                &["method"],
                Ok(Self::Rewrite(Rewriting::Case(node.text_of("method")? == "upper"))),
            ),
            "set_value" => {
                let patterns = vec![pattern::parse(&text("value")?)];
                let value = node
                    .get("value")
                    .map_or(Value::Null, |_| Value::Text { patterns, is_cased: false });
                (&["value", "force_type"], Ok(Self::SetValue(value)))
            }
            "value_placeholders" | "wildcard_placeholders" => (
                &["include", "exclude"],
                Ok(Self::Fill(
                    node.texts_of("include")?,
                    node.texts_of("exclude")?,
                    kind.starts_with('w'),
                )),
            ),
            "set_state" => {
                (&["key", "val"], Ok(Self::SetState(text("key")?, text("val").unwrap_or_default())))
            }
            "set_custom_attribute" => (
                &["attribute", "value"],
                Ok(Self::SetAttribute(text("attribute")?, text("value").unwrap_or_default())),
            ),
            "rule_failure" | "detection_item_failure" => {
                (&["message"], Ok(Self::Fail(text("message")?, kind.starts_with('d'))))
            }
            // A value is text here, whatever its type. A placeholder that stays unfilled leaves its rule out.
            "add_field"
            | "remove_field"
            | "set_field"
            | "convert_type"
            | "query_expression_placeholders" => return Ok(Self::ShapesQuery),
            "regex" if node.text_of("method")? != "plain" => return Ok(Self::ShapesQuery),
            _ => return Ok(Self::Unsupported(kind.into())),
        };
        node.only("a transformation here", &[keys, shared].concat()).and(action)
    }

    fn require(node: &Node) -> Result<Self> {
        let conditions = node.require("conditions")?;
        // Here, so that a mistake is reported once and in this file.
        match Detection::of_selection(conditions, false) {
            Err(fault) if fault.is_invalid() => Err(fault),
            _ => Ok(Self::Require(
                conditions.clone(),
                node.flag_of("negated")?,
                node.flag_of("template")?,
            )),
        }
    }

    pub fn apply(&self, subject: &mut Subject<'_>, scope: &Scope<'_>) -> Result<()> {
        let line = subject.rule.line;
        match self {
            Self::Rename(renaming) => {
                let mut names = std::mem::take(&mut subject.names);
                let items = subject.items().map(|item| &mut item.fields);
                for fields in items.chain(&mut names) {
                    *fields = std::mem::take(fields)
                        .into_iter()
                        .flat_map(|field| renaming.apply(field, scope))
                        .collect();
                }
                subject.names = names;
            }
            Self::Drop => subject.items().for_each(|item| {
                item.fields.retain(|field| !scope.conditions.hold_for_field(field))
            }),
            Self::Require(node, is_negated, is_template) => {
                let fill = |text: &str| {
                    let parts =
                        ["product", "category", "service"].into_iter().zip(subject.source.parts());
                    parts.fold(text.to_owned(), |text, (name, own)| {
                        text.replace(&format!("${{{name}}}"), own).replace(&format!("${name}"), own)
                    })
                };
                let node = if *is_template { node.with_texts(&fill) } else { node.clone() };
                let detection = Detection::of_selection(&node, *is_negated);
                subject.detections.push(detection.or_else(|fault| {
                    inexact(
                        line,
                        format_args!("the pipeline's condition is left out: {}", fault.cause),
                    )
                })?);
            }
            Self::ChangeSource(source) => subject.source = source.clone(),
            Self::Rewrite(rewriting) => scope.change(subject, |value| {
                let Value::Text { patterns, is_cased } = value else { return Ok(value) };
                Ok(Value::Text {
                    patterns: patterns.iter().flat_map(|own| rewriting.apply(own)).collect(),
                    is_cased,
                })
            })?,
            Self::SetValue(value) => scope.change(subject, |_| Ok(value.clone()))?,
            Self::Fill(only, except, is_wildcard) => {
                let mut filled = std::mem::take(&mut subject.filled);
                let mut values = |name: &str| {
                    let is_in = |names: &[String]| names.iter().any(|own| own == name);
                    if (only.is_empty() || is_in(only))
                        && !is_in(except)
                        && !filled.contains_key(name)
                    {
                        let own = if *is_wildcard {
                            Some(vec!["*".into()])
                        } else {
                            scope.variables.get(name).cloned()
                        };
                        filled.extend(own.map(|own| (name.to_owned(), own)));
                    }
                    filled.get(name).cloned()
                };
                let budget = &mut { Budget::FULL };
                scope.change(subject, |value| match value {
                    Value::Unfilled { key, node, .. } => {
                        modifiers::value(&key, &node, &mut values, budget)
                    }
                    other => Ok(other),
                })?;
                subject.filled = filled;
            }
            Self::SetState(key, value) => _ = subject.state.insert(key.clone(), value.clone()),
            Self::SetAttribute(key, value) => {
                _ = subject.attributes.insert(key.clone(), value.clone())
            }
            Self::Fail(message, needs_item) if !needs_item || scope.reaches_an_item(subject) => {
                return inexact(line, format_args!("the pipeline refuses it: {}", quoted(message)));
            }
            Self::Fail(..) | Self::ShapesQuery | Self::Unsupported(_) => {}
        }
        Ok(())
    }
}

impl Renaming {
    fn names(&self, name: &str) -> Option<Vec<String>> {
        match self {
            Self::Whole(mapping) => {
                mapping.iter().find(|own| own.0 == name).map(|own| own.1.clone())
            }
            Self::Start(mapping) => mapping.iter().find_map(|(start, others)| {
                name.strip_prefix(start)
                    .map(|rest| others.iter().map(|other| format!("{other}{rest}")).collect())
            }),
            Self::Around(before, after) => Some(vec![format!("{before}{name}{after}")]),
        }
    }

    fn apply(&self, mut field: Field, scope: &Scope<'_>) -> Vec<Field> {
        if !scope.conditions.hold_for_values(&field) {
            return vec![field];
        }
        let before = Field { changed_by: field.changed_by.clone(), ..Field::default() };
        let names =
            |name: &str| self.names(name).filter(|_| scope.conditions.hold_for_name(&before, name));
        for value in &mut field.values {
            if let Value::SameAs(others, ..) = value {
                *others = others
                    .iter()
                    .flat_map(|own| names(own).unwrap_or_else(|| vec![own.clone()]))
                    .collect();
            }
        }
        let Some(names) = field.name.as_deref().and_then(names) else { return vec![field] };
        field.changed_by.push(scope.id.clone());
        names.into_iter().map(|name| Field { name: Some(name), ..field.clone() }).collect()
    }
}

impl Rewriting {
    fn apply(&self, value: &Pattern) -> Vec<Pattern> {
        match self {
            Self::Replace(regex, replacement, None) => vec![regex.replace(value, replacement)],
            Self::Replace(regex, replacement, Some(has_wildcards)) => {
                vec![regex.replace_in_runs(value, replacement, *has_wildcards)]
            }
            Self::Map(mapping) => match mapping.iter().find(|own| own.0 == plain(value)) {
                Some((_, others)) => others.iter().map(|own| pattern::parse(own)).collect(),
                None => vec![value.clone()],
            },
            Self::Case(is_upper) => {
                let change = |&piece: &Piece| match piece {
                    Piece::Letter(own) if *is_upper => {
                        own.to_uppercase().map(Piece::Letter).collect()
                    }
                    Piece::Letter(own) => own.to_lowercase().map(Piece::Letter).collect(),
                    _ => vec![piece],
                };
                vec![value.iter().flat_map(change).collect()]
            }
        }
    }
}
