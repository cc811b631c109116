//! The selections and the condition of a detection or a filter.

use super::item::{Budget, Item};
use super::logic::Logic;
use super::yaml::{Content, Node};
use super::{condition, modifiers};
use crate::sigma::fault::{Result, inexact, invalid};

#[derive(Clone)]
pub struct Detection {
    selections: Vec<(String, Selection)>,
    /// Each with its line. Any of them will do.
    conditions: Vec<(String, usize)>,
}

#[derive(Clone)]
enum Selection {
    Item(Item),
    /// Whether it needs all its members.
    Several(bool, Vec<Selection>),
}

impl Detection {
    /// `node` holds the selections and the condition, and the keys in `others`.
    pub fn read(node: &Node, others: &[&str]) -> Result<Self> {
        let pairs = node.map("a detection")?;
        let (conditions, mut budget) = (node.require("condition")?, Budget::FULL);
        if conditions
            .items()
            .iter()
            .any(|condition| condition.text("").is_ok_and(|text| text.contains('|')))
        {
            return inexact(
                conditions.line,
                "its condition has the old `|`, as in `| count()`; write it as a correlation",
            );
        } else if conditions.items().is_empty() {
            return invalid(conditions.line, "`condition` is empty");
        }
        let pairs = pairs.iter().filter(|(name, _)| {
            !["condition", "timeframe"].iter().chain(others).any(|reserved| reserved == name)
        });
        let selections =
            pairs.map(|(name, node)| Ok((name.clone(), Selection::read(node, &mut budget)?)));
        let conditions = conditions
            .items()
            .iter()
            .map(|condition| Ok((condition.text("a condition")?.into(), condition.line)));
        Ok(Self {
            selections: selections.collect::<Result<_>>()?,
            conditions: conditions.collect::<Result<_>>()?,
        })
    }

    /// One selection that must hold, or must not.
    pub fn of_selection(node: &Node, is_negated: bool) -> Result<Self> {
        let selections = vec![("added".into(), Selection::read(node, &mut { Budget::FULL })?)];
        Ok(Self {
            selections,
            conditions: vec![(if is_negated { "not added" } else { "added" }.into(), node.line)],
        })
    }

    pub fn has_not(&self) -> bool {
        let mut words = self
            .conditions
            .iter()
            .flat_map(|(text, _)| text.split(['(', ')']).flat_map(str::split_whitespace));
        words.any(|word| word.eq_ignore_ascii_case("not"))
    }

    pub fn items(&mut self) -> Vec<&mut Item> {
        let mut items = Vec::new();
        let mut unread = Vec::from_iter(self.selections.iter_mut().map(|(_, selection)| selection));
        while let Some(selection) = unread.pop() {
            match selection {
                Selection::Item(item) => items.push(item),
                Selection::Several(_, members) => unread.extend(members),
            }
        }
        items
    }

    /// What has been dropped is as if it had never been written. `None` if nothing is left.
    pub fn logic(&self, is_windows: bool) -> Result<Option<Logic>> {
        let names = Vec::from_iter(self.selections.iter().map(|(name, _)| name.as_str()));
        let mut budget = Budget::FULL;
        let selections = self
            .selections
            .iter()
            .map(|(_, selection)| selection.logic(is_windows))
            .collect::<Result<Vec<_>>>()?;
        let parse = |&(ref text, line): &(String, usize)| {
            condition::parse(text, line, &names, &mut |place| {
                budget.spend(selections[place].as_ref().map_or(0, Logic::size), line)?;
                Ok(selections[place].clone())
            })
        };
        let sides = self.conditions.iter().map(parse).collect::<Result<Vec<_>>>()?;
        Ok(Logic::join_some(false, sides.into_iter().flatten()))
    }
}

impl Selection {
    fn read(node: &Node, budget: &mut Budget) -> Result<Self> {
        let (is_all, members): (_, Result<Vec<_>>) = match &*node.content {
            Content::Map(items) => (
                true,
                items
                    .iter()
                    .map(|(key, values)| modifiers::item(key, values, budget).map(Self::Item))
                    .collect(),
            ),
            Content::List(items) => {
                (false, items.iter().map(|item| Self::read(item, budget)).collect())
            }
            Content::Text(_) => return modifiers::item("", node, budget).map(Self::Item),
            Content::Null => return invalid(node.line, "a selection or a keyword is empty"),
        };
        match members? {
            none if none.is_empty() => invalid(node.line, "a selection is empty"),
            members => Ok(Self::Several(is_all, members)),
        }
    }

    fn logic(&self, is_windows: bool) -> Result<Option<Logic>> {
        match self {
            Self::Item(item) => item.logic(is_windows),
            Self::Several(is_all, members) => {
                let sides = members
                    .iter()
                    .map(|member| member.logic(is_windows))
                    .collect::<Result<Vec<_>>>()?;
                Ok(Logic::join_some(*is_all, sides.into_iter().flatten()))
            }
        }
    }
}
