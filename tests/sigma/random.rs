//! Random rules on random events, against a plain evaluator that is written from the definitions.

use episode_runtime::{Episodes, Record, Sigma, sigma};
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

/// `None` is unknown.
type Truth = Option<bool>;

fn join(is_and: bool, sides: impl Iterator<Item = Truth>) -> Truth {
    let sides = Vec::from_iter(sides);
    if sides.contains(&Some(!is_and)) {
        Some(!is_and)
    } else {
        (!sides.contains(&None)).then_some(is_and)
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

/// An event, and whether it is Security 4688 in place of Sysmon.
struct Seen<'a>(&'a Event, bool);

impl Seen<'_> {
    fn values(&self, field: &str) -> Option<Vec<String>> {
        let Self(Event { kind, fields }, is_4688) = *self;
        let name = match (field, is_4688) {
            ("", _) => {
                let header = [KINDS[*kind].0.to_owned(), KINDS[*kind].1.to_string()];
                return Some(fields.iter().flat_map(|own| own.1.clone()).chain(header).collect());
            }
            ("Image", true) => "NewProcessName",
            ("ParentImage", true) => "ParentProcessName",
            ("ProcessId", true) => return None,
            _ => field,
        };
        let values = &fields.iter().find(|own| own.0 == name)?.1;
        Some(values.iter().filter(|own| !is_4688 || !own.is_empty()).cloned().collect())
    }

    fn value(&self, item: &Item, pieces: &[&str]) -> Truth {
        let (exists, values) =
            (self.values(item.field).is_some(), self.values(item.field).unwrap_or_default());
        let others = self.values(pieces[0]).unwrap_or_default();
        let fold = |text: &str| if item.is_cased { text.to_owned() } else { lower(text) };
        let is_open = |end| item.field.is_empty() || ["contains", end].contains(&item.modifier);
        let [before, after] = ["endswith", "startswith"].map(|end| is_open(end).then_some("<any>"));
        let pattern =
            Vec::from_iter(before.iter().chain(pieces).chain(&after).map(|own| fold(own)));
        let holds = match item.modifier {
            "exists" => exists == (pieces == ["true"]),
            "gt" => values.iter().any(|own| own.parse().is_ok_and(|own: f64| own > 7.0)),
            "fieldref" => {
                values.iter().any(|own| others.iter().any(|other| lower(own) == lower(other)))
            }
            "re" => values.iter().any(|own| own.starts_with("cmd") || own.ends_with('B')),
            _ => values.iter().any(|own| fits(&fold(own), &pattern)),
        };
        let is_unknown = values.is_empty()
            || item.field.is_empty() && !holds
            || item.modifier == "fieldref" && others.is_empty();
        (!self.1 || !is_unknown).then_some(holds)
    }

    fn item(&self, item: &Item) -> Truth {
        if item.values.is_empty() {
            let is_null = self.values(item.field).unwrap_or_default().is_empty();
            return (!self.1 || !is_null).then_some(is_null);
        }
        let holds = join(item.needs_all, item.values.iter().map(|own| self.value(item, own)));
        holds.map(|holds| holds != (item.modifier == "neq"))
    }

    fn condition(&self, rule: &Rule, condition: &Condition) -> Truth {
        let map = |items: &Vec<Item>| join(true, items.iter().map(|item| self.item(item)));
        let selection = |maps: &Vec<Vec<Item>>| join(false, maps.iter().map(map));
        match condition {
            Condition::Selection(number) => selection(&rule.selections[*number]),
            Condition::Them(is_all) => join(*is_all, rule.selections.iter().map(selection)),
            Condition::Not(side) => self.condition(rule, side).map(|holds| !holds),
            Condition::Both(is_and, sides) => {
                join(*is_and, sides.iter().map(|own| self.condition(rule, own)))
            }
        }
    }
}

impl Event {
    fn draw(random: &mut Rng) -> Self {
        let word = |random: &mut Rng| match random.usize(..=WORDS.len()) {
            0 => "-".repeat(random.usize(..50)),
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
        record.read(&json).unwrap();
        let (found, (_, id, sources)) =
            (Vec::from_iter(Random::matches(&record)), KINDS[event.kind]);
        for (rule, variant) in rules.iter().zip(Random::EPISODES) {
            let holds = sources.contains(&rule.source)
                && Seen(&event, id == 4688 && rule.source == 0).condition(rule, &rule.condition)
                    == Some(true);
            assert_eq!(found.contains(variant), holds, "{rule}{json}");
        }
        matches += found.len();
    }
    assert!(matches > 2500, "{matches}");
}
