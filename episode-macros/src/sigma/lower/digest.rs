//! A hash of each parsed rule, by which a snapshot knows that it is unchanged.
//!
//! This is part of the stored format: never change what it gives for a rule that compiles today.

use crate::fnv::Fnv;
use crate::sigma::read::{Check, Logic, Question};
use crate::sigma::select::{Body, Selection, Step, Use};

/// The runtime adds timespans and thresholds, so that a change to those counts as tuning.
pub fn digest(body: &Body, selection: &Selection<'_>) -> u64 {
    let mut digest = Fnv::NEW;
    match body {
        Body::Detection(detection) => {
            digest.list(detection.source.parts());
            digest.logic(&detection.logic);
        }
        Body::Correlation(episodes) => {
            for steps in &episodes.all {
                digest.word("episode");
                steps.iter().for_each(|step| digest.step(step, selection));
            }
        }
    }
    digest.0
}

impl Fnv {
    fn list(&mut self, words: impl IntoIterator<Item: ToString>) {
        let count = words.into_iter().map(|word| self.word(word.to_string())).count();
        self.word(count.to_string());
    }

    fn step(&mut self, Step { uses, tally }: &Step, selection: &Selection<'_>) {
        self.word(tally.map_or("step", |tally| tally.measure.name()));
        for Use { rule, key, measured } in uses {
            self.word(digest(&selection.rules[rule].body, selection).to_string());
            self.list(key);
            self.list(measured);
        }
    }

    fn logic(&mut self, logic: &Logic) {
        let (word, sides) = match logic {
            Logic::All(sides) => ("all", sides),
            Logic::Any(sides) => ("any", sides),
            Logic::Is(check, answer) => return self.check(check, *answer),
        };
        self.word(word);
        sides.iter().for_each(|side| self.logic(side));
        self.word("end");
    }

    fn check(&mut self, Check { field, question }: &Check, answer: bool) {
        self.word(if answer { "is" } else { "is not" });
        self.list(field);
        let (word, texts, flags) = match question {
            Question::Text { patterns, is_cased } => ("text", patterns.clone(), vec![*is_cased]),
            Question::Exists => ("exists", vec![], vec![]),
            Question::HasValue => ("has a value", vec![], vec![]),
            Question::IsEmpty => ("is empty", vec![], vec![]),
            Question::Regex(pattern) => ("re", vec![pattern.clone()], vec![]),
            Question::Networks(all) => (
                "cidr",
                all.iter().map(|(is_v4, first, last)| format!("{is_v4} {first} {last}")).collect(),
                vec![],
            ),
            Question::Compare(bound, passes) => ("compare", vec![bound.clone()], passes.to_vec()),
            Question::SameAs(other, is_cased, [before, after]) => {
                ("fieldref", vec![other.clone()], vec![*is_cased, *before, *after])
            }
        };
        self.word(word);
        self.list(texts);
        self.list(flags);
    }
}
