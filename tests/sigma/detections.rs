//! Each part of a detection, in rules that carry their own records.

use episode_runtime::{Episodes, Routes, Sigma, sigma};

use crate::{check_own_records, record};

#[test]
fn values_modifiers_conditions_and_filters() {
    #[sigma(rules = "sigma/cases/values.yml")]
    enum Case {}
    check_own_records::<Case>();
}

#[test]
fn windows_events() {
    #[sigma(rules = "sigma/cases/windows.yml", source = windows)]
    enum Case {}
    check_own_records::<Case>();
}

#[test]
fn a_pipeline() {
    #[sigma(
        rules = "sigma/cases/piped.yml",
        pipeline = ["sigma/cases/pipeline.yml", "sigma/cases/pipeline_2.yml"],
        source(product = "test", category = "process_creation")
    )]
    enum Case {}
    assert_eq!(Case::EPISODES.len(), 7);
    check_own_records::<Case>();
}

#[test]
#[allow(deprecated, reason = "one rule is left out")]
fn pipelines_act_as_in_pysigma() {
    #[sigma(rules = "sigma/cases/pysigma.yml", pipeline = ["sigma/cases/pysigma_50.yml", "sigma/cases/pysigma_10.yml"])]
    enum Case {}
    check_own_records::<Case>();
    assert!(
        matches!(Case::LEFT_OUT, [(_, reason)] if reason.contains("query of its placeholder `%Admins%`"))
    );

    #[sigma(rules = "sigma/cases/swapped.yml", pipeline = "sigma/cases/pysigma_10.yml")]
    enum Flow {}
    let flow =
        record::<Flow>(r#"{"Kind": "flow", "From": "a", "Sender": "b", "To": "c", "Nobody": "d"}"#);
    let mut keys = Vec::from_iter(Flow::keys_of(&flow).map(|key| key.to_string()));
    keys.sort();
    assert_eq!(keys, ["b", "c"]);
}

#[test]
fn a_chart_has_a_box_for_each_detection() {
    #[sigma(rules = "sigma/rules/shadows.yml")]
    enum Case {}
    let name = Case::EPISODES[0].episode_name();
    assert_eq!(
        Case::explain().mermaid().to_string(),
        format!("flowchart TD\n    v0([\"{name}\"])\n")
    );
}

#[test]
fn what_a_rule_says_stays_text() {
    #[sigma(rules = "sigma/cases/text.yml")]
    enum Case {}
    let names = Vec::from_iter(Case::EPISODES.iter().map(|variant| format!("{variant:?}")));
    assert_eq!(
        names,
        ["ATitleWithALineEnd", "Twin", "Twin2", "Rule7ZipPacksADump", "RuleSelf", "Rule"]
    );
    let found = Case::matches(&record(r#"{"a\"{}": "\"x/ {}\n", "B": 1, "C": 1}"#));
    let [rule] = Vec::from_iter(found.map(Sigma::rule))[..] else { panic!("one rule matches") };
    assert_eq!(rule.title(), "A \"title\" \\ */ {} with\na line end");
    assert_eq!(
        [rule.author(), rule.description()],
        ["\"); panic!(\"{0}", "```\nassert!(false);\n``` [link] <b>"]
    );
    assert_eq!(
        [rule.id(), rule.path(), rule.level(), rule.status()],
        ["0a", "sigma/cases/text.yml", "high", "test"]
    );
    assert_eq!(
        [rule.tags(), rule.references(), rule.false_positives()],
        [&["attack.t1", "b"][..], &["https://example.org"], &["Tests"]]
    );
    assert_eq!(rule.fields(), ["a\"{}", "B", "C"]);
    assert_eq!([Case::Twin.rule().id(), Case::Twin.rule().level()], ["", ""]);
}
