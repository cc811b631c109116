//! The selections and the condition of a detection or a filter.

use super::logic::Logic;
use super::pipeline::Stages;
use super::yaml::{Content, Node};
use super::{condition, modifiers};
use crate::sigma::fault::{Result, inexact, invalid};

/// What is left of a rule's limit on its size. It bounds the work too, whatever multiplies it.
pub struct Budget(usize);

impl Budget {
    /// The largest public rule takes under 1 MiB.
    pub const FULL: Self = Self(32 << 20);

    pub fn spend(&mut self, size: usize, line: usize) -> Result<()> {
        let Some(left) = self.0.checked_sub(size) else {
            return invalid(line, "spelt out, the rule passes the limit of 32 MiB");
        };
        self.0 = left;
        Ok(())
    }
}

/// `node` holds the selections and the condition, and the keys in `others`.
pub fn detection(node: &Node, others: &[&str], stages: Stages<'_>) -> Result<Logic> {
    let pairs = node.map("a detection")?;
    let (conditions, mut budget) = (node.require("condition")?, Budget::FULL);
    if conditions.items().iter().any(|own| own.text("").is_ok_and(|text| text.contains('|'))) {
        return inexact(
            conditions.line,
            "its condition has the old `|`, as in `| count()`; write it as a correlation",
        );
    }
    let pairs = pairs.iter().filter(|(name, _)| {
        !["condition", "timeframe"].iter().chain(others).any(|own| own == name)
    });
    let names = Vec::from_iter(pairs.clone().map(|(name, _)| &**name));
    let selections =
        pairs.map(|(_, node)| selection(node, stages, &mut budget)).collect::<Result<Vec<_>>>()?;
    let mut select = |place: usize| {
        budget.spend(selections[place].size(), conditions.line).map(|()| selections[place].clone())
    };
    let parse =
        |node: &Node| condition::parse(node.text("a condition")?, node.line, &names, &mut select);
    joined(false, conditions.items().iter().map(parse), conditions.line, "`condition`")
}

pub fn selection(node: &Node, stages: Stages<'_>, budget: &mut Budget) -> Result<Logic> {
    match &*node.content {
        Content::Map(items) => {
            let items =
                items.iter().map(|(key, values)| modifiers::item(key, values, stages, budget));
            joined(true, items, node.line, "a selection")
        }
        Content::List(items) => joined(
            false,
            items.iter().map(|item| selection(item, stages, budget)),
            node.line,
            "a selection",
        ),
        Content::Text(_) => modifiers::item("", node, stages, budget),
        Content::Null => invalid(node.line, "a selection or a keyword is empty"),
    }
}

fn joined(
    is_all: bool,
    sides: impl Iterator<Item = Result<Logic>>,
    line: usize,
    what: &str,
) -> Result<Logic> {
    let sides = sides.collect::<Result<Vec<_>>>()?;
    if sides.is_empty() {
        invalid(line, format_args!("{what} is empty"))
    } else {
        Ok(Logic::join(is_all, sides))
    }
}
