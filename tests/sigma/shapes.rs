//! The ways in which exporters spell a record, and records that say what they are.

use episode_runtime::{Episodes, Key, Keyed, Record, Sigma, sigma};

use crate::{record, titles};

#[sigma(rules = "sigma/cases/shapes.yml", source = any)]
enum Any {}

#[track_caller]
fn check(source: &str, cases: &[(&str, &[&str])]) {
    let [product, category, service] = Vec::from_iter(source.split('/'))[..] else { panic!() };
    for (json, expected) in cases {
        let mut record = record::<Any>(json);
        assert!(record.set_source(product, category, service));
        assert_eq!(titles(&record), *expected, "{json}");
        record.read_json(json.as_bytes()).unwrap();
        assert_eq!(titles(&record), *expected, "{json}");
    }
}

#[test]
fn windows_exports() {
    let payload = r#""EventData": {"ServiceName": "PSEXESVC"}"#;
    let chainsaw = format!(
        r#"{{"Event": {{"System": {{"Channel": "System", "EventID": 7045, "EventID_attributes": {{"Qualifiers": 1}},
        "Provider_attributes": {{"Name": "Manager"}}}}, {payload}}}}}"#
    );
    let velociraptor = format!(
        r#"{{"System": {{"Channel": "System", "EventID": {{"Qualifiers": 1, "Value": 7045}}, "Provider": {{"Name": "Manager"}}}}, {payload}}}"#
    );
    check("windows//", &[(&chainsaw, &["Service"]), (&velociraptor, &["Service"])]);
    let names = ["Provider_Name", "SourceName", "Provider", "ProviderName"];
    for (one, other) in (0..4).flat_map(|one| (0..4).map(move |other| (one, other))) {
        let flat = format!(
            r#"{{"Channel": "System", "EventID": 7045, "{}": "Other", "{}": "Manager", {payload}}}"#,
            names[other], names[one]
        );
        check("windows//", &[(&flat, &["Service"][..usize::from(one <= other)])]);
    }
}

const LINUX_START: &str = r#"{"winlog": {"channel": "Linux-Sysmon/Operational", "event_id": 1, "event_data": {"Image": "/bin/nc"}}}"#;

#[test]
fn sysmon_for_linux() {
    for source in ["windows//", "linux//", "linux/process_creation/"] {
        check(source, &[(LINUX_START, &["Linux start"])]);
    }
    check(
        "linux/network_connection/",
        &[(LINUX_START, &[]), (r#"{"Image": "/bin/nc"}"#, &["Linux connection"])],
    );

    #[sigma(rules = "sigma/cases/shapes.yml", source(product = "linux"))]
    enum Linux {}
    assert_eq!(titles(&record::<Linux>(LINUX_START)), ["Linux start"]);
}

#[test]
fn names_in_any_case_and_padded_values() {
    check(
        "okta//",
        &[
            (r#"{"device": {"KIND": "phone "}}"#, &["Other device"]),
            (r#"{"device.kind": "phone", "Device": {"Kind": "desk"}}"#, &[]),
            (r#"{"properties": {"Device.Kind": "phone"}}"#, &[]),
        ],
    );
}

#[test]
fn azure_and_google() {
    check(
        "azure//auditlogs",
        &[
            (r#"{"Properties": {"device": {"kind": "phone"}}}"#, &["Device"]),
            (r#"{"properties": {"Device.Kind": "phone"}, "device.kind": "desk"}"#, &[]),
            (r#"{"OperationName": "Add owner", "activityDisplayName": "a"}"#, &["Owner"]),
            (r#"{"properties": {"activityDisplayName": "Add owner"}}"#, &["Owner"]),
            (r#"{"operationName": "Add owner", "properties": {"message": "a"}}"#, &[]),
        ],
    );
    check(
        "azure//signinlogs",
        &[
            (r#"{"resultType": "0", "properties": {"status": {"errorCode": 0}}}"#, &["Signed in"]),
            (r#"{"ResultType": 0}"#, &["Signed in"]),
            (r#"{"resultType": 50053}"#, &[]),
        ],
    );
    check(
        "gcp//",
        &[(r#"{"protoPayload": {"methodName": "delete", "serviceName": "storage"}}"#, &["Bucket"])],
    );
}

#[test]
fn zeek() {
    for source in ["windows//", "zeek//", "zeek//rdp", "zeek//dns"] {
        check(
            source,
            &[
                (r#"{"_path": "conn"}"#, &[]),
                (r#"{"_path": "rdp", "id_orig_h": "10.0.0.1"}"#, &[]),
                (r#"{"@stream": "rdp", "query": "evil"}"#, &["Desktop"]),
                (r#"{"_path": "dns", "query": "evil"}"#, &["Query"]),
            ],
        );
    }
    check("okta//", &[(r#"{"@stream": "stdout", "Device.Kind": "phone"}"#, &["Other device"])]);
}

#[test]
fn the_values_with_a_rules_keywords() {
    let record = record::<Any>(r#"{"a": "so EVIL", "b": "harmless", "c": ["good", "wicked"]}"#);
    let found = |title| {
        let variant = Any::EPISODES.iter().find(|variant| variant.rule().title() == title);
        Vec::from_iter(record.keyword_values(*variant.unwrap()))
    };
    assert_eq!((found("Query"), found("Desktop")), (vec!["so EVIL", "wicked"], vec![]));
}

#[test]
fn long_distinct_values_count_rightly_and_are_not_kept() {
    let (mut map, mut record) = (Keyed::<Key, Any>::new(), Record::<Any>::new());
    let alerts = ["a", "A", "b"].map(|end| {
        record
            .read_json(
                format!(r#"{{"_path": "dns", "query": "{}{end}"}}"#, "evil".repeat(12_000))
                    .as_bytes(),
            )
            .unwrap();
        let alerts = map.route_at::<Record<Any>>(Default::default(), &record).unwrap().count();
        assert!(postcard::to_stdvec(&map).unwrap().len() < 2000);
        alerts
    });
    assert_eq!(alerts, [1, 1, 2]);
}
