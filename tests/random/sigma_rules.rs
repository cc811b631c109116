//! Random Sigma rules for Windows. The build script writes them as YAML, and the test draws the
//! same ones again to evaluate them plainly.

use std::fmt;

use fastrand::Rng;

pub const FIELDS: [&str; 5] = ["Image", "ParentImage", "ProcessId", "Line", "User"];
/// Some are long enough for a stride, some begin others, and `İ` changes its length in lower case.
pub const WORDS: [&str; 12] = [
    "cmd.exe",
    "CMD.",
    "\\temp\\",
    "Système",
    "SYSTÈME",
    "İstanbul",
    "a",
    "B",
    "*",
    "7",
    "10",
    "whoami /all",
];
/// Each log source, and its number of rules. Only a few rules can all have long words.
pub const SOURCES: [(&str, usize); 4] = [
    ("category: process_creation", 250),
    ("category: image_load", 12),
    ("service: security", 12),
    ("definition: any event", 6),
];

pub struct Rule {
    pub number: usize,
    pub source: usize,
    /// Each is alternatives, of items that must all hold.
    pub selections: Vec<Vec<Vec<Item>>>,
    pub condition: Condition,
}

pub struct Item {
    /// Empty for a keyword.
    pub field: &'static str,
    pub modifier: &'static str,
    pub is_cased: bool,
    pub needs_all: bool,
    /// Each is pieces: a word, or `<any>` or `<one>` for a wildcard. There is none for `null`.
    pub values: Vec<Vec<&'static str>>,
}

pub enum Condition {
    Selection(usize),
    /// All of them, or one.
    Them(bool),
    Not(Box<Condition>),
    Both(bool, Box<[Condition; 2]>),
}

pub fn draw(seed: u64) -> Vec<Rule> {
    let random = &mut Rng::with_seed(seed);
    let sources = (0..SOURCES.len()).flat_map(|source| (0..SOURCES[source].1).map(move |_| source));
    let rule = |(number, source): (usize, usize)| {
        let item = |random: &mut Rng| item(SOURCES[source].1 < 100, random);
        let map = |random: &mut Rng| {
            let mut items = some(2, random, item);
            items.dedup_by_key(|item| item.field);
            items
        };
        let selections = some(3, random, |random| some(2, random, map));
        Rule { number, source, condition: condition(selections.len(), 3, random), selections }
    };
    sources.enumerate().map(rule).collect()
}

fn some<T>(most: usize, random: &mut Rng, mut one: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..random.usize(1..=most)).map(|_| one(random)).collect()
}

fn item(has_long_words: bool, random: &mut Rng) -> Item {
    let words = &WORDS[..if has_long_words { 6 } else { WORDS.len() }];
    let field = FIELDS[random.usize(..FIELDS.len())];
    let other = |modifier, values: &[&'static str]| {
        let values = values.iter().map(|&value| vec![value]).collect();
        Item { field, modifier, is_cased: false, needs_all: false, values }
    };
    let piece = |random: &mut Rng| match random.u8(..10) {
        0 => "<any>",
        1 => "<one>",
        _ => words[random.usize(..words.len())],
    };
    match random.u8(..24) {
        0 => other("", &[]),
        1 => other("exists", &[if random.bool() { "true" } else { "false" }]),
        2 => other("gt", &["7"]),
        3 => other("fieldref", &[FIELDS[random.usize(..FIELDS.len())]]),
        4 => other("re", &["^cmd|B$"]),
        5 => Item {
            field: "EventID",
            ..other("", &[["1", "7", "4688", "2"][random.usize(..4)], "3"])
        },
        roll => {
            let modifier =
                ["", "contains", "contains", "startswith", "endswith", "neq"][random.usize(..6)];
            let is_keyword = roll < 12 && modifier.is_empty();
            let value = |random: &mut Rng| {
                let mut pieces = vec![words[random.usize(..words.len())]];
                pieces.extend((0..random.usize(..5).saturating_sub(2)).map(|_| piece(random)));
                pieces
            };
            Item {
                field: if is_keyword { "" } else { field },
                modifier,
                is_cased: random.u8(..6) == 0,
                needs_all: is_keyword || random.u8(..5) == 0,
                values: some(3, random, value),
            }
        }
    }
}

fn condition(selections: usize, depth: usize, random: &mut Rng) -> Condition {
    let inner = |random: &mut Rng| condition(selections, depth - 1, random);
    match random.u8(..if depth == 0 { 3 } else { 8 }) {
        0 | 1 => Condition::Selection(random.usize(..selections)),
        2 => Condition::Them(random.bool()),
        3 => Condition::Not(inner(random).into()),
        roll => Condition::Both(roll < 7, [inner(random), inner(random)].into()),
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = SOURCES[self.source].0;
        writeln!(
            f,
            "---\ntitle: r{}\nlogsource: {{product: windows, {source}}}\ndetection:",
            self.number
        )?;
        for (number, maps) in self.selections.iter().enumerate() {
            writeln!(f, "  s{number}:")?;
            for map in maps {
                writeln!(
                    f,
                    "    - {{{}}}",
                    Vec::from_iter(map.iter().map(Item::to_string)).join(", ")
                )?;
            }
        }
        writeln!(f, "  condition: {}", self.condition)
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = [
            (self.modifier, !self.modifier.is_empty()),
            ("cased", self.is_cased),
            ("all", self.needs_all),
        ];
        let modifiers = String::from_iter(
            flags.iter().filter(|&&(_, is_set)| is_set).map(|(name, _)| format!("|{}", name)),
        );
        let spell = |piece: &&str| match *piece {
            "<any>" => "*".into(),
            "<one>" => "?".into(),
            word => word.replace('\\', r"\\").replace('*', r"\*"),
        };
        let values = self
            .values
            .iter()
            .map(|pieces| format!("'{}'", String::from_iter(pieces.iter().map(spell))));
        write!(f, "'{}{modifiers}': ", self.field)?;
        match &Vec::from_iter(values)[..] {
            [] => f.write_str("null"),
            [only] => f.write_str(only),
            several => write!(f, "[{}]", several.join(", ")),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Selection(number) => write!(f, "s{number}"),
            Self::Them(true) => f.write_str("all of s*"),
            Self::Them(false) => f.write_str("1 of them"),
            Self::Not(side) => write!(f, "not {side}"),
            Self::Both(is_and, sides) => {
                write!(f, "({} {} {})", sides[0], if *is_and { "and" } else { "or" }, sides[1])
            }
        }
    }
}
