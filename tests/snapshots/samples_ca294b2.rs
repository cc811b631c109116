//! Snapshots that ca294b2 wrote. They and their enums are never edited.

use std::borrow::Borrow;
use std::time::Duration;

use episode_runtime::{AsKey, Caseless, Episodes, Key, Keyed, Record, Tracer, sigma};

/// The value, and what that release saved for it in each format.
fn saved<T: serde::Serialize + serde::de::DeserializeOwned + Clone>(
    name: &str,
    value: T,
) -> [T; 3] {
    let [json, binary] =
        super::samples_3::open(&format!("releases/ca294b2-{name}"), || value.clone());
    [value, json, binary]
}

#[sigma(
    rules = ["snapshots/samples/releases/ca294b2-rules.yml"],
    pipeline = "snapshots/samples/releases/ca294b2-pipeline.yml",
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

struct Host(&'static str);

impl AsKey for Host {
    type Value = str;

    fn as_key(&self) -> impl Borrow<str> {
        self.0
    }
}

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
