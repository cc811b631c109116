//! A correlation, as far as it can be read without the rules that it names.

use super::yaml::{Content, Node};
use crate::model::{MAX_DISTINCT, TallyKind};
use crate::sigma::fault::{Result, inexact, invalid, quoted};

const KEYS: &[&str] =
    &["type", "rules", "group-by", "timespan", "condition", "aliases", "generate"];
const COMPARISONS: &[&str] = &["gte", "gt", "lt", "lte", "eq", "neq"];
/// In seconds. Months and years are of average length, as in pySigma.
const UNITS: [(char, u64); 7] = [
    ('s', 1),
    ('m', 60),
    ('h', 3600),
    ('d', 86_400),
    ('w', 604_800),
    ('M', 2_629_746),
    ('y', 31_556_952),
];

pub struct Correlation {
    pub kind: Kind,
    pub group_by: Vec<String>,
    /// An alias, a rule, and that rule's field.
    pub aliases: Vec<[String; 3]>,
    /// In nanoseconds.
    pub timespan: u64,
}

pub enum Kind {
    /// With the fields that it measures.
    Tally {
        measure: TallyKind,
        threshold: u64,
        fields: Vec<String>,
    },
    InAnyOrder,
    InOrder,
}

impl Correlation {
    /// `rules` is the number of different rules that it names.
    pub fn read(node: &Node, rules: usize) -> Result<Self> {
        node.only("a correlation", KEYS)?;
        let mut aliases = Vec::new();
        for (alias, fields) in
            node.get("aliases").map_or(Ok(&[][..]), |all| all.map("`aliases`"))?
        {
            for (rule, field) in fields.map("an alias")? {
                aliases.push([
                    alias.clone(),
                    rule.clone(),
                    field.text("an alias's field")?.to_owned(),
                ]);
            }
        }
        let (group_by, timespan) =
            (node.texts_of("group-by")?, timespan(node.require("timespan")?)?);
        Ok(Self { group_by, aliases, timespan, kind: kind(node, rules)? })
    }
}

fn timespan(node: &Node) -> Result<u64> {
    let text = node.text("`timespan`")?;
    let nanos = UNITS.iter().find_map(|&(unit, seconds)| {
        text.strip_suffix(unit)?.parse::<u64>().ok()?.checked_mul(seconds * 1_000_000_000)
    });
    nanos.map_or_else(|| invalid(node.line, format_args!("{} is no timespan; write a whole number and `s`, `m`, `h` or `d`, for at most 584 years", quoted(text))), Ok)
}

fn kind(node: &Node, rules: usize) -> Result<Kind> {
    let name = node.require("type")?;
    let measure = match name.text("`type`")? {
        "event_count" => TallyKind::Count,
        "value_count" => TallyKind::Distinct,
        "value_sum" => TallyKind::Sum,
        "temporal" => return asks_for_all(node, rules).map(|()| Kind::InAnyOrder),
        "temporal_ordered" => return asks_for_all(node, rules).map(|()| Kind::InOrder),
        other @ ("value_avg" | "value_median" | "value_percentile") => {
            return inexact(name.line, format_args!("an episode cannot say `{other}`"));
        }
        other => {
            return invalid(name.line, format_args!("{} is no type of correlation", quoted(other)));
        }
    };
    let condition = node.require("condition")?;
    condition.only("the condition of a correlation", &[COMPARISONS, &["field"]].concat())?;
    let fields = condition.texts_of("field")?;
    match (measure, fields.len()) {
        (TallyKind::Count, 1..) => {
            return invalid(
                condition.line,
                "`event_count` takes no `field`; `value_count` counts a field's values",
            );
        }
        (TallyKind::Distinct | TallyKind::Sum, 0) => {
            return invalid(condition.line, "`field` is missing");
        }
        (TallyKind::Sum, 2..) => return invalid(condition.line, "`value_sum` takes one `field`"),
        _ => {}
    }
    match least(condition)? {
        threshold if measure == TallyKind::Distinct && threshold > MAX_DISTINCT => inexact(
            condition.line,
            format_args!("it counts more than the limit of {MAX_DISTINCT} distinct values"),
        ),
        threshold => Ok(Kind::Tally { measure, threshold, fields }),
    }
}

fn asks_for_all(node: &Node, rules: usize) -> Result<()> {
    let Some(condition) = node.get("condition") else { return Ok(()) };
    if let Content::Text(_) = *condition.content {
        return inexact(
            condition.line,
            "an episode asks for all its rules, and this condition is an expression",
        );
    }
    condition.only("the condition of a correlation", COMPARISONS)?;
    // There cannot be more than all of them.
    if comparisons(condition)? == [("eq", Some(rules as u64))] || least(condition)? == rules as u64
    {
        return Ok(());
    }
    inexact(
        condition.line,
        format_args!(
            "an episode asks for all its rules, and this condition asks for another number than {rules}"
        ),
    )
}

/// A bound is `None` if it has a fraction, or is beyond `u64`.
fn comparisons(condition: &Node) -> Result<Vec<(&'static str, Option<u64>)>> {
    let given = COMPARISONS.iter().filter_map(|&name| Some((name, condition.get(name)?)));
    let bounds = given.map(|(name, bound)| match bound.text(&format!("`{name}`"))? {
        text if text.parse().is_ok_and(|number: f64| number >= 0.0 && number.is_finite()) => {
            Ok((name, text.parse().ok()))
        }
        text => invalid(
            bound.line,
            format_args!("`{name}` must be a number from 0 up, but is {}", quoted(text)),
        ),
    });
    bounds.collect()
}

fn least(condition: &Node) -> Result<u64> {
    match comparisons(condition)?[..] {
        [] => invalid(condition.line, "the condition needs a comparison, such as `gte: 10`"),
        [("gte", Some(least @ 1..))] => Ok(least),
        [("gt", Some(below))] if below < u64::MAX => Ok(below + 1),
        [("gte" | "gt", _)] => {
            inexact(condition.line, "its threshold is not a whole number from 1 up")
        }
        [.., (other, _)] => inexact(
            condition.line,
            format_args!("an episode says only how much is enough, and cannot say `{other}`"),
        ),
    }
}
