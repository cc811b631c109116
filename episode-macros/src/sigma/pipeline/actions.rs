//! What an item of a pipeline does to a rule.

use std::collections::HashMap;

use super::conditions::Conditions;
use super::replace::{Regex, plain};
use super::subject::Subject;
use crate::sigma::fault::{Result, inexact, invalid, quoted};
use crate::sigma::read::{
    Budget, Detection, Field, LogSource, Node, Origin, Pattern, Piece, Value, modifiers, pattern,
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
    /// The placeholders to fill if not all, and those not to.
    Fill(Vec<String>, Vec<String>, Filling),
    SetState(String, String),
    SetAttribute(String, String),
    /// Its message, and whether it needs an item to apply to.
    Fail(String, bool),
    /// It changes no answer.
    ShapesQuery,
    Unsupported(String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Filling {
    Variable,
    Wildcard,
    /// An expression in the language of a query, which cannot be run here.
    Query,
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
    pub variables: &'a HashMap<String, (i64, Vec<String>)>,
}

impl Scope<'_> {
    pub fn reaches_an_item(&self, subject: &mut Subject<'_>) -> bool {
        subject.fields().any(|field| self.conditions.hold_for_field(field))
    }

    /// Offers `change` each value that it reaches, and marks the fields of those that `change` takes.
    fn change(
        &self,
        subject: &mut Subject<'_>,
        mut change: impl FnMut(&Value) -> Result<Option<Value>>,
    ) -> Result<()> {
        for field in subject.fields().filter(|field| self.conditions.hold_for_field(field)) {
            for value in &mut field.values {
                if let Some(changed) = change(value)? {
                    *value = changed;
                    field.changed_by.push(self.id.clone());
                }
            }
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
                required("prefix")
                    .map(|prefix| Self::Rename(Renaming::Around(prefix, String::new()))),
            ),
            "field_name_suffix" => (
                &["suffix"],
                required("suffix")
                    .map(|suffix| Self::Rename(Renaming::Around(String::new(), suffix))),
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
                let value = node.get("value").map_or(Value::Null, |_| Value::Text {
                    patterns,
                    is_cased: false,
                    origin: Origin::String,
                });
                (&["value", "force_type"], Ok(Self::SetValue(value)))
            }
            "value_placeholders" | "wildcard_placeholders" | "query_expression_placeholders" => {
                let (keys, filling): (&[&str], _) = match kind {
                    "value_placeholders" => (&["include", "exclude"], Filling::Variable),
                    "wildcard_placeholders" => (&["include", "exclude"], Filling::Wildcard),
                    _ => (&["include", "exclude", "expression", "mapping"], Filling::Query),
                };
                (
                    keys,
                    Ok(Self::Fill(node.texts_of("include")?, node.texts_of("exclude")?, filling)),
                )
            }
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
            // A value is text here, whatever its type.
            "add_field" | "remove_field" | "set_field" | "convert_type" => {
                return Ok(Self::ShapesQuery);
            }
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
                    parts.fold(text.to_owned(), |text, (name, part)| {
                        text.replace(&format!("${{{name}}}"), part)
                            .replace(&format!("${name}"), part)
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
            Self::Rewrite(rewriting) => {
                scope.change(subject, |value| Ok(rewriting.apply(value)))?
            }
            Self::SetValue(value) => scope.change(subject, |_| Ok(Some(value.clone())))?,
            Self::Fill(only, except, filling) => {
                let is_handled = |name: &str| {
                    let is_in = |names: &[String]| names.iter().any(|listed| listed == name);
                    (only.is_empty() || is_in(only)) && !is_in(except)
                };
                let (mut filled, mut budget) = (std::mem::take(&mut subject.filled), Budget::FULL);
                scope.change(subject, |value| {
                    let Value::Unfilled { key, node, placeholder, is_query: false } = value else {
                        return Ok(None);
                    };
                    if *filling == Filling::Query {
                        let (key, node, name) = (key.clone(), node.clone(), placeholder.clone());
                        let query =
                            Value::Unfilled { key, node, placeholder: name, is_query: true };
                        return Ok(is_handled(placeholder).then_some(query));
                    }
                    let mut is_changed = false;
                    let mut values = |name: &str| {
                        let values = match filling {
                            _ if !is_handled(name) => None,
                            Filling::Wildcard => Some(vec!["*".into()]),
                            _ => scope.variables.get(name).map(|(_, values)| values.clone()),
                        };
                        if let Some(values) = values {
                            is_changed = true;
                            filled.entry(name.to_owned()).or_insert(values);
                        }
                        filled.get(name).cloned()
                    };
                    let value = modifiers::value(key, node, &mut values, &mut budget)?;
                    Ok(is_changed.then_some(value))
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
    /// Keywords have the empty name, which only a whole mapping can change.
    fn names(&self, name: &str) -> Option<Vec<String>> {
        match self {
            Self::Whole(mapping) => {
                mapping.iter().find(|(from, _)| from == name).map(|(_, names)| names.clone())
            }
            _ if name.is_empty() => None,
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
                let is_renamed = others.iter().any(|other| names(other).is_some());
                field.changed_by.extend(is_renamed.then(|| scope.id.clone()));
                *others = others
                    .iter()
                    .flat_map(|other| names(other).unwrap_or_else(|| vec![other.clone()]))
                    .collect();
            }
        }
        let Some(names) = names(field.name.as_deref().unwrap_or_default()) else {
            return vec![field];
        };
        (field.values, field.is_open) = (field.closed_values(), false);
        field.changed_by.push(scope.id.clone());
        names.into_iter().map(|name| Field { name: Some(name), ..field.clone() }).collect()
    }
}

impl Rewriting {
    /// `None` if pySigma passes the value over.
    fn apply(&self, value: &Value) -> Option<Value> {
        let &Value::Text { ref patterns, is_cased, origin } = value else { return None };
        if origin != Origin::String
            && !matches!((self, origin), (Self::Replace(..), Origin::Scalar))
        {
            return None;
        }
        let changes = Vec::from_iter(patterns.iter().map(|pattern| self.rewrite(pattern)));
        changes.iter().any(Option::is_some).then(|| {
            let both = changes.into_iter().zip(patterns);
            let patterns =
                both.flat_map(|(changed, old)| changed.unwrap_or_else(|| vec![old.clone()]));
            Value::Text { patterns: patterns.collect(), is_cased, origin: Origin::String }
        })
    }

    fn rewrite(&self, value: &Pattern) -> Option<Vec<Pattern>> {
        Some(match self {
            Self::Replace(regex, replacement, None) => vec![regex.replace(value, replacement)],
            Self::Replace(regex, replacement, Some(has_wildcards)) => {
                vec![regex.replace_in_runs(value, replacement, *has_wildcards)]
            }
            Self::Map(mapping) => {
                let (_, others) = mapping.iter().find(|(from, _)| *from == plain(value))?;
                others.iter().map(|other| pattern::parse(other)).collect()
            }
            Self::Case(is_upper) => {
                let change = |&piece: &Piece| match piece {
                    Piece::Letter(letter) if *is_upper => {
                        letter.to_uppercase().map(Piece::Letter).collect()
                    }
                    Piece::Letter(letter) => letter.to_lowercase().map(Piece::Letter).collect(),
                    _ => vec![piece],
                };
                vec![value.iter().flat_map(change).collect()]
            }
        })
    }
}
