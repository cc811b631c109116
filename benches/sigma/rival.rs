//! rsigma-eval, fed by serde_json, with one engine for each log source. It is told for free which
//! engines each line needs, and is spared the stand-in of Security 4688 for Sysmon, which it lacks.

use std::collections::{BTreeMap, BTreeSet};

use episode_runtime::{Coverage, Episodes, Record, Sigma};
use rsigma_eval::{Engine, EvaluationResult, JsonEvent};
use rsigma_parser::{SigmaRule, parse_sigma_file};
use serde_json::Value;

use crate::Threat;

pub struct Rival {
    /// Each with one of its rules.
    engines: Vec<(Engine, Threat)>,
}

impl Rival {
    /// Takes the rules that were compiled.
    pub fn new(has_index: bool) -> Self {
        let paths = BTreeSet::from_iter(Threat::EPISODES.iter().map(|threat| threat.rule().path()));
        let mut by_source = BTreeMap::<_, Vec<SigmaRule>>::new();
        for path in paths {
            for rule in parse_sigma_file(path.as_ref()).expect("a rule that rsigma reads").rules {
                let source = [&rule.logsource.category, &rule.logsource.service];
                let source = source.map(|part| part.clone().unwrap_or_default());
                by_source.entry(source).or_default().push(rule);
            }
        }
        let engine = |([category, service], rules): (&[String; 2], &Vec<SigmaRule>)| {
            let mut engine = Engine::new();
            engine.set_cross_rule_ac(has_index);
            let refused = engine.add_rules(rules);
            assert!(refused.is_empty(), "rsigma refuses a rule: {refused:?}");
            let is_of_it =
                |threat: &&Threat| threat.rule().log_source()[1..] == [category, service];
            Some((engine, *Threat::EPISODES.iter().find(is_of_it)?))
        };
        Self { engines: by_source.iter().filter_map(engine).collect() }
    }

    pub fn engines_for(&self, line: &str) -> Vec<&Engine> {
        let (mut record, mut coverage) = (Record::new(), Coverage::new());
        record.read_json(line.as_bytes()).expect("a record on each line");
        coverage.add(&record);
        let is_4688 = record.get("EventID") == Some("4688");
        let applies = |threat: Threat| {
            coverage.records(threat) > 0
                && !(is_4688 && threat.rule().log_source()[1] == "process_creation")
        };
        self.engines
            .iter()
            .filter(|&&(_, threat)| applies(threat))
            .map(|(engine, _)| engine)
            .collect()
    }
}

fn each_result(engines: &[&Engine], line: &str, visit: impl FnMut(Vec<EvaluationResult>)) {
    let record: Value = serde_json::from_str(line).expect("a record on each line");
    engines.iter().map(|engine| engine.evaluate(&JsonEvent::borrow(&record))).for_each(visit);
}

pub fn count(engines: &[&Engine], line: &str) -> usize {
    let mut count = 0;
    each_result(engines, line, |results| count += results.len());
    count
}

pub fn titles(engines: &[&Engine], line: &str) -> Vec<String> {
    let mut titles = Vec::new();
    each_result(engines, line, |all| {
        titles.extend(all.into_iter().map(|result| result.header.rule_title))
    });
    titles.sort_unstable();
    titles
}
