//! Logs of other products, and logs that say what they are.

use serde_json::json;

use crate::*;

#[test]
fn an_azure_sign_in_alerts_and_names_its_user() {
    let record = json!({"time": 1_700_000_000, "resultType": "50053", "callerIpAddress": "203.0.113.7",
        "properties": {"userPrincipalName": "amy@example.org", "resultType": "50053"}});
    let alert = &run(record.to_string(), "--product azure --service signinlogs")
        .has_no_complaint()
        .alerts()[0];
    assert_eq!(
        [&alert["user"], &alert["source_ip"], &alert["fields"]["ResultType"]],
        ["amy@example.org", "203.0.113.7", "50053"]
    );
}

#[test]
fn sysmon_for_linux_chooses_its_own_rules() {
    let system = json!({"Channel": "Linux-Sysmon/Operational", "EventID": 1, "TimeCreated": {"SystemTime": 1_700_000_000}});
    let log =
        json!({"Event": {"System": system, "EventData": {"Image": "/dev/shm/a"}}}).to_string();
    for options in ["", "--product linux"] {
        assert_eq!(
            run(&log, options).has_no_complaint().brief(),
            ["Program run from shared memory [1]"]
        );
    }
    let connection = log.replace("\"EventID\":1", "\"EventID\":3");
    assert_eq!(
        run(connection, "--product linux --category process_creation")
            .fails(&["no rule applied"])
            .out,
        ""
    );
}

#[test]
fn zeek_gets_the_rules_of_its_own_service() {
    let record = |name: &str, value: &str| json!({"ts": 1_700_000_000, "id_orig_h": "203.0.113.7", "host": "example.org", name: value});
    let mixed =
        lines(&[record("_path", "conn"), record("@stream", "rdp"), record("_path", "http")]);
    for options in ["", "--product zeek", "--product zeek --service rdp"] {
        let scan = run(&mixed, options);
        assert_eq!(scan.has_no_complaint().brief(), ["Remote desktop from outside [2]"]);
        assert!(scan.alerts()[0]["host"].is_null());
    }
    let (nameless, connection) =
        (record("uid", "a").to_string(), record("conn_state", "S0").to_string());
    let files = [("z/rdp.log", nameless.as_bytes()), ("z/dns.log", nameless.as_bytes())];
    assert_eq!(run_on(&files, "--unique=false --product zeek z").succeeds().alerts().len(), 1);
    assert_eq!(run(connection, "--product zeek --service rdp").fails(&["no rule applied"]).out, "");
    assert_eq!(
        run(r#"{"ts": 1700000000}"#, "--product zeek --service rdp")
            .fails(&["none of the fields"])
            .out,
        ""
    );
}

#[test]
fn a_keyword_rule_shows_where_its_keyword_was() {
    let record = json!({"time": 1_700_000_000, "log": {"pid": 7, "text": "reverse mapping failed - possible break-in attempt!"}});
    let alert =
        &run(record.to_string(), "--product linux --service sshd").has_no_complaint().alerts()[0];
    assert_eq!(alert["fields"], json!({"log.text": record["log"]["text"]}));
}

#[test]
fn a_field_that_elastic_has_moved_gives_no_alert_and_is_said() {
    let winlog = json!({"channel": "Security", "event_id": 4688, "event_data": {"NewProcessName": r"\cmd.exe", "ParentProcessName": r"\excel.exe"}});
    let record =
        json!({"@timestamp": 1_700_000_000, "winlog": winlog, "source": {"ip": "10.0.0.1"}});
    assert_eq!(run(record.to_string(), "").fails(&["`source.ip` for `IpAddress`"]).out, "");
}

#[test]
fn other_rules_in_the_environment_are_said() {
    let scan = wait(command("").env("SIGMA_RULES", "elsewhere").spawn().unwrap());
    assert_eq!(scan.fails(&["SIGMA_RULES is \"elsewhere\"", "Build it again"]).brief(), EXPECTED);
}
