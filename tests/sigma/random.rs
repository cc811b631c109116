//! Random rules on random events, against a plain evaluator that is written from the definitions.

use episode_runtime::{Coverage, Episodes, Record, Sigma, sigma};
use fastrand::Rng;
use serde_json::{Map, Value, json};

#[path = "../random/sigma_rules.rs"]
mod sigma_rules;
use sigma_rules::{Condition, FIELDS, Item, Rule, WORDS};

#[sigma(rules = env!("RANDOM_RULES"), source = windows)]
enum Random {}

const SYSMON: &str = "Microsoft-Windows-Sysmon/Operational";
/// Each kind of event, and the sources that apply to it.
const KINDS: [(&str, u32, &[usize]); 4] = [
    (SYSMON, 1, &[0, 3]),
    (SYSMON, 7, &[1, 3]),
    ("Security", 4688, &[0, 2, 3]),
    ("System", 1, &[3]),
];

struct Event {
    kind: usize,
    fields: Vec<(&'static str, Vec<String>)>,
}

/// `None` if it can be either.
type Truth = Option<bool>;

fn join(is_and: bool, sides: impl Iterator<Item = Truth>) -> Truth {
    let sides = Vec::from_iter(sides);
    if sides.contains(&Some(!is_and)) {
        Some(!is_and)
    } else {
        (!sides.contains(&None)).then_some(is_and)
    }
}

/// `test` answers for one value of an item, which has no pieces if it is `null`.
fn condition(rule: &Rule, formula: &Condition, test: &dyn Fn(&Item, &[&str]) -> Truth) -> Truth {
    let item = |item: &Item| {
        if item.values.is_empty() {
            return test(item, &[]);
        }
        let holds = join(item.needs_all, item.values.iter().map(|pieces| test(item, pieces)));
        holds.map(|holds| holds != (item.modifier == "neq"))
    };
    let map = |items: &Vec<Item>| join(true, items.iter().map(item));
    let selection = |maps: &Vec<Vec<Item>>| join(false, maps.iter().map(map));
    match formula {
        Condition::Selection(number) => selection(&rule.selections[*number]),
        Condition::Them(is_all) => join(*is_all, rule.selections.iter().map(selection)),
        Condition::Not(side) => condition(rule, side, test).map(|holds| !holds),
        Condition::Both(is_and, sides) => {
            join(*is_and, sides.iter().map(|side| condition(rule, side, test)))
        }
    }
}

fn lower(text: &str) -> String {
    text.chars().filter_map(|letter| letter.to_lowercase().next()).collect()
}

fn fits(text: &str, pieces: &[String]) -> bool {
    let Some((first, rest)) = pieces.split_first() else { return text.is_empty() };
    let mut cuts = (0..=text.len()).filter(|&cut| text.is_char_boundary(cut));
    match &**first {
        "<any>" => cuts.any(|cut| fits(&text[cut..], rest)),
        "<one>" => cuts.nth(1).is_some_and(|cut| fits(&text[cut..], rest)),
        word => text.strip_prefix(word).is_some_and(|later| fits(later, rest)),
    }
}

/// A field's values, unless it is absent.
type Values = Option<Vec<String>>;

fn passes(item: &Item, pieces: &[&str], values_of: &dyn Fn(&str) -> Values) -> bool {
    let both = |field| {
        let unpadded =
            |value: String| [value.trim_end_matches([' ', '\t', '\r', '\n']).into(), value];
        Vec::from_iter(values_of(field).unwrap_or_default().into_iter().flat_map(unpadded))
    };
    let values = both(item.field);
    let fold = |text: &str| if item.is_cased { text.to_owned() } else { lower(text) };
    let is_open = |end| item.field.is_empty() || ["contains", end].contains(&item.modifier);
    let [before, after] = ["endswith", "startswith"].map(|end| is_open(end).then_some("<any>"));
    let pattern =
        Vec::from_iter(before.iter().chain(pieces).chain(&after).map(|piece| fold(piece)));
    match item.modifier {
        _ if pieces.is_empty() => values.is_empty() || values.contains(&String::new()),
        "exists" => values_of(item.field).is_some() == (pieces == ["true"]),
        "gt" => values.iter().any(|value| value.parse().is_ok_and(|number: f64| number > 7.0)),
        "fieldref" => values
            .iter()
            .any(|value| both(pieces[0]).iter().any(|other| lower(value) == lower(other))),
        "re" => values.iter().any(|value| value.starts_with("cmd") || value.ends_with('B')),
        _ => values.iter().any(|value| fits(&fold(value), &pattern)),
    }
}

impl Event {
    fn gets(&self, rule: &Rule) -> bool {
        KINDS[self.kind].2.contains(&rule.source)
    }

    fn values(&self, rule: &Rule, field: &str) -> Values {
        let (channel, id, _) = KINDS[self.kind];
        let name = match (field, id == 4688 && rule.source == 0) {
            ("", _) => {
                let header = [channel.to_owned(), id.to_string()];
                return Some(
                    self.fields
                        .iter()
                        .flat_map(|(_, values)| values.clone())
                        .chain(header)
                        .collect(),
                );
            }
            ("EventID", _) => return Some(vec![id.to_string()]),
            ("Image", true) => "NewProcessName",
            ("ParentImage", true) => "ParentProcessName",
            ("ProcessId", true) => return None,
            _ => field,
        };
        Some(self.fields.iter().find(|(known, _)| *known == name)?.1.clone())
    }

