//! Correlations, on fixed records and against a brute force.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use episode_runtime::{Evaluation, Key, Keyed, Record, Routes, Sigma, Tracer, sigma};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::record;

#[sigma(rules = "sigma/cases/correlations.yml")]
enum Threat {}

/// The numbers of the records that raise `threat`, when they all come at once.
fn alerts(threat: Threat, records: impl IntoIterator<Item = Value>) -> Vec<usize> {
    let mut map = Keyed::<Key, Threat>::new();
    let raises = |(_, json): &(usize, Value)| {
        let alerts = Vec::from_iter(
            map.route_at(Duration::ZERO, record::<Threat>(&json.to_string())).unwrap(),
        );
        alerts.iter().any(|(_, alert)| alert.episode() == threat)
    };
    (1..).zip(records).filter(raises).map(|(number, _)| number).collect()
}

#[test]
fn counts_start_again_and_values_have_no_case() {
    let failed = |user| json!({"Kind": "fail", "Ip": "a", "User": user});
    assert_eq!(alerts(Threat::Burst, ["amy"; 7].map(failed)), [3, 6]);
    assert_eq!(alerts(Threat::Spray, ["Amy", "amy", "AMY", "bob", "Éva"].map(failed)), [5]);
}

#[test]
fn a_tracer_gives_the_records_of_each_alert() {
    let (mut tracer, mut found) = (Tracer::<Key, Threat, usize>::new(), Vec::new());
    for (number, kind) in ["fail", "fail", "send", "fail", "ok"].into_iter().enumerate() {
        let login = record::<Threat>(&json!({"Kind": kind, "Ip": "A"}).to_string());
        for (key, trace) in tracer.route_at(Duration::ZERO, login, || number).unwrap() {
            let notes = Vec::from_iter(trace.steps().map(|(_, &note)| note));
            found.push(format!("{:?} ({key}) {notes:?}", trace.alert().episode()));
        }
    }
    assert_eq!(
        found,
        ["Sent () [2]", "Burst (a) [0, 1, 3]", "Accepted () [4]", "Breach (a) [0, 1, 3, 4]"]
    );
}

#[test]
fn each_key_of_a_record_counts_its_own_value() {
    #[sigma(rules = "sigma/cases/swapped.yml")]
    enum Swapped {}
    let mut map = Keyed::<Key, Swapped>::new();
    let alerts = [("a", "b"), ("b", "a"), ("a", "c")].map(|(from, to)| {
        let flow = record::<Swapped>(&json!({"Kind": "flow", "From": from, "To": to}).to_string());
        String::from_iter(
            map.route_at(Duration::ZERO, flow).unwrap().map(|(key, _)| key.to_string()),
        )
    });
    assert_eq!(alerts, ["", "", "a"]);

    let sent = postcard::to_stdvec(record::<Threat>("{}").evaluation()).unwrap();
    assert!(postcard::from_bytes::<Evaluation<Swapped>>(&sent).is_err());
}

type Timed = (u64, Value);

/// The key under which a record counts for a correlation.
fn key(threat: Threat, json: &Value) -> Option<Key> {
    let field = |name| json[name].as_str().map(str::to_lowercase);
    match (threat, json["Kind"].as_str()?) {
        (Threat::Burst, "fail")
        | (Threat::Spray | Threat::Breach, "fail" | "ok")
        | (Threat::ThenSent, "ok") => field("Ip").map(Key::of),
        (Threat::ThenSent, "send") => field("From").map(Key::of),
        (Threat::Both, "fail" | "ok") => field("User").map(Key::of),
        (Threat::Volume, "send") => field("User").zip(field("From")).map(Key::of),
        _ => None,
    }
}

