//! rsigma-eval, fed by serde_json, with one engine for each log source. It is spared the stand-in
//! of Security 4688 for Sysmon, which it does not have.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use episode_runtime::{Episodes, Sigma};
use rsigma_eval::{Engine, EvaluationResult, JsonEvent};
use rsigma_parser::{SigmaRule, parse_sigma_file};
use serde_json::Value;

use crate::Threat;

#[path = "../../episode-macros/src/sigma/select/windows.rs"]
#[expect(dead_code, reason = "only the channels are needed")]
mod windows;

pub struct Rival {
    engines: Vec<Engine>,
    /// By channel, the events that each engine takes.
    claims: HashMap<&'static str, Vec<(usize, windows::Claim)>>,
}

impl Rival {
    /// Takes the rules that were compiled.
    pub fn new(has_index: bool) -> Self {
        let paths = BTreeSet::from_iter(Threat::EPISODES.iter().map(|own| own.rule().path()));
        let mut by_source = BTreeMap::<_, Vec<SigmaRule>>::new();
        for path in paths {
            for rule in parse_sigma_file(path.as_ref()).expect("a rule that rsigma reads").rules {
                let source = [&rule.logsource.category, &rule.logsource.service];
                let source = source.map(|part| part.clone().unwrap_or_default());
                by_source.entry(source).or_default().push(rule);
            }
        }
        let mut rival = Self { engines: Vec::new(), claims: HashMap::new() };
        for (number, ([category, service], rules)) in by_source.iter().enumerate() {
            let mut engine = Engine::new();
            engine.set_cross_rule_ac(has_index);
            let refused = engine.add_rules(rules);
            assert!(refused.is_empty(), "rsigma refuses a rule: {refused:?}");
            rival.engines.push(engine);
            let claims = windows::claims(category, service, false);
            for claim in claims.into_iter().filter(|claim| !claim.is_4688) {
                rival.claims.entry(claim.channel).or_default().push((number, claim));
            }
        }
        rival
    }

    fn each_result(&self, line: &str, visit: impl FnMut(Vec<EvaluationResult>)) {
        let record: Value = serde_json::from_str(line).expect("a record on each line");
        let (channel, id) = (record["Channel"].as_str(), record["EventID"].as_u64());
        let claims = [Some(""), channel].into_iter().filter_map(|own| self.claims.get(own?));
        let applies = |(_, claim): &&(usize, windows::Claim)| {
            (claim.events.is_empty() || claim.events.iter().any(|&own| Some(own.into()) == id))
                && claim.unless_event_type.iter().all(|&own| record["EventType"] != own)
        };
        let engines = claims.flatten().filter(applies).map(|&(number, _)| &self.engines[number]);
        engines.map(|engine| engine.evaluate(&JsonEvent::borrow(&record))).for_each(visit);
    }

    pub fn count(&self, line: &str) -> usize {
        let mut count = 0;
        self.each_result(line, |results| count += results.len());
        count
    }

    pub fn titles(&self, line: &str) -> Vec<String> {
        let mut titles = Vec::new();
        self.each_result(line, |all| {
            titles.extend(all.into_iter().map(|own| own.header.rule_title))
        });
        titles.sort_unstable();
        titles
    }
}