    fn draw(random: &mut Rng) -> Self {
        let word = |random: &mut Rng| match random.usize(..=WORDS.len()) {
            0 if random.bool() => "-".repeat(random.usize(..50)),
            0 => " \t"[..random.usize(1..3)].into(),
            number => WORDS[number - 1].into(),
        };
        let value = |random: &mut Rng| {
            (0..[0, 1, 1, 1, 2, 4][random.usize(..6)]).map(|_| word(random)).collect()
        };
        let mut fields = Vec::new();
        for name in FIELDS.into_iter().chain(["NewProcessName", "ParentProcessName", "Unnamed"]) {
            if let Some(&count) = [0, 1, 1, 1, 1, 2].get(random.usize(..8)) {
                fields.push((name, (0..count).map(|_| value(random)).collect()));
            }
        }
        random.shuffle(&mut fields);
        Self { kind: random.usize(..KINDS.len()), fields }
    }

    fn json(&self, shape: u8) -> Value {
        let (channel, id, _) = KINDS[self.kind];
        let mut data = Map::from_iter(self.fields.iter().map(|(name, values)| match &values[..] {
            [only] => (name.to_string(), json!(only)),
            _ => (name.to_string(), json!(values)),
        }));
        match shape {
            0 => {
                json!({"Event": {"System": {"Channel": channel, "EventID": id}, "EventData": data}})
            }
            1 => json!({"winlog": {"channel": channel, "event_id": id, "event_data": data}}),
            _ => {
                data.extend([("Channel".into(), json!(channel)), ("EventID".into(), json!(id))]);
                data.into()
            }
        }
    }
}

#[test]
fn the_compiled_rules_agree_with_a_plain_evaluator() {
    let seed = env!("RULES_SEED").parse().unwrap();
    let (rules, mut random) = (sigma_rules::draw(seed), Rng::with_seed(seed));
    assert_eq!(rules.len(), Random::EPISODES.len());
    let (mut record, mut matches) = (Record::<Random>::new(), 0);
    for _ in 0..400 {
        let event = Event::draw(&mut random);
        let json = event.json(random.u8(..3));
        if random.bool() {
            record.read(&json).unwrap();
        } else {
            record.read_json(json.to_string().as_bytes()).unwrap();
        }
        let found = Vec::from_iter(Random::matches(&record));
        for (rule, variant) in rules.iter().zip(Random::EPISODES) {
            let test = |item: &Item, pieces: &[&str]| {
                Some(passes(item, pieces, &|field| event.values(rule, field)))
            };
            let holds = event.gets(rule) && condition(rule, &rule.condition, &test) == Some(true);
            assert_eq!(found.contains(variant), holds, "{rule}{json}");
        }
        matches += found.len();
    }
    assert!(matches > 2500, "{matches}");
}

/// From the definitions: a rule's missing fields, and whether it is blind.
fn seen(rule: &Rule, fields: &[&'static str], events: &[&Event]) -> (Vec<&'static str>, bool) {
    // The most that any event had of a field. `None` is less than no value, and that less than "".
    let most = |field: &str| {
        events
            .iter()
            .map(|event| event.values(rule, field).map(|values| values.into_iter().max()))
            .max()
            .flatten()
    };
    let is_missing = |field: &str| most(field).flatten().is_none_or(|value| value.is_empty());
    let test = |item: &Item, pieces: &[&str]| {
        if item.field == "EventID" {
            let came = |event: &&Event| passes(item, pieces, &|field| event.values(rule, field));
            return (!events.iter().any(came)).then_some(false);
        }
        let if_absent = passes(item, pieces, &|_| None);
        let is_free = match item.modifier {
            "fieldref" => {
                [item.field, pieces[0]].iter().all(|field| most(field).flatten().is_some())
            }
            _ => {
                !is_missing(item.field)
                    || passes(item, pieces, &|field| most(field).map(Vec::from_iter)) != if_absent
            }
        };
        (!is_free).then_some(if_absent)
    };
    let missing = fields.iter().copied().filter(|field| is_missing(field)).collect();
    (missing, events.is_empty() || condition(rule, &rule.condition, &test) == Some(false))
}

#[test]
fn coverage_agrees_with_its_definitions_and_a_rule_that_matched_is_never_blind() {
    let seed = env!("RULES_SEED").parse().unwrap();
    let (rules, mut random) = (sigma_rules::draw(seed), Rng::with_seed(seed));
    let (mut record, mut blind) = (Record::<Random>::new(), 0);
    for round in 0..60 {
        let events = Vec::from_iter((0..round % 5).map(|_| Event::draw(&mut random)));
        let (mut parts, mut matched) = ([Coverage::new(), Coverage::new()], Vec::new());
        for event in &events {
            record.read(&event.json(random.u8(..3))).unwrap();
            parts[random.usize(..2)].add(&record);
            matched.extend(Random::matches(&record));
        }
        let [mut coverage, other] = parts;
        coverage.merge(&other);
        for (rule, &variant) in rules.iter().zip(Random::EPISODES) {
            let of_rule = Vec::from_iter(events.iter().filter(|event| event.gets(rule)));
            let found = (Vec::from_iter(coverage.missing(variant)), coverage.is_blind(variant));
            let all = Vec::from_iter(of_rule.iter().map(|event| event.json(2).to_string()));
            assert_eq!(found, seen(rule, variant.rule().fields(), &of_rule), "{rule}{all:#?}");
            assert_eq!(coverage.records(variant), of_rule.len() as u64);
            assert!(!(found.1 && matched.contains(&variant)), "{rule}{all:#?}");
            blind += usize::from(found.1 && !of_rule.is_empty());
        }
    }
    assert!(blind > 500, "{blind}");
}
