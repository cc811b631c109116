//! The model. Every rule is a variant, and only the correlations have steps.

use std::collections::HashMap;

use super::digest::digest;
use super::names::{identities, variant_names};
use crate::model::{
    Digests, Forced, Gate, Length, Model, Node, TallyKind, Target, Trie, Variant, Window,
};
use crate::sigma::select::{Body, Selection, Step, Use};

/// One test of the automaton. A record passes it once for each of these that it matches.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Test {
    pub uses: Vec<Use>,
    pub measure: Option<TallyKind>,
}

pub fn model(selection: &Selection<'_>, name: String) -> (Model, Vec<Test>) {
    let (mut trie, mut targets, mut variants) = (Trie::default(), Vec::new(), Vec::new());
    let (mut tests, mut test_ids) = (Vec::new(), HashMap::new());
    let mut test_of = |Step { uses, tally }: &Step| {
        let measure =
            tally.map(|tally| tally.measure).filter(|&measure| measure != TallyKind::Count);
        *test_ids.entry(Test { uses: uses.clone(), measure }).or_insert_with_key(|test| {
            tests.push(test.clone());
            tests.len() - 1
        })
    };
    let names = variant_names(selection).into_iter().zip(identities(selection));
    for (rule, (name, identity)) in selection.rules.values().zip(names) {
        let (first, mut max_span) = (trie.ends.len(), 0);
        // One that is silent is only a step of another, which has nodes of its own for it.
        if let (Body::Correlation(episodes), true) = (&rule.body, rule.alerts) {
            max_span = episodes.timespan;
            for steps in &episodes.all {
                let intern = |parent, step: &Step| {
                    Some(trie.intern(Node {
                        test: test_of(step),
                        parent,
                        tally: step.tally,
                        ..Node::default()
                    }))
                };
                let end = steps.iter().fold(None, intern);
                trie.ends.extend(end);
            }
        }
        let (digest, has_steps) = (digest(&rule.body, selection), trie.ends.len() > first);
        targets.push(Target { members: Vec::new(), episodes: (first..trie.ends.len()).collect() });
        variants.push(Variant {
            name,
            identity,
            digests: Digests { steps: digest, shape: digest },
            key_class: 0,
            given: None,
            has_own_window: false,
            max_span: Length::Known(max_span),
            gate: has_steps.then_some(Gate { overlap: false, cooldown: Length::Known(0) }),
            wait: None,
            latch: false,
            is_latched: false,
            delay: None,
            keep: None,
            every: false,
            alerts: true,
        });
    }
    trie.part_last_tallies();
    targets.push(Target { members: Vec::new(), episodes: (0..trie.ends.len()).collect() });
    let longest = variants.iter().map(|variant| variant.max_span).max().unwrap_or(Length::Known(0));
    let (window, target_order) = (Window::Nanos(longest), (0..targets.len()).collect());
    // The unrolled design would look at every variant on an event.
    (
        Model {
            name,
            is_routed: true,
            window,
            forced: Some(Forced::Lists),
            trie,
            targets,
            target_order,
            variants,
        },
        tests,
    )
}
