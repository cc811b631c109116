//! `Coverage`, case by case. `random.rs` compares it with its definitions.

use allocation_counter::measure;
use episode_runtime::{Coverage, Episodes, Sigma, sigma};

use crate::record;

#[sigma(rules = "sigma/cases/coverage.yml", source = any)]
enum Threat {}

/// A line for each rule: its records, its missing fields, and a `!` if it is blind.
fn told(coverage: &Coverage<Threat>) -> Vec<String> {
    let line = |&rule: &Threat| {
        let missing = String::from_iter(coverage.missing(rule).map(|name| format!(" {name}")));
        format!(
            "{rule:?} {}{missing}{}",
            coverage.records(rule),
            if coverage.is_blind(rule) { "!" } else { "" }
        )
    };
    Threat::EPISODES.iter().map(line).collect()
}

#[test]
fn each_record_opens_the_eyes_of_some_rules() {
    let mut coverage = Coverage::new();
    assert!(Threat::EPISODES.iter().all(|&rule| coverage.is_blind(rule)));
    let mut add = |json| {
        let added = record(json);
        assert_eq!(measure(|| coverage.add(&added)).count_total, 0);
        told(&coverage)
    };
    assert_eq!(
        add(
            r#"{"Channel": "Security", "EventID": 4688, "NewProcessName": "b", "CommandLine": ""}"#
        ),
        [
            "Start 1 CommandLine ParentCommandLine!",
            "Logon 1!",
            "Either 1 Peer CommandLine ParentCommandLine!",
            "Both 1 CommandLine ParentCommandLine!",
            "Login 0 user!"
        ]
    );
    assert_eq!(
        add(r#"{"Channel": "Security", "EventID": 4625}"#)[1..4],
        [
            "Logon 2",
            "Either 2 Peer CommandLine ParentCommandLine!",
            "Both 2 CommandLine ParentCommandLine!"
        ]
    );
    assert_eq!(
        add(r#"{"Channel": "Security", "EventID": 1, "Peer": ""}"#)[2],
        "Either 3 CommandLine ParentCommandLine"
    );
    assert_eq!(
        add(
            r#"{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "CommandLine": "y"}"#
        )[..4],
        [
            "Start 2 ParentCommandLine",
            "Logon 3",
            "Either 4 ParentCommandLine",
            "Both 4 ParentCommandLine"
        ]
    );
}

#[test]
fn for_other_products_an_empty_value_counts() {
    for (json, expected) in [(r#"{"name": "a"}"#, "Login 1 user!"), (r#"{"user": ""}"#, "Login 1")]
    {
        let (mut coverage, mut login) = (Coverage::new(), record(json));
        login.set_source("linux", "", "");
        coverage.add(&login);
        assert_eq!(told(&coverage)[4], expected);
    }
}

#[test]
fn a_rule_says_where_it_looks_and_what_it_saw() {
    assert_eq!(Threat::Start.rule().log_source(), ["windows", "process_creation", ""]);
    let reached = Threat::EPISODES.iter().map(|threat| threat.rule().gets_windows_events());
    assert!(reached.eq([true, true, true, true, false]));
    assert_eq!(Threat::DEPRECATED, ["sigma/cases/coverage.yml"]);
    let event =
        record::<Threat>(r#"{"Channel": "Security", "EventID": 4688, "NewProcessName": "b "}"#);
    assert!(event.get_for(Threat::Start, "Image").eq(["b "]) && event.get("Image").is_none());
    assert_eq!(event.get_for(Threat::Logon, "Image").next(), None);
}
