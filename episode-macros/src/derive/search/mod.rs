//! How to find the tests that an event may pass without trying each: by the clauses on its text,
//! and by its patterns.

mod arms;
mod fields;
mod index;
mod text;

use std::collections::BTreeSet;

pub use arms::{Arm, are_disjoint};
pub use fields::{Field, Reached};
pub use index::{Index, Scan, few};
pub use text::{Alternative, Comparison, Condition, Text};

use crate::derive::ast::Declaration;
use crate::derive::check::{Test, Tests};
use crate::model::{Model, TestId, TestSummary, Wording};

pub struct Search {
    pub text: Text,
    pub index: Index,
    /// The arms of the tests that the index does not wake.
    pub families: Vec<Vec<Arm>>,
}

impl Search {
    pub fn new(declaration: &Declaration, tests: &Tests) -> Self {
        let text = Text::new(&tests.list, declaration.options.event.as_ref());
        let index = Index::new(&text);
        Self { families: arms::families(tests, &index.is_woken), text, index }
    }

    pub fn summary(&self, tests: &Tests, wording: Wording) -> TestSummary {
        TestSummary {
            wording,
            byte_ranges: tests.list.iter().map(|test| test.bytes.clone()).collect(),
            are_exclusive: self.index.wakes.is_empty()
                && matches!(&self.families[..], [only] if are_disjoint(only) && only.iter().all(|arm| arm.is_whole)),
            has_values: tests.list.iter().any(Test::has_values),
            catch_alls: self.families.iter().flatten().filter(|arm| arm.fits_anything).count(),
            hits: self.index.wakes.len(),
        }
    }

    /// The fields that are read once for all rules, and the guards that no field wakes.
    pub fn explain(&self, declaration: &Declaration, tests: &Tests, model: &Model) -> Vec<String> {
        let scans = self.index.scans.iter().map(|scan| {
            let field = self.text.fields[scan.field].name(declaration.options.event.as_ref());
            let kind = if scan.is_of_literals { "literals" } else { "clauses" };
            format!("indexed: event{field}, with {} {kind}", scan.clauses.len())
        });
        let mut lines: Vec<String> = scans.collect();
        for (index, _) in
            declaration.variants.iter().enumerate().filter(|(_, variant)| !variant.steps.is_empty())
        {
            let ends =
                model.targets[index].episodes.iter().map(|&episode| model.trie.ends[episode]);
            let nodes =
                ends.flat_map(|end| model.trie.ancestry(end)).map(|node| &model.trie.nodes[node]);
            let used: BTreeSet<&TestId> = nodes
                .flat_map(|node| node.bars.iter().chain(&node.unwanted).chain([&node.test]))
                .chain(
                    model
                        .measured(index)
                        .into_iter()
                        .flat_map(|measured| &measured.measures)
                        .map(|measure| &measure.test),
                )
                .chain(model.variants[index].wait.iter().flat_map(|wait| &wait.called_off_by))
                .collect();
            for &test in used {
                if tests.list[test].guard.is_some() && !self.index.is_woken[test] {
                    let (name, label) = (&model.variants[index].name, &tests.list[test].written);
                    lines.push(format!(
                        "tried on every event that fits its pattern: {name}: {label}"
                    ));
                }
            }
        }
        lines
    }
}
