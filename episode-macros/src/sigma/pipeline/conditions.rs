//! Which rules, fields and values an item of a pipeline applies to.

use super::replace::{Regex, plain};
use super::subject::Subject;
use crate::sigma::fault::{Result, invalid};
use crate::sigma::read::{
    Field, LEVELS, LogSource, Logic, Node, Origin, Piece, STATUSES, Value, condition, pattern,
};

#[rustfmt::skip]
pub const KEYS: [&str; 14] = [
    "id", "type",
    "rule_conditions", "rule_cond_op", "rule_cond_not", "rule_cond_expr",
    "detection_item_conditions", "detection_item_cond_op", "detection_item_cond_not", "detection_item_cond_expr",
    "field_name_conditions", "field_name_cond_op", "field_name_cond_not", "field_name_cond_expr",
];

pub struct Conditions {
    rule: Group,
    values: Group,
    name: Group,
}

struct Group {
    members: Vec<(String, Condition)>,
    needs_any: bool,
    is_negated: bool,
    /// A condition that joins the members by their names.
    expression: Option<String>,
}

enum Condition {
    Source(LogSource),
    IsCorrelation(bool),
    /// A field, and perhaps a value of it.
    Contains(String, Option<String>),
    /// An attribute of the rule, a comparison and a value.
    Attribute(String, String, String),
    Applied(String),
    State(String, String),
    /// Whether it includes the names, or else excludes them.
    Names(bool, Vec<String>, Vec<Regex>),
    /// Whether all the values must pass, or any.
    Values(bool, Test),
    Unknown(String),
}

enum Test {
    /// Whether it is negated.
    Matches(Regex, bool),
    Equals(String),
    HasWildcard,
    IsNull,
}

impl Condition {
    fn read(node: &Node, group: &str) -> Result<Self> {
        let kind = node.require("type")?.text("`type`")?;
        let text = |key| Ok(node.text_of(key)?.to_owned());
        let only = |keys: &[&str]| node.only("a condition here", &[&["type"], keys].concat());
        let values = |keys: &[&str], test| {
            only(&[&["cond"], keys].concat())
                .and(Ok(Self::Values(node.text_of("cond")? == "all", test)))
        };
        match (group, kind) {
            ("rule", "logsource") => only(&["category", "product", "service"])
                .and(LogSource::read(node))
                .map(Self::Source),
            ("rule", "is_sigma_rule" | "is_sigma_correlation_rule") => {
                Ok(Self::IsCorrelation(kind != "is_sigma_rule"))
            }
            ("rule", "contains_field") => Ok(Self::Contains(text("field")?, None)),
            ("rule", "contains_detection_item") => {
                Ok(Self::Contains(text("field")?, Some(text("value")?)))
            }
            ("rule", "tag") => Ok(Self::Attribute("tags".into(), "in".into(), text("tag")?)),
            ("rule", "rule_attribute") => {
                Ok(Self::Attribute(text("attribute")?, text("op")?, text("value")?))
            }
            (_, "processing_item_applied") => {
                only(&["processing_item_id"]).and(text("processing_item_id")).map(Self::Applied)
            }
            ("rule", "processing_state") if matches!(node.text_of("op")?, "" | "eq") => {
                Ok(Self::State(text("key")?, text("val")?))
            }
            ("field_name", "include_fields" | "exclude_fields") => {
                let names = only(&["fields", "mode"]).and(node.texts_of("fields"))?;
                let includes = kind == "include_fields";
                if node.text_of("mode")? != "re" {
                    return Ok(Self::Names(includes, names, Vec::new()));
                }
                let patterns =
                    names.iter().map(|name| Regex::new(name, node.line)).collect::<Result<_>>()?;
                Ok(Self::Names(includes, Vec::new(), patterns))
            }
            ("detection_item", "match_string") => values(
                &["pattern", "negate"],
                Test::Matches(Regex::new(&text("pattern")?, node.line)?, node.flag_of("negate")?),
            ),
            ("detection_item", "match_value") => values(&["value"], Test::Equals(text("value")?)),
            ("detection_item", "contains_wildcard") => values(&[], Test::HasWildcard),
            ("detection_item", "is_null") => values(&[], Test::IsNull),
            _ => Ok(Self::Unknown(kind.into())),
        }
    }

