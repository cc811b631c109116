//! The runtime's `sigma::Tables`, as plain data. `emit/` only prints them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::episodes::Test;
use super::fields::{FieldId, Fields};
use super::sources::{Detection, Jump, Source, Step};
use super::windows::RENAMED_IN_4688;
use crate::sigma::read::About;
use crate::sigma::select::{self, Body, Selection, Use, channels};

pub struct Tables {
    /// By variant.
    pub rules: Vec<Rule>,
    pub fields: Fields,
    pub reads_all_values: bool,
    pub sources: Vec<Source>,
    pub correlations: Vec<Correlation>,
    /// By name in lower case. The first has none.
    pub channels: BTreeMap<String, Vec<Claim>>,
    pub renamed_in_4688: Vec<(FieldId, FieldId)>,
}

pub struct Rule {
    pub about: About,
    pub path: String,
    pub fields: Vec<String>,
    pub home: Home,
    pub gets_windows_events: bool,
}

#[derive(Clone, Copy)]
pub enum Home {
    Source(usize),
    Correlation(usize),
}

pub struct Correlation {
    pub sources: BTreeSet<usize>,
    /// Each part is a variant, and the names of its key and its measure.
    pub steps: Vec<Vec<(usize, Vec<String>)>>,
}

pub struct Claim {
    pub source: usize,
    pub event: Option<u32>,
    pub unless_event_type: &'static [&'static str],
    pub is_4688: bool,
}

/// Rules that apply to the same records, and mean the same by their names, share a source.
fn kind(rule: &select::Detection) -> (&crate::sigma::read::LogSource, bool, bool) {
    let chooses =
        rule.tests_channel && rule.source.is_windows() && !rule.source.category.is_empty();
    (&rule.source, chooses, rule.has_aliases)
}

/// By document, a rule's parts in correlations.
fn steps(selection: &Selection<'_>, tests: &[Test], fields: &Fields) -> HashMap<usize, Vec<Step>> {
    let mut steps = HashMap::<_, Vec<_>>::new();
    for (test, Test { uses, measure }) in tests.iter().enumerate() {
        for Use { rule, key, measured } in uses {
            let Some(detection) = selection.rules[rule].detection() else { continue };
            let [key, measured] = [key, measured]
                .map(|names| names.iter().map(|name| fields.meant_by(name, detection)).collect());
            steps.entry(*rule).or_default().push(Step { test, key, measure: *measure, measured });
        }
    }
    steps
}

impl Tables {
    pub fn new(selection: &Selection<'_>, tests: &[Test], keep: &[String]) -> Self {
        let fields = Fields::new(selection, keep);
        let renamed = RENAMED_IN_4688
            .map(|(from, to)| (fields.get(from, true), fields.get(to.unwrap_or_default(), true)));
        let mut tables = Self {
            rules: Vec::new(),
            reads_all_values: false,
            sources: Vec::new(),
            correlations: Vec::new(),
            channels: BTreeMap::from([(String::new(), Vec::new())]),
            renamed_in_4688: renamed
                .into_iter()
                .filter(|&(from, _)| from != FieldId::None)
                .collect(),
            fields,
        };
        let source_of = tables.add_sources(selection, tests);
        let claimed =
            BTreeSet::from_iter(tables.channels.values().flatten().map(|claim| claim.source));
        let variant_of = BTreeMap::from_iter(selection.rules.keys().copied().zip(0..));
        for (variant, rule) in selection.rules.values().enumerate() {
            let is_claimed = |variant| claimed.contains(&source_of[&variant]);
            let (home, gets_windows_events) = match &rule.body {
                Body::Detection(_) => (Home::Source(source_of[&variant]), is_claimed(variant)),
                Body::Correlation(episodes) => {
                    let part = |usage: &Use| {
                        (variant_of[&usage.rule], [&usage.key[..], &usage.measured].concat())
                    };
                    let steps = Vec::from_iter(
                        episodes
                            .all
                            .iter()
                            .flatten()
                            .map(|step| Vec::from_iter(step.uses.iter().map(part))),
                    );
                    let is_claimed =
                        steps.iter().all(|parts| parts.iter().any(|part| is_claimed(part.0)));
                    let sources = steps.iter().flatten().map(|part| source_of[&part.0]).collect();
                    (tables.add_correlation(Correlation { sources, steps }), is_claimed)
                }
            };
            let mut seen = HashSet::new();
            let fields = rule
                .fields(selection)
                .into_iter()
                .filter(|&(name, _)| seen.insert(name))
                .map(|(name, _)| name.into())
                .collect();
            let (about, path) = (rule.about.clone(), rule.file.path.clone());
            tables.rules.push(Rule { about, path, fields, home, gets_windows_events });
        }
        tables
    }

    /// Gives the source of each variant that is a detection.
    fn add_sources(&mut self, selection: &Selection<'_>, tests: &[Test]) -> HashMap<usize, usize> {
        let mut steps = steps(selection, tests, &self.fields);
        let mut by_kind = BTreeMap::<_, Vec<_>>::new();
        for (variant, (document, rule)) in selection.rules.iter().enumerate() {
            if let Some(detection) = rule.detection() {
                let steps = steps.remove(document).unwrap_or_default();
                by_kind.entry(kind(detection)).or_default().push((
                    detection,
                    Detection { variant, first: Jump::NoMatch, alerts: rule.alerts, steps },
                ));
            }
        }
        let (mut source_of, mut first_note) = (HashMap::new(), 0);
        for (number, ((name, chooses, _), rules)) in by_kind.into_iter().enumerate() {
            let claims =
                name.is_windows().then(|| channels::claims(&name.category, &name.service, chooses));
            for channels::Claim { channel, events, unless_event_type, is_4688 } in
                claims.into_iter().flatten()
            {
                let events =
                    events.iter().copied().map(Some).chain(events.is_empty().then_some(None));
                let claims =
                    events.map(|event| Claim { source: number, event, unless_event_type, is_4688 });
                self.channels.entry(channel.to_ascii_lowercase()).or_default().extend(claims);
            }
            let source = Source { first_note, ..Source::new(rules, &self.fields) };
            first_note += source.fields.len() + source.event_ids.len();
            source_of.extend(source.detections.iter().map(|detection| (detection.variant, number)));
            self.reads_all_values |= source.fields.contains(&FieldId::Payload)
                || source.checks.iter().any(|&(field, _)| field == FieldId::Any);
            self.sources.push(source);
        }
        source_of
    }

    fn add_correlation(&mut self, correlation: Correlation) -> Home {
        let number = self.correlations.len();
        if correlation.sources.len() > 1 {
            correlation
                .sources
                .iter()
                .for_each(|&source| self.sources[source].correlations.push(number));
        }
        self.correlations.push(correlation);
        Home::Correlation(number)
    }
}
