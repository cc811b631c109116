//! One item of a selection: `field|modifier|modifier: values`.

use std::net::IpAddr;

use ipnet::IpNet;

use super::item::{Budget, Field, Item, Origin, Value};
use super::logic::Question;
use super::pattern::{self, Pattern, Piece};
use super::regex;
use super::yaml::Node;
use crate::errors::nearest;
use crate::sigma::fault::{Result, inexact, invalid, quoted};

/// Six dashes give 15,625. No public rule has more than two.
const MOST_SPELLINGS: usize = 16_384;

const ON_TIMES: &[&str] = &["minute", "hour", "day", "week", "month", "year"];
/// These go with any other.
const GENERAL: &[&str] = &["all", "neq", "expand"];
const ON_TEXT: &[&str] = &[
    "contains",
    "startswith",
    "endswith",
    "cased",
    "windash",
    "base64",
    "base64offset",
    "utf16le",
    "utf16be",
    "utf16",
    "wide",
];
/// Those that say what kind of value it is, and the others that each goes with.
const KINDS: &[(&str, &[&str])] = &[
    (
        "re",
        &["i", "m", "s", "ignorecase", "multiline", "dotall", "contains", "startswith", "endswith"],
    ),
    ("fieldref", &["contains", "startswith", "endswith", "cased"]),
    ("cidr", &[]),
    ("exists", &[]),
    ("lt", &[]),
    ("lte", &[]),
    ("gt", &[]),
    ("gte", &[]),
];

/// Gives the values of a placeholder, if they are known.
pub type Placeholders<'a> = &'a mut dyn FnMut(&str) -> Option<Vec<String>>;

struct Modifiers<'a> {
    modifiers: Vec<&'a str>,
    /// One of `KINDS`, or empty for text.
    kind: &'a str,
    is_keyword: bool,
    line: usize,
}

pub fn item(key: &str, values: &Node, budget: &mut Budget) -> Result<Item> {
    let (modifiers, line) = (Modifiers::new(key, values.line)?, values.line);
    let name = key.split('|').next().filter(|name| !name.is_empty()).map(String::from);
    let values = match values.items() {
        [] => Ok(vec![modifiers.null()?]),
        values => values.iter().map(|node| value(key, node, &mut |_| None, budget)).collect(),
    };
    let is_open =
        modifiers.is_keyword && !modifiers.has("startswith") && !modifiers.has("endswith");
    let fields = vec![Field { name, values: values?, is_open, changed_by: Vec::new() }];
    Ok(Item { line, needs_all: modifiers.has("all"), is_negated: modifiers.has("neq"), fields })
}

/// One of the values of an item with this key.
pub fn value(
    key: &str,
    node: &Node,
    placeholders: Placeholders<'_>,
    budget: &mut Budget,
) -> Result<Value> {
    let modifiers = Modifiers::new(key, node.line)?;
    if node.is_null() {
        return modifiers.null();
    } else if modifiers.kind == "exists" {
        return Ok(Value::Others(vec![(Question::Exists, node.flag("the value of `exists`")?)]));
    }
    let text = node.text("a value")?;
    match if modifiers.has("expand") {
        fill(text, placeholders)
    } else {
        Ok(vec![vec![text.into()]])
    } {
        Ok(fragments) => modifiers.value(&fragments, node.is_typed, budget),
        Err(placeholder) => Ok(Value::Unfilled {
            key: key.into(),
            node: node.clone(),
            placeholder,
            is_query: false,
        }),
    }
}

/// Cuts a value at its placeholders, and gives what may stand in each place. The error is a
/// placeholder that has no values.
fn fill(
    mut text: &str,
    placeholders: Placeholders<'_>,
) -> std::result::Result<Vec<Vec<String>>, String> {
    let (mut places, mut unfilled) = (Vec::new(), None);
    while let Some((before, after)) = text.split_once('%') {
        let is_escaped = (before.len() - before.trim_end_matches('\\').len()) % 2 == 1;
        let placeholder = after
            .split_once('%')
            .filter(|(name, _)| !is_escaped && !name.is_empty() && !name.contains('\\'));
        places.push(vec![before[..before.len() - usize::from(is_escaped)].into()]);
        match placeholder.map_or(Ok(vec!["%".into()]), |(name, _)| placeholders(name).ok_or(name)) {
            Ok(values) => places.push(values),
            Err(name) => unfilled = unfilled.or(Some(name)),
        }
        text = placeholder.map_or(after, |(_, rest)| rest);
    }
    places.push(vec![text.into()]);
    unfilled.map_or(Ok(places), |name| Err(name.into()))
}

