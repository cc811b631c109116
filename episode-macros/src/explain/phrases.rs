//! The parts of a rule in words, for the text and for the chart.

use crate::model::{
    Bucket, Length, Measure, Measured, Model, Node, Tally, TestId, UNITS, Variant, Window, Wording,
};

#[derive(Clone, Copy)]
pub struct Phrases<'a> {
    pub model: &'a Model,
    pub wording: &'a Wording,
}

impl<'a> Phrases<'a> {
    /// The variants that have steps or members.
    pub fn variants(self) -> impl Iterator<Item = usize> {
        (0..self.model.variants.len())
            .filter(move |&variant| !self.model.targets[variant].episodes.is_empty())
    }

    fn node(self, node: usize) -> &'a Node {
        &self.model.trie.nodes[node]
    }

    fn length(self, length: Length) -> String {
        match (length, self.model.window) {
            (Length::Constant(index), _) => self.wording.lengths[index].clone(),
            (Length::Known(0), Window::Nanos(_)) => "0s".into(),
            (Length::Known(mut rest), Window::Nanos(_)) => {
                let part = |&(name, size): &(&str, u64)| {
                    let count = rest / size;
                    rest %= size;
                    (count > 0).then(|| format!("{count}{name}"))
                };
                UNITS.iter().rev().filter_map(part).collect()
            }
            (Length::Known(number), _) => number.to_string(),
        }
    }

    fn threshold(self, value: Length) -> String {
        match value {
            Length::Known(number) => number.to_string(),
            Length::Constant(index) => self.wording.thresholds[index].clone(),
        }
    }

    pub fn window(self, max_span: Length) -> String {
        match self.model.window {
            Window::Events(events) => format!("window = {events}"),
            _ => format!("within = {}", self.length(max_span)),
        }
    }

    fn limit(self, limit: Option<Length>) -> String {
        limit.map(|limit| format!(" within {}", self.length(limit))).unwrap_or_default()
    }

    fn barred(self, tests: &[TestId]) -> String {
        Vec::from_iter(tests.iter().map(|&test| format!("!{}", self.wording.tests[test].step)))
            .join(", ")
    }

    /// Its pattern and its guard, in the brackets of a tally or a bucket.
    pub fn step(self, node: usize) -> String {
        let (node, test) = (self.node(node), &self.wording.tests[self.node(node).test]);
        if let Some(Tally { measure, threshold, max_stretch }) = node.tally {
            let value =
                test.value.as_ref().map(|expression| format!("({expression})")).unwrap_or_default();
            format!(
                "[{}; {}{value} >= {}{}]",
                test.step,
                measure.name(),
                self.threshold(threshold),
                self.limit(max_stretch)
            )
        } else if let Some(Bucket { capacity, leak }) = node.bucket {
            let leak =
                if let Length::Known(_) = leak { self.length(leak) } else { self.threshold(leak) };
            format!("[{}; level > {}, leak = {leak}]", test.step, self.threshold(capacity))
        } else if let Some(Measured { has_while, condition, .. }) = &node.measured {
            if *has_while {
                format!("while {condition}")
            } else {
                format!("{} where {condition}", test.step)
            }
        } else {
            test.step.clone()
        }
    }

    /// Each measure, with its window.
    pub fn measures(self, node: usize) -> impl Iterator<Item = String> {
        let measures = self.node(node).measured.iter().flat_map(|measured| &measured.measures);
        measures.map(move |Measure { name, statistic, window, test }| {
            let test = &self.wording.tests[*test];
            let value = test.value.as_ref().map(|value| format!("({value})")).unwrap_or_default();
            format!("let {name} = [{}; {statistic}{value}{}]", test.step, self.limit(Some(*window)))
        })
    }

    pub fn key(self, node: usize) -> Option<String> {
        self.wording.tests[self.node(node).test].key.as_ref().map(|key| format!("by = {key}"))
    }

    fn relation(self, node: usize) -> Option<&'a [String; 2]> {
        Some(&self.wording.relations[self.node(node).look_back?.relation?.number])
    }

    /// The `let` of the step before, which this one's `where` uses.
    pub fn remembered(self, node: usize) -> Option<String> {
        Some(self.relation(node)?[0].clone())
    }

    pub fn condition(self, node: usize) -> Option<String> {
        Some(format!("where {}", self.relation(node)?[1]))
    }

    /// Its least gap and its gap limit.
    pub fn gap(self, node: usize) -> Option<String> {
        let Node { parent, limit, look_back, .. } = *self.node(node);
        let after =
            look_back.and_then(|look| look.after).map(|gap| format!("after {}", self.length(gap)));
        let text = after.unwrap_or_default() + &self.limit(parent.and(limit));
        Some(text.trim_start().to_owned()).filter(|text| !text.is_empty())
    }

    pub fn barred_before(self, node: usize) -> Option<String> {
        let Node { parent, unwanted, limit, .. } = self.node(node);
        let text = parent.map_or_else(
            || self.barred(unwanted) + &self.limit(*limit),
            |parent_node| self.barred(&self.node(parent_node).bars),
        );
        Some(text).filter(|text| !text.is_empty())
    }

    /// A group's members or a final absence, and then the options.
    pub fn ending(self, variant: usize) -> Vec<String> {
        let (Model { variants, targets, .. }, mut lines) = (self.model, Vec::new());
        let rule @ Variant { given, gate, wait, .. } = &variants[variant];
        let names = |all: &[usize]| {
            Vec::from_iter(all.iter().map(|&member| &*variants[member].name)).join(", ")
        };
        match targets[variant]
            .members
            .split_at(given.map_or(0, |premise| targets[premise].members.len()))
        {
            ([], []) => {}
            ([], all) => lines.push(format!("needs all of {}, in any order", names(all))),
            (given, then) => {
                lines.push(format!("given {}, then {}, in any order", names(given), names(then)))
            }
        }
        lines.extend(wait.iter().map(|wait| {
            format!("waits out {}{}", self.barred(&wait.called_off_by), self.limit(wait.limit))
        }));
        lines.extend(
            rule.delay.map(|delay| {
                format!("alerts only once it has been true for {}", self.length(delay))
            }),
        );
        lines.extend(rule.every.then(|| "alerts on every event that ends it".into()));
        if let Some(gate) = gate {
            lines.extend((!gate.overlap).then(|| "starts afresh after an alert".into()));
            let has_cooldown = gate.cooldown != Length::Known(0);
            lines
                .extend(has_cooldown.then(|| {
                    format!("is quiet for {} after an alert", self.length(gate.cooldown))
                }));
        }
        if rule.is_latched {
            let end = match (wait, self.model.measured(variant)) {
                (Some(_), _) => "its absence ends",
                (None, Some(_)) => "its condition is false",
                (None, None) => "it leaves its window",
            };
            let keep = rule
                .keep
                .map(|keep| format!(", and for {} more", self.length(keep)))
                .unwrap_or_default();
            lines.push(format!("latches until {end}{keep}"));
        }
        lines.extend((!rule.alerts).then(|| "never alerts".into()));
        lines
    }
}
