//! Filling a `Record`.

use allocation_counter::measure;
use episode_runtime::{Episodes, Record, Sigma, sigma};
use serde_json::{Deserializer, json};

use crate::{record, titles};

#[sigma(rules = "sigma/cases/values.yml")]
enum Case {}

#[test]
fn it_can_be_filled_by_hand_and_from_any_format() {
    let expected = titles::<Case>(&record(r#"{"A": ["b", "a"], "a": {"b": {"c": 1}}}"#));
    assert!(expected.contains(&"All of a list") && expected.contains(&"Dotted names"));
    let mut filled = Record::<Case>::new();
    filled.push("Path", "stale");
    filled.clear();
    [("A", "b"), ("a.b.c", "1"), ("A", "a")]
        .into_iter()
        .for_each(|(name, value)| filled.push(name, value));
    assert_eq!(
        (titles(&filled), filled.get("A"), filled.get("Path")),
        (expected.clone(), Some("b"), None)
    );
    assert!(filled.get_all("A").eq(["b", "a"]));
    filled.read(json!({"A": ["b", "a"], "a.b": {"c": 1}})).unwrap();
    assert_eq!(titles(&filled), expected);
}

#[test]
fn after_an_error_it_is_empty() {
    let deep = format!(r#"{{"A": 1, "B": {}1{}}}"#, "[".repeat(101), "]".repeat(101));
    for (json, cause) in [
        (r#"{"A": 1, "B": }"#, "expected value"),
        ("[1]", "a record"),
        (&deep, "more than 100 deep"),
    ] {
        let mut filled = record::<Case>(r#"{"A": 2}"#);
        let error = filled.read(&mut Deserializer::from_str(json)).unwrap_err().to_string();
        assert!(error.contains(cause) && filled.get("A").is_none(), "{error}");
    }
}

#[test]
fn ever_new_names_change_no_answer_and_allocate_nothing_once_it_is_warm() {
    let line = |number: usize| {
        format!(r#"{{"k{number:06}": {{"A": 2}}, "A": "c", "a": {{"k{number:06}": 1, "b.c": 1}}}}"#)
    };
    let (lines, mut filled) = (Vec::from_iter((0..20_000).map(line)), Record::<Case>::new());
    let mut read = |line: &String| {
        filled.read(&mut Deserializer::from_str(line)).unwrap();
        assert_eq!((filled.get("A"), filled.get("a.b.c")), (Some("c"), Some("1")));
    };
    lines[..10_000].iter().for_each(&mut read);
    assert_eq!(measure(|| lines[10_000..].iter().for_each(read)).count_total, 0);
}

#[test]
fn a_record_that_matches_nothing_allocates_nothing() {
    #[sigma(rules = "sigma/cases/windows.yml", source = windows)]
    enum Windows {}
    let event =
        record::<Windows>(r#"{"Channel": "Security", "EventID": 4688, "NewProcessName": "É.exe"}"#);
    assert_eq!(Windows::matches(&event).len(), 0);
    assert_eq!(measure(|| assert_eq!(Windows::matches(&event).len(), 0)).count_total, 0);
}

#[sigma(rules = "sigma/cases/references.yml")]
enum Reference {}

#[test]
fn a_fieldref_compares_every_pair_of_values() {
    let (mut random, mut filled) = (fastrand::Rng::with_seed(1), Record::<Reference>::new());
    for _ in 0..1500 {
        let [a, b] = [4, 2].map(|least| {
            let count = random.usize(..5);
            let mut word = || {
                String::from_iter(
                    (0..random.usize(..least + 3)).map(|_| ['a', 'B', 'b', 'É'][random.usize(..4)]),
                )
            };
            Vec::from_iter((0..count).map(|_| word()))
        });
        filled.read(json!({"a": a, "b": b})).unwrap();
        let tests: [fn(&str, &str) -> bool; 4] =
            [|a, b| a == b, |a, b| a.starts_with(b), |a, b| a.ends_with(b), |a, b| a.contains(b)];
        let holds = |test: fn(&str, &str) -> bool| {
            a.iter().any(|a| b.iter().any(|b| test(&a.to_lowercase(), &b.to_lowercase())))
        };
        let expected = Reference::EPISODES
            .iter()
            .zip(tests)
            .filter(|pair| holds(pair.1))
            .map(|(variant, _)| *variant);
        assert!(Reference::matches(&filled).eq(expected), "{a:?} {b:?}");
    }
}

/// Comparing each pair would take minutes here.
#[test]
fn a_fieldref_between_two_long_lists_takes_about_linear_time() {
    let list = |mark| Vec::from_iter((0..40_000).map(|number| format!("{mark}{number}{mark}")));
    let mut filled = Record::<Reference>::new();
    filled.read(json!({"a": [list("-"), "x+7+x"], "b": list("+")})).unwrap();
    assert!(Reference::matches(&filled).eq([Reference::Contains]));
}