/// Whether a key's records since its last alert hold the correlation.
fn holds(threat: Threat, records: &[Timed], now: u64) -> bool {
    let within = |span| records.iter().filter(move |(time, _)| now - time <= span);
    let times = |span, kind| {
        Vec::from_iter(within(span).filter(|(_, json)| json["Kind"] == kind).map(|&(time, _)| time))
    };
    let last = &records[records.len() - 1].1["Kind"];
    match threat {
        Threat::Burst => within(5).count() > 2,
        Threat::Spray => {
            BTreeSet::from_iter(
                within(10).filter_map(|(_, json)| Some(json["User"].as_str()?.to_lowercase())),
            )
            .len()
                >= 3
        }
        Threat::Volume => {
            within(10).filter_map(|(_, json)| json["Size"].as_u64()).sum::<u64>() >= 12
        }
        Threat::Both => !times(4, "fail").is_empty() && !times(4, "ok").is_empty(),
        Threat::ThenSent => last == "send" && !times(6, "ok").is_empty(),
        _ => last == "ok" && times(12, "fail").windows(3).any(|three| three[2] - three[0] <= 5),
    }
}

#[test]
fn one_map_and_three_agree_with_a_brute_force() {
    use Threat::*;
    let (mut random, mut now, mut record) = (Rng::with_seed(1), 0, Record::<Threat>::new());
    let mut whole = Keyed::<Key, Threat>::new();
    let mut parts = [(); 3].map(|()| Keyed::<Key, Threat>::new());
    let mut later = Keyed::<Key, Threat>::new();
    let (mut since, mut seen) = (HashMap::<_, Vec<Timed>>::new(), BTreeSet::new());
    for _ in 0..3000 {
        let mut one =
            |choices: Value| choices[random.usize(..choices.as_array().unwrap().len())].clone();
        let json = json!({
            "Kind": one(json!(["fail", "fail", "ok", "send"])),
            "Ip": one(json!(["a", "A", "b", null])),
            "From": one(json!(["a", "b", null])),
            "User": one(json!(["amy", "Amy", "a", "eva", null])),
            "Size": one(json!([0, 5, 9, -1, 2.5, "much"])),
        });
        now += random.u64(..3);
        let mut expected = Vec::from_iter(
            [(Accepted, "ok"), (Sent, "send")]
                .into_iter()
                .filter(|&(_, kind)| json["Kind"] == kind)
                .map(|(detection, _)| (Key::of(()), detection)),
        );
        for threat in [Burst, Spray, Volume, Both, ThenSent, Breach] {
            let Some(key) = key(threat, &json) else { continue };
            let records = since.entry((threat, key.clone())).or_default();
            records.push((now, json.clone()));
            if holds(threat, records, now) {
                records.clear();
                expected.push((key, threat));
                seen.insert(threat as u8);
            }
        }

        record.read(&json).unwrap();
        let time = Duration::from_secs(now);
        let plain = |(key, alert): (Key, episode_runtime::Alert<Threat>)| (key, alert.episode());
        assert_eq!(
            Vec::from_iter(whole.route_at::<Record<_>>(time, &record).unwrap().map(plain)),
            expected,
            "{json}"
        );
        let sent = postcard::to_stdvec(record.evaluation()).unwrap();
        let evaluation: Evaluation<Threat> = postcard::from_bytes(&sent).unwrap();
        assert_eq!(Vec::from_iter(later.apply_at(time, &evaluation).unwrap().map(plain)), expected);
        assert!(evaluation.keys().eq(Threat::keys_of(&record)));
        let mut apart =
            Vec::from_iter(Threat::matches(&record).map(|threat| (Key::of(()), threat)));
        for key in Threat::keys_of(&record) {
            let part = &mut parts[key.partition(3)];
            let alerts = if random.bool() {
                part.route_key_at(&key, time, &record)
            } else {
                part.apply_key_at(&key, time, &evaluation)
            };
            apart.extend(alerts.unwrap().map(plain));
        }
        apart.sort_by_key(|&(_, threat)| threat as u8);
        assert_eq!(apart, expected);
        if random.u8(..20) == 0 {
            whole = postcard::from_bytes(&postcard::to_stdvec(&whole).unwrap()).unwrap();
        }
    }
    assert_eq!(seen.len(), 6);
}
