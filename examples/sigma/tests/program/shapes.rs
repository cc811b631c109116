//! Records that the rules cannot see into.

use serde_json::json;

use crate::*;

#[test]
fn a_record_inside_a_field_alerts_with_the_option_that_is_advised() {
    let trail = json!({"eventSource": "cloudtrail.amazonaws.com", "eventName": "StopLogging", "eventTime": "2026-03-03T10:00:00Z"});
    for (record, source) in [(shadows(), ""), (trail, "--product aws --service cloudtrail")] {
        for (field, inner) in [("detail", record.clone()), ("message", record.to_string().into())] {
            let log = json!({"id": 1, "time": "2026-03-03T10:00:00Z", field: inner}).to_string();
            let advice = format!("--inside {field}");
            assert_eq!(run(&log, source).fails(&[&advice]).out, "");
            assert_eq!(
                run(&log, &format!("{source} {advice}")).has_no_complaint().alerts().len(),
                1
            );
        }
    }
}

#[test]
fn a_known_shape_is_named_even_once_among_good_records() {
    let payload = json!({"EventData": {"Data": [{"@Name": "CommandLine", "#text": "a"}]}});
    let header = |name: &str, value: Value| json!({"Channel": "Security", "EventID": 4688, "time": 1_700_000_000, name: value});
    for (record, name) in [
        (header("Payload", payload.to_string().into()), "EvtxECmd"),
        (header("StringInserts", json!(["a", "b"])), "Fluent Bit"),
        (header("EventData", payload["EventData"].clone()), "`@Name`"),
        (header("process", json!({"executable": "a"})), "ingest pipeline"),
        (json!({"LogName": "Security", "EventCode": 4688}), "`EventCode`"),
        (json!({"data": {"win": {"system": {"channel": "Security"}}}}), "Wazuh"),
    ] {
        let scan = run(format!("{SAMPLE}{record}"), "");
        assert_eq!(scan.fails(&["1 of 8 records are not understood", name]).brief(), EXPECTED);
        run(format!("{}\n{}", shadows(), format!("{record}\n").repeat(1000)), "")
            .fails(&["1000 of 1001 records", name]);
    }
}

#[test]
fn another_shape_is_said_from_ten_records_or_over_half() {
    let only_message = json!({"Channel": "Security", "EventID": 4688, "time": 1_700_000_000, "Message": "A new process"});
    for record in [json!({"EventID": 1, "time": 1_700_000_000}), only_message] {
        for (good, others, is_said) in
            [(100, 9, false), (100, 10, true), (3, 3, false), (3, 4, true)]
        {
            let scan =
                run(lines(&[vec![shadows(); good], vec![record.clone(); others]].concat()), "");
            let message = format!("{others} of {} records are not understood", good + others);
            assert_eq!((scan.messages.contains(&message), scan.is_success), (is_said, !is_said));
        }
    }
}

#[test]
fn what_windows_itself_leaves_empty_is_understood() {
    for record in [
        json!({"EventID": 111, "Provider_Name": "Microsoft-Windows-EventForwarder", "time": 1_700_000_000}),
        json!({"Channel": "Microsoft-Windows-PowerShell/Operational", "EventID": 4104, "ScriptBlockId": "1", "time": 1_700_000_000}),
    ] {
        run(format!("{SAMPLE}{}", lines(&vec![record; 20])), "").has_no_complaint();
    }
}

#[test]
fn an_unknown_channel_or_a_blind_rule_is_no_failure() {
    run(sample_with(|record| record["Channel"] = "Other".into()), "")
        .succeeds()
        .says(&["only the rules for all events"]);
    run(sample_with(|record| _ = record.as_object_mut().unwrap().remove("CommandLine")), "")
        .has_no_complaint();
}

#[test]
fn a_wrong_source_is_said() {
    run(SAMPLE, "--product macos").fails(&["no rule is for product \"macos\""]);
    run(SAMPLE, "--product windows --category process-creation")
        .fails(&["write one of: process_creation"]);
    let aws = "--product aws --service cloudtrail";
    run(SAMPLE, aws).fails(&["They are Windows events"]);
    run(r#"{"protoPayload": {"methodName": "a"}, "logName": "b"}"#, aws).fails(&["--product gcp"]);
    run(r#"{"a": 1}"#, aws)
        .fails(&["its records lack the fields that the rules for this source need"]);
    run(SAMPLE, "--product aws").says(&["`--service cloudtrail` would reach 1"]);
}