    /// `None` if it is not known.
    fn holds_for_rule(&self, subject: &mut Subject<'_>) -> Option<bool> {
        Some(match self {
            Self::Source(source) => source.covers(&subject.source),
            &Self::IsCorrelation(wanted) => subject.is_correlation == wanted,
            Self::Contains(name, value) => subject.fields().any(|field| {
                let has = |wanted: &String| {
                    field.values.iter().any(|value| Test::Equals(wanted.clone()).passes(value))
                };
                field.name.as_ref() == Some(name) && value.as_ref().is_none_or(has)
            }),
            Self::Attribute(name, comparison, value) => {
                let set = subject.attributes.get(name).map(|text| vec![text.clone()]);
                let mut texts =
                    set.unwrap_or_else(|| subject.rule.texts_of(name).unwrap_or_default());
                texts.extend((name == "taxonomy" && texts.is_empty()).then(|| "sigma".into()));
                compare(&texts, comparison, value)
            }
            Self::Applied(id) => subject.changed_by.contains(id),
            Self::State(key, value) => subject.state.get(key) == Some(value),
            Self::Names(..) | Self::Values(..) | Self::Unknown(_) => return None,
        })
    }

    /// `names` are those of the field, or those that it refers to.
    fn holds_for_field(&self, field: &Field, names: &[&str]) -> bool {
        match self {
            Self::Applied(id) => field.changed_by.contains(id),
            Self::Names(includes, plain, patterns) => {
                let is_listed = |name: &str| {
                    plain.iter().any(|listed| listed == name)
                        || patterns.iter().any(|regex| regex.begins(name))
                };
                names.iter().any(|name| is_listed(name) == *includes)
                    || names.is_empty() && !includes
            }
            Self::Values(true, test) => field.values.iter().all(|value| test.passes(value)),
            Self::Values(false, test) => field.values.iter().any(|value| test.passes(value)),
            _ => false,
        }
    }
}

/// Levels and statuses go by their rank, and dates by their text.
fn compare(values: &[String], comparison: &str, value: &str) -> bool {
    let rank = |text: &str| {
        (
            LEVELS.iter().chain(&STATUSES).position(|known| known.eq_ignore_ascii_case(text)),
            text.parse::<i64>().ok(),
            text.to_lowercase(),
        )
    };
    let order = values.first().map(|first| rank(first).cmp(&rank(value)));
    match comparison {
        "in" | "not_in" => values.iter().any(|listed| listed == value) == (comparison == "in"),
        "ne" => order.is_some_and(|order| order.is_ne()),
        "gt" | "gte" | "lt" | "lte" => order.is_some_and(|order| {
            order.is_gt() && comparison.starts_with('g')
                || order.is_lt() && comparison.starts_with('l')
                || order.is_eq() && comparison.ends_with('e')
        }),
        _ => order.is_some_and(|order| order.is_eq()),
    }
}

impl Test {
    fn passes(&self, value: &Value) -> bool {
        let mut patterns = match (value, self) {
            (Value::Text { patterns, origin: Origin::String, .. }, _)
            | (Value::Text { patterns, origin: Origin::Scalar, .. }, Self::Equals(_)) => {
                patterns.iter()
            }
            _ => [].iter(),
        };
        match self {
            Self::Matches(regex, is_negated) => {
                patterns.any(|spelt| regex.begins(&plain(spelt))) != *is_negated
            }
            Self::Equals(text) => patterns.any(|spelt| *spelt == pattern::parse(text)),
            Self::HasWildcard => {
                patterns.flatten().any(|piece| matches!(piece, Piece::AnyLetter | Piece::AnyRun))
            }
            Self::IsNull => matches!(value, Value::Null),
        }
    }
}

