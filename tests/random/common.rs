//! What the checks of both kinds of window share.

use episode_reference::{Alert, Event, Spec};
use episode_runtime::{Alerts, Episodes};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

/// Runs a property on inputs that depend on `seed` alone.
pub fn for_all<S: Strategy>(
    seed: u64,
    cases: u32,
    inputs: S,
    property: impl Fn(S::Value) -> TestCaseResult,
) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    };
    if let Err(failure) = TestRunner::new(config).run(&inputs, property) {
        panic!("{failure}");
    }
}

/// The letters to draw from: those the steps mention, and their neighbours.
pub fn alphabet(spec: &Spec) -> Vec<u8> {
    let mentioned = |letter: u8| {
        [letter.wrapping_sub(1), letter, letter.wrapping_add(1)].map(|near| spec.mentions(near))
    };
    let mut letters: Vec<u8> =
        (0..=255).filter(|&letter| mentioned(letter).contains(&true)).collect();
    if letters.len() == 256 {
        // A wildcard mentions everything, so fall back on the ranges that the generator uses.
        letters = (b'a'..=b'f').chain(0..3).chain(126..130).chain(253..=255).collect();
    }
    letters
}

pub fn seen<M: Episodes>(alerts: Alerts<M>, end: u64, ticks: fn(M::Span) -> u64) -> Vec<Alert> {
    let len = alerts.len();
    let alerts: Vec<Alert> = alerts
        .map(|alert| Alert { end, variant: alert.episode().__index(), span: ticks(alert.span()) })
        .collect();
    assert_eq!(alerts.len(), len);
    alerts
}

/// The alerts of each event, if every key had a monitor to itself.
pub fn alerts_by_key(spec: &Spec, events: &[(u8, Event)]) -> Vec<Vec<Alert>> {
    let mut by_key: Vec<_> = (0..=u8::MAX)
        .map(|key| {
            events.iter().filter(|event| event.0 == key).map(|event| event.1).collect::<Vec<_>>()
        })
        .map(|of_key| spec.alerts(&of_key).into_iter())
        .collect();
    events.iter().filter_map(|&(key, _)| by_key[usize::from(key)].next()).collect()
}
