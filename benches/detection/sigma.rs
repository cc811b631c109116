//! The same rules in rsigma-eval, which reads Sigma rules at run time.

use std::borrow::Cow;

use rsigma_eval::{
    CorrelationAction, CorrelationConfig, CorrelationEngine, Engine, Event, EventValue,
};
use rsigma_parser::parse_sigma_yaml;

use crate::process::{Process, Start};

pub trait Sigma {
    const YAML: &str;
}

/// Whether each way of running it has the index, and whether the Bloom filter.
pub const WAYS: [(&str, bool, bool); 3] =
    [("rsigma", false, false), ("rsigma, index", true, false), ("rsigma, filter", false, true)];

/// It reads the fields in place, and so pays for no JSON.
impl Event for Process<'_> {
    fn get_field(&self, name: &str) -> Option<EventValue<'_>> {
        macro_rules! fields {
            ($($field:ident)*) => {
                match name { $(stringify!($field) => self.$field,)* _ => return None }
            };
        }
        let text = fields!(line image parent parent_line original description product hashes integrity company user host);
        Some(EventValue::Str(text.into()))
    }

    fn any_string_value(&self, _: &dyn Fn(&str) -> bool) -> bool {
        unreachable!("every pattern names its field")
    }

    fn all_string_values(&self) -> Vec<Cow<'_, str>> {
        unreachable!("every pattern names its field")
    }

    fn to_json(&self) -> serde_json::Value {
        unreachable!("no result includes its event")
    }
}

/// Gives an event's number of matches.
pub fn matcher<M: Sigma>(has_index: bool, has_filter: bool) -> impl Fn(&Start) -> usize {
    let mut engine = Engine::new();
    engine.set_cross_rule_ac(has_index);
    engine.set_bloom_prefilter(has_filter);
    engine.add_collection(&parse_sigma_yaml(M::YAML).expect("valid YAML")).expect("valid rules");
    move |event| engine.evaluate(event).len()
}

/// Gives the number of alerts of an event at a time.
pub fn correlator<M: Sigma>(has_index: bool, has_filter: bool) -> impl FnMut(u64, &Start) -> usize {
    let mut engine = CorrelationEngine::new(CorrelationConfig {
        action_on_match: CorrelationAction::Reset,
        emit_detections: false,
        ..CorrelationConfig::default()
    });
    engine.set_cross_rule_ac(has_index);
    engine.set_bloom_prefilter(has_filter);
    engine.add_collection(&parse_sigma_yaml(M::YAML).expect("valid YAML")).expect("valid rules");
    move |time, event| engine.process_event_at(event, time as i64).len()
}