impl Group {
    fn read(node: &Node, group: &str) -> Result<Self> {
        let members = match node.get(&format!("{group}_conditions")) {
            None => Vec::new(),
            Some(named) if named.get("type").is_none() && named.map("").is_ok() => {
                named.map("")?.to_vec()
            }
            Some(list) => list.items().iter().map(|item| (String::new(), item.clone())).collect(),
        };
        let members =
            members.into_iter().map(|(name, member)| Ok((name, Condition::read(&member, group)?)));
        let needs_any = match node.text_of(&format!("{group}_cond_op"))? {
            "" | "and" | "all" => false,
            "or" => true,
            // pySigma takes any other word for `and`, even `any`.
            _ => {
                return invalid(node.line, format_args!("`{group}_cond_op` must be `and` or `or`"));
            }
        };
        let expression = Some(node.text_of(&format!("{group}_cond_expr"))?.to_owned())
            .filter(|text| !text.is_empty());
        let is_negated = node.flag_of(&format!("{group}_cond_not"))?;
        let conditions =
            Self { members: members.collect::<Result<_>>()?, needs_any, is_negated, expression };
        conditions.join(&vec![true; conditions.members.len()], node.line).map(|_| conditions)
    }

    fn join(&self, answers: &[bool], line: usize) -> Result<bool> {
        fn is_true(logic: &Logic) -> bool {
            match logic {
                Logic::All(sides) => sides.iter().all(is_true),
                Logic::Any(sides) => sides.iter().any(is_true),
                Logic::Is(_, answer) => *answer,
            }
        }
        let Some(expression) = &self.expression else {
            let holds =
                if self.needs_any { answers.contains(&true) } else { !answers.contains(&false) };
            return Ok(answers.is_empty() || holds != self.is_negated);
        };
        let names = Vec::from_iter(self.members.iter().map(|(name, _)| name.as_str()));
        // An `and` of nothing is true, and an `or` of nothing is false.
        let logic = condition::parse(expression, line, &names, &mut |place| {
            Ok(Some(Logic::join(answers[place], [])))
        })?;
        Ok(logic.is_some_and(|logic| is_true(&logic)) != self.is_negated)
    }

    fn holds_for_field(&self, field: &Field, names: &[&str]) -> bool {
        let answers = Vec::from_iter(
            self.members.iter().map(|(_, condition)| condition.holds_for_field(field, names)),
        );
        self.join(&answers, 0).unwrap_or(false)
    }
}

impl Conditions {
    pub fn read(node: &Node) -> Result<Self> {
        Ok(Self {
            rule: Group::read(node, "rule")?,
            values: Group::read(node, "detection_item")?,
            name: Group::read(node, "field_name")?,
        })
    }

    /// The type of a condition that is not supported.
    pub fn unknown(&self) -> Option<&str> {
        let mut members =
            [&self.rule, &self.values, &self.name].into_iter().flat_map(|group| &group.members);
        members.find_map(|(_, condition)| {
            if let Condition::Unknown(kind) = &condition { Some(&**kind) } else { None }
        })
    }

    /// Whether they hold, or could if an unknown one came out either way.
    pub fn may_hold_for_rule(&self, subject: &mut Subject<'_>) -> bool {
        let answers = Vec::from_iter(
            self.rule.members.iter().map(|(_, condition)| condition.holds_for_rule(subject)),
        );
        let guessed = |guess| Vec::from_iter(answers.iter().map(|answer| answer.unwrap_or(guess)));
        self.rule.expression.is_some() && answers.contains(&None)
            || [true, false]
                .into_iter()
                .any(|guess| self.rule.join(&guessed(guess), 0).unwrap_or(false))
    }

    pub fn hold_for_name(&self, field: &Field, name: &str) -> bool {
        self.name.holds_for_field(field, &[name])
    }

    pub fn hold_for_values(&self, field: &Field) -> bool {
        self.values.holds_for_field(field, &[])
    }

    pub fn hold_for_field(&self, field: &Field) -> bool {
        let referred = field.values.iter().filter_map(|value| {
            if let Value::SameAs(names, ..) = value { Some(names) } else { None }
        });
        let names = Vec::from_iter(field.name.iter().chain(referred.flatten()).map(String::as_str));
        self.hold_for_values(field) && self.name.holds_for_field(field, &names)
    }
}