fn kind(modifiers: &[&str], line: usize) -> Result<&'static str> {
    let known = || {
        KINDS
            .iter()
            .flat_map(|(kind, with)| with.iter().chain([kind]))
            .chain([GENERAL, ON_TEXT, ON_TIMES].into_iter().flatten())
    };
    if let Some(unknown) =
        modifiers.iter().find(|modifier| !known().any(|known| known == *modifier))
    {
        let hint = nearest(unknown, known().copied())
            .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
        return invalid(line, format_args!("there is no modifier {}{hint}", quoted(unknown)));
    } else if let Some(on_time) = modifiers.iter().find(|modifier| ON_TIMES.contains(modifier)) {
        return inexact(line, format_args!("it has `{on_time}`, a modifier on times"));
    }
    let &(kind, with) =
        KINDS.iter().find(|(kind, _)| modifiers.contains(kind)).unwrap_or(&("", ON_TEXT));
    match modifiers.iter().find(|modifier| {
        **modifier != kind && !GENERAL.contains(modifier) && !with.contains(modifier)
    }) {
        Some(other) if kind.is_empty() => {
            invalid(line, format_args!("the modifier `{other}` needs `re` before it"))
        }
        Some(other) => {
            invalid(line, format_args!("the modifiers `{kind}` and `{other}` do not go together"))
        }
        None => Ok(kind),
    }
}

impl<'a> Modifiers<'a> {
    fn new(key: &'a str, line: usize) -> Result<Self> {
        let modifiers = Vec::from_iter(key.split('|').skip(1));
        let (kind, is_keyword) = (kind(&modifiers, line)?, key.is_empty() || key.starts_with('|'));
        if is_keyword && ["exists", "fieldref"].contains(&kind) {
            return invalid(line, format_args!("`{kind}` needs the name of a field before it"));
        }
        Ok(Self { modifiers, kind, is_keyword, line })
    }

    fn has(&self, modifier: &str) -> bool {
        self.modifiers.contains(&modifier)
    }

    fn null(&self) -> Result<Value> {
        if self.is_keyword
            || self.modifiers.iter().any(|modifier| !["all", "neq"].contains(modifier))
        {
            return invalid(
                self.line,
                "the value is empty; `null` takes no modifier on text, and an empty text is written `''`",
            );
        }
        Ok(Value::Null)
    }

    /// Takes what may stand in each place of it.
    fn value(
        &self,
        fragments: &[Vec<String>],
        is_typed: bool,
        budget: &mut Budget,
    ) -> Result<Value> {
        if self.kind.is_empty() {
            let choices = fragments
                .iter()
                .map(|choices| choices.iter().map(|text| pattern::parse(text)).collect());
            return self.text(self.spellings(choices.collect(), budget)?, is_typed, budget);
        }
        let choices = fragments
            .iter()
            .map(|choices| choices.iter().map(|text| text.chars().collect()).collect());
        let texts =
            self.spellings::<char>(choices.collect(), budget)?.into_iter().map(String::from_iter);
        if self.kind != "fieldref" {
            return texts
                .map(|text| Ok((self.other(&text)?, true)))
                .collect::<Result<_>>()
                .map(Value::Others);
        }
        let name = |text: String| match text.is_empty() || text.contains(['*', '?']) {
            true => {
                invalid(self.line, format_args!("{} is not the name of a field", quoted(&text)))
            }
            false => Ok(text),
        };
        let open_ends =
            ["endswith", "startswith"].map(|modifier| self.has(modifier) || self.has("contains"));
        Ok(Value::SameAs(texts.map(name).collect::<Result<_>>()?, self.has("cased"), open_ends))
    }

