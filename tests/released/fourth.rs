//! Stands for the programs written against the fourth release, ca294b2, and opens snapshots that
//! it wrote. Never edit it to make a change pass: a later release adds a file of its own.

use std::borrow::Borrow;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use episode_runtime::{
    AsKey, Caseless, Episodes, Key, Keyed, Record, Restored, Routes, Rule, Sigma, Tracer, sigma,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// `SAMPLES=write` writes any that are missing.
fn saved<T: Serialize>(name: &str, value: T) -> [T; 3]
where
    Restored<T>: DeserializeOwned,
{
    let path = |format| {
        format!("{}/snapshots/released_fourth/{name}.{format}", env!("CARGO_MANIFEST_DIR"))
    };
    if std::env::var_os("SAMPLES").is_some() && !std::fs::exists(path("json")).unwrap() {
        std::fs::write(path("json"), serde_json::to_vec(&value).unwrap()).unwrap();
        std::fs::write(path("postcard"), postcard::to_stdvec(&value).unwrap()).unwrap();
    }
    let [json, binary] = ["json", "postcard"].map(|format| std::fs::read(path(format)).unwrap());
    let opened: [Restored<T>; 2] =
        [serde_json::from_slice(&json).unwrap(), postcard::from_bytes(&binary).unwrap()];
    let [json, binary] = opened.map(|restored| {
        assert_eq!(restored.changed().next(), None);
        restored.into_inner()
    });
    [value, json, binary]
}

#[sigma(
    rules = ["snapshots/released_fourth/rules.yml"],
    pipeline = "snapshots/released_fourth/pipeline.yml",
    source = windows,
    level = informational,
    lenient = false,
    keep = ["Note"],
)]
enum Threat {}

const LOGON: &str = r#"{"Channel": "Security", "EventID": 4624, "Computer": "pc", "Note": ["a", "b"],
    "LogonProcessName": "NtLmSsp", "KeyLength": 0, "IpAddress": "10.0.0.7", "TargetUserName": "amy", "WorkstationName": "w"}"#;
const WRITE: &str = r#"{"Channel": "Security", "EventID": 5145, "AccessList": "WriteData",
    "ShareName": "C$", "Size": 5, "IpAddress": "10.0.0.7"}"#;
const START: &str = r#"{"Channel": "Microsoft-Windows-Sysmon/Operational", "EventID": 1, "Computer": "PC",
    "Image": "C:\\a.exe", "CommandLine": "a /x yz", "Who": "admin", "SourceIp": "10.0.0.7"}"#;

fn record(json: &str) -> Record<Threat> {
    let mut record = Record::default();
    record.read(&mut serde_json::Deserializer::from_str(json)).unwrap();
    record
}

#[test]
fn a_record_and_a_rule() {
    fn is_shared<T: Debug + Send + Sync + Unpin + 'static>(_: &T) {}
    fn survives_panics<T: UnwindSafe + RefUnwindSafe>(_: &T) {}
    let mut logon = record(LOGON).clone();
    is_shared(&logon);
    assert!(logon.get_all("Note").eq(["a", "b"]) && logon.get("Unnamed").is_none());
    let matches: std::vec::IntoIter<Threat> = Threat::matches(&logon);
    assert!(matches.eq([Threat::Logon]) && Threat::LEFT_OUT.is_empty());
    logon.push("SubjectUserName", "AMY");
    assert_eq!(Threat::matches(&logon).len(), 0);
    assert!(!logon.set_source("linux", "", "") && logon.set_source("windows", "", ""));
    logon.clear();
    assert_eq!(logon.get("Note"), None);

    let rule: &'static Rule = Threat::Logon.rule();
    is_shared(&rule);
    survives_panics(&rule);
    assert_eq!([rule.title(), rule.level(), rule.status()], ["Logon", "low", "test"]);
    assert!(rule.id().ends_with("0001") && rule.path().ends_with("/rules.yml"));
    assert!(rule.author().starts_with("The") && rule.description().starts_with("A logon"));
    assert_eq!([rule.tags(), rule.false_positives()], [["attack.t1078"], ["Users"]]);
    assert_eq!((rule.references().len(), rule.fields()[0]), (1, "EventID"));
}

