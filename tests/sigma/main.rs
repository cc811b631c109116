//! Sigma files, compiled. `episode-macros/src/sigma/tests.rs` has the rules that are refused.

mod correlations;
mod coverage;
mod detections;
mod hygiene;
mod json;
mod options;
mod random;
mod records;
mod shapes;
mod snapshots;

use episode_runtime::{Record, Sigma};

fn record<M: Sigma>(json: &str) -> Record<M> {
    let mut record = Record::new();
    let read = record.read(&mut serde_json::Deserializer::from_str(json));
    read.unwrap_or_else(|error| panic!("{json}: {error}"));
    record
}

fn titles<M: Sigma>(record: &Record<M>) -> Vec<&'static str> {
    M::matches(record).map(|variant| variant.rule().title()).collect()
}

/// In these files, a rule's `references` are records that match it, and its `falsepositives` are
/// records that do not.
fn check_own_records<M: Sigma>() {
    for &variant in M::EPISODES {
        let rule = variant.rule();
        assert!(!rule.references().is_empty(), "{}", rule.title());
        for (records, is_match) in [(rule.references(), true), (rule.false_positives(), false)] {
            for json in records {
                let found = titles(&record::<M>(json)).contains(&rule.title());
                assert_eq!(found, is_match, "{}: {json}", rule.title());
                let mut parsed = Record::<M>::new();
                parsed.read_json(json.as_bytes()).unwrap();
                assert_eq!(
                    titles(&parsed).contains(&rule.title()),
                    is_match,
                    "{}: {json}",
                    rule.title()
                );
            }
        }
    }
}