    /// Every way to take one choice at each place.
    fn spellings<T: Clone>(
        &self,
        places: Vec<Vec<Vec<T>>>,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<T>>> {
        let count =
            places.iter().fold(1_usize, |count, choices| count.saturating_mul(choices.len()));
        // One placeholder may stand for a list of any length.
        if count > places.iter().map(Vec::len).fold(MOST_SPELLINGS, usize::max) {
            return invalid(
                self.line,
                format_args!("the value has more than the limit of {MOST_SPELLINGS} spellings"),
            );
        }
        let longest: usize =
            places.iter().filter_map(|choices| choices.iter().map(Vec::len).max()).sum();
        budget.spend(count.saturating_mul(longest + 1), self.line)?;
        let spelling = |mut number: usize| {
            let mut spelling = Vec::new();
            for choices in &places {
                spelling.extend_from_slice(&choices[number % choices.len()]);
                number /= choices.len();
            }
            spelling
        };
        Ok((0..count).map(spelling).collect())
    }

    fn text(
        &self,
        mut patterns: Vec<Pattern>,
        is_typed: bool,
        budget: &mut Budget,
    ) -> Result<Value> {
        for &modifier in &self.modifiers {
            let mut changed = Vec::new();
            for pattern in &patterns {
                let spellings = self.apply(modifier, pattern, budget)?;
                budget.spend(spellings.iter().map(Vec::len).sum(), self.line)?;
                changed.extend(spellings);
            }
            patterns = changed;
        }
        let origin = if self.has("windash") || self.has("base64offset") {
            Origin::Expansion
        } else if is_typed && self.modifiers.iter().all(|modifier| GENERAL.contains(modifier)) {
            Origin::Scalar
        } else {
            Origin::String
        };
        Ok(Value::Text { patterns, is_cased: self.has("cased"), origin })
    }

    fn apply(
        &self,
        modifier: &str,
        pattern: &[Piece],
        budget: &mut Budget,
    ) -> Result<Vec<Pattern>> {
        let bytes = || {
            pattern::bytes(pattern).map_or_else(
                || invalid(self.line, format_args!("`{modifier}` cannot encode a wildcard")),
                Ok,
            )
        };
        let run = &[Piece::AnyRun][..];
        Ok(vec![match modifier {
            "contains" => [run, pattern, run].concat(),
            "startswith" => [pattern, run].concat(),
            "endswith" => [run, pattern].concat(),
            "windash" => return self.spellings(pattern::dash_choices(pattern), budget),
            "base64" => pattern::base64(&bytes()?),
            "base64offset" => match bytes()? {
                // At one offset, no digit depends on a lone byte alone.
                short if short.len() < 2 => {
                    return inexact(
                        self.line,
                        "`base64offset` of under two bytes would match any text",
                    );
                }
                bytes => {
                    return Ok((0..3)
                        .map(|before| pattern::base64_inside(&bytes, before))
                        .collect());
                }
            },
            "utf16le" | "wide" => pattern::utf16(pattern, u16::to_le_bytes),
            "utf16be" => pattern::utf16(pattern, u16::to_be_bytes),
            "utf16" => {
                pattern::utf16(&[&[Piece::Letter('\u{feff}')], pattern].concat(), u16::to_le_bytes)
            }
            _ => pattern.to_vec(),
        }])
    }

    fn other(&self, text: &str) -> Result<Question> {
        let refuse = |wanted| invalid(self.line, format_args!("{} is not {wanted}", quoted(text)));
        Ok(match self.kind {
            "re" => {
                let flags = [('i', "ignorecase"), ('m', "multiline"), ('s', "dotall")].into_iter();
                let flags =
                    flags.filter(|(short, long)| self.has(&short.to_string()) || self.has(long));
                Question::Regex(regex::translate(
                    text,
                    &String::from_iter(flags.map(|(short, _)| short)),
                    self.line,
                )?)
            }
            "cidr" => match text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)) {
                Ok(network) if network != network.trunc() => {
                    return refuse(format!("a network; did you mean `{}`?", network.trunc()));
                }
                Ok(IpNet::V4(range)) => Question::Networks(vec![(
                    true,
                    range.network().to_bits().into(),
                    range.broadcast().to_bits().into(),
                )]),
                Ok(IpNet::V6(range)) => Question::Networks(vec![(
                    false,
                    range.network().to_bits(),
                    range.broadcast().to_bits(),
                )]),
                Err(_) => return refuse("a network, such as `10.0.0.0/8`".into()),
            },
            kind => {
                let hexadecimal =
                    text.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok());
                let bound = hexadecimal.map_or(text.into(), |number| number.to_string());
                if !bound.parse().is_ok_and(f64::is_finite) {
                    return refuse("a decimal number".into());
                }
                Question::Compare(
                    bound,
                    [kind.starts_with('l'), kind.ends_with('e'), kind.starts_with('g')],
                )
            }
        })
    }
}
