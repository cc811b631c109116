//! A restart with an updated set of rules.

use std::time::Duration;

use episode_runtime::{Key, Keyed, Restored, sigma};

use crate::record;

#[sigma(rules = "sigma/cases/before.yml")]
enum Before {}

#[sigma(rules = "sigma/cases/after.yml")]
enum After {}

#[test]
fn rules_that_did_not_change_keep_their_state_under_new_titles() {
    const FAILED: &str = r#"{"Kind": "fail", "Ip": "a", "User": "amy"}"#;
    let mut before = Keyed::<Key, Before>::new();
    for _ in 0..2 {
        assert_eq!(before.route_at(Duration::ZERO, record::<Before>(FAILED)).unwrap().count(), 0);
    }
    let restored: Restored<Keyed<Key, After>> =
        serde_json::from_str(&serde_json::to_string(&before).unwrap()).unwrap();
    assert_eq!(Vec::from_iter(restored.changed()), ["added", "changed", "d", "tuned"]);
    let mut after = restored.into_inner();
    let alerts = [r#"{"Late": true, "Ip": "a"}"#, FAILED, FAILED, FAILED].map(|json| {
        let alerts = after.route_at(Duration::ZERO, record::<After>(json)).unwrap();
        Vec::from_iter(alerts.map(|(_, alert)| alert.episode()))
    });
    assert_eq!(
        alerts,
        [After::NewPair, After::Tuned, After::NewKept, After::Changed].map(|variant| [variant])
    );
}