#[test]
fn correlations_carry_on() {
    use Threat::*;
    let mut tracer = Tracer::<Key, Threat, u64>::new();
    for (second, json) in (0..).zip([LOGON, LOGON, WRITE]) {
        _ = tracer.route_at(Duration::from_secs(second), &record(json), || second).unwrap().count();
    }
    for mut tracer in saved("sigma", tracer) {
        let mut found = Vec::new();
        for (second, json) in (3..).zip([LOGON, &WRITE.replace("C$", "D$"), START]) {
            let traces = tracer.route_at(Duration::from_secs(second), record(json), || second);
            found.extend(traces.unwrap().map(|(_, trace)| {
                (trace.alert().episode(), Vec::from_iter(trace.steps().map(|(_, &note)| note)))
            }));
        }
        let expected = [
            (Logon, vec![3]),
            (ThreeLogons, vec![0, 1, 3]),
            (TwoShares, vec![2, 4]),
            (ManyBytes, vec![2, 4]),
            (Both, vec![3, 5]),
            (InOrder, vec![4, 5]),
        ];
        assert_eq!(found, expected);
    }
}

#[test]
fn correlations_can_be_spread_over_maps() {
    fn keys<M: Routes<Record<M>>>(record: &Record<M>) -> std::vec::IntoIter<Key> {
        M::keys_of(record)
    }
    let (logon, mut alerts) = (record(LOGON), Vec::new());
    let mut maps = [(); 3].map(|()| Keyed::<Key, Threat>::new());
    for key in [(); 3].into_iter().flat_map(|()| keys(&logon)) {
        let own = maps[key.partition(3)].route_key_at(&key, Duration::ZERO, &logon).unwrap();
        alerts.extend(own.map(|(key, alert)| (key, alert.episode())));
    }
    assert_eq!(alerts, [(Key::of("10.0.0.7"), Threat::ThreeLogons)]);
}

struct Host(&'static str);

impl AsKey for Host {
    type Value = str;

    fn as_key(&self) -> impl Borrow<str> {
        self.0
    }
}

/// Later releases give these words a meaning in a step.
const fn after(code: u16) -> bool {
    code == 200
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = (Host, u16), within = 20, by = Caseless(host))]
enum Service {
    #[episode((host, 500), !(host, 200) within 2, latch = true)]
    Outage,
    #[episode([(host, 500); count >= 2], latch = true)]
    Errors,
    #[episode([(host, 500); level > 2, leak = 100])]
    Burst,
    #[episode([(host, 500), !(host, 200); 3])]
    InARow,
    #[episode((host, after) if *after > 499, (host, code) if after(*code) within 9)]
    Recovered,
}

#[test]
fn latches_and_buckets_carry_on() {
    use Service::*;
    let mut keyed = Keyed::<Key, Service>::new();
    for time in 0..2 {
        _ = keyed.route_at(time, (Host("PC"), 500)).unwrap().count();
    }
    for mut keyed in saved("services", keyed) {
        let mut alerts = Vec::new();
        for (time, code) in [(5, 500), (6, 200)] {
            alerts.extend(keyed.route_at(time, (Host("pc"), code)).unwrap());
        }
        alerts.extend(keyed.advance_to(99).unwrap());
        let told = alerts.iter().map(|(_, own)| (own.episode(), own.time(), own.is_resolved()));
        let expected = [
            (Outage, 2, false),
            (Burst, 5, false),
            (InARow, 5, false),
            (Outage, 6, true),
            (Recovered, 6, false),
            (Errors, 21, true),
        ];
        assert_eq!(Vec::from_iter(told), expected);
    }
}
