//! Which rules the options take, and which records get them.

use episode_runtime::{Record, Sigma, sigma};

use crate::{record, titles};

macro_rules! taken {
    ($($option:tt)*) => {{
        #[sigma(rules = "sigma/cases/mixed", $($option)*)]
        enum Taken {}
        assert_eq!(Taken::LEFT_OUT, []);
        Vec::from_iter(<Taken as episode_runtime::Episodes>::EPISODES.iter().map(|variant| variant.rule().title()))
    }};
}

#[test]
fn rules_are_taken_by_source_level_status_id_and_path() {
    assert_eq!(taken!(source = any), ["Linux", "Sshd", "Proxy", "Windows", "Auditd"]);
    assert_eq!(taken!(source = windows), ["Windows"]);
    assert_eq!(taken!(source(product = "linux", service = "sshd")), ["Linux", "Sshd"]);
    assert_eq!(taken!(source = any, level = high), ["Sshd", "Proxy", "Auditd"]);
    assert_eq!(taken!(source = any, status = test), ["Linux", "Sshd", "Auditd"]);
    assert_eq!(
        taken!(source = any, skip = ["id-of-sshd", "b/c.YAML"]),
        ["Linux", "Proxy", "Windows"]
    );
}

#[test]
fn a_record_gets_the_rules_of_its_source() {
    #[sigma(rules = "sigma/cases/mixed", source = any, keep = ["host.name"])]
    enum Any {}
    let mut record: Record<Any> =
        record(r#"{"A": 1, "Channel": "System", "host": {"name": "pc"}, "B": 2}"#);
    assert_eq!(titles(&record), ["Windows"]);
    for ([product, category, service], expected) in [
        (["linux", "", "sshd"], &["Linux", "Sshd"][..]),
        (["linux", "proxy", ""], &["Linux", "Proxy"]),
        (["macos", "", ""], &[]),
        (["windows", "", "security"], &[]),
        (["windows", "", ""], &["Windows"]),
    ] {
        assert_eq!(record.set_source(product, category, service), !expected.is_empty());
        assert_eq!(titles(&record), expected);
    }
    assert_eq!(["A", "host.name", "B"].map(|name| record.get(name)), [Some("1"), Some("pc"), None]);
}

#[test]
fn each_rule_that_is_left_out_has_its_reason() {
    #[sigma(rules = "sigma/cases/faulty.yml", lenient = true)]
    #[allow(deprecated, reason = "the warning that rules are left out")]
    enum Lenient {}
    assert_eq!(titles::<Lenient>(&record(r#"{"A": 1}"#)), ["Good"]);
    let reasons = [
        "line 3: the condition names `t`, which is no selection",
        "line 5: it has `hour`, a modifier on times",
    ];
    assert_eq!(Lenient::LEFT_OUT, reasons.map(|reason| ("sigma/cases/faulty.yml", reason)));
}
