//! One item of a selection: `field|modifier|modifier: values`.

use std::net::IpAddr;

use ipnet::IpNet;

use super::detection::Budget;
use super::logic::{Check, Logic, Question};
use super::pattern::{self, Pattern, Piece};
use super::pipeline::Stages;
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

struct Item<'a> {
    modifiers: Vec<&'a str>,
    /// One of `KINDS`, or empty for text.
    kind: &'a str,
    is_keyword: bool,
    stages: Stages<'a>,
    line: usize,
}

pub fn item(key: &str, values: &Node, stages: Stages<'_>, budget: &mut Budget) -> Result<Logic> {
    let (field, line) = (key.split('|').next().unwrap_or_default(), values.line);
    let modifiers = Vec::from_iter(key.split('|').skip(1));
    let item = Item {
        kind: kind(&modifiers, line)?,
        modifiers,
        is_keyword: field.is_empty(),
        stages,
        line,
    };
    if item.is_keyword && ["exists", "fieldref"].contains(&item.kind) {
        return invalid(line, format_args!("`{}` needs the name of a field before it", item.kind));
    } else if values.items().is_empty() {
        return invalid(line, format_args!("{} has an empty list of values", quoted(key)));
    }
    let fields = if item.is_keyword {
        vec![None]
    } else {
        stages.fields(field).into_iter().map(Some).collect()
    };
    let mut of_field = |field: &Option<String>| {
        let of_value = |value: &Node| {
            let answers = Item { line: value.line, modifiers: item.modifiers.clone(), ..item }
                .answers(value, budget)?;
            let checks = answers.into_iter().map(|(question, answer)| {
                Logic::Is(Check { field: field.clone(), question }, answer)
            });
            Ok(Logic::join(false, checks))
        };
        Ok(Logic::join(
            item.has("all"),
            values.items().iter().map(of_value).collect::<Result<Vec<_>>>()?,
        ))
    };
    let logic = Logic::join(false, fields.iter().map(&mut of_field).collect::<Result<Vec<_>>>()?);
    Ok(if item.has("neq") { logic.negated() } else { logic })
}

fn kind(modifiers: &[&str], line: usize) -> Result<&'static str> {
    let known = || {
        KINDS
            .iter()
            .flat_map(|(kind, with)| with.iter().chain([kind]))
            .chain([GENERAL, ON_TEXT, ON_TIMES].into_iter().flatten())
    };
    if let Some(unknown) = modifiers.iter().find(|own| !known().any(|known| known == *own)) {
        let hint = nearest(unknown, known().copied())
            .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
        return invalid(line, format_args!("there is no modifier {}{hint}", quoted(unknown)));
    } else if let Some(on_time) = modifiers.iter().find(|own| ON_TIMES.contains(own)) {
        return inexact(line, format_args!("it has `{on_time}`, a modifier on times"));
    }
    let &(kind, with) =
        KINDS.iter().find(|(kind, _)| modifiers.contains(kind)).unwrap_or(&("", ON_TEXT));
    match modifiers
        .iter()
        .find(|own| **own != kind && !GENERAL.contains(own) && !with.contains(own))
    {
        Some(other) if kind.is_empty() => {
            invalid(line, format_args!("the modifier `{other}` needs `re` before it"))
        }
        Some(other) => {
            invalid(line, format_args!("the modifiers `{kind}` and `{other}` do not go together"))
        }
        None => Ok(kind),
    }
}

impl Item<'_> {
    fn has(&self, modifier: &str) -> bool {
        self.modifiers.contains(&modifier)
    }

    /// The value holds if any of these questions has its answer.
    fn answers(&self, value: &Node, budget: &mut Budget) -> Result<Vec<(Question, bool)>> {
        if value.is_null() {
            if self.is_keyword || self.modifiers.iter().any(|own| !["all", "neq"].contains(own)) {
                return invalid(
                    self.line,
                    "the value is empty; `null` takes no modifier on text, and an empty text is written `''`",
                );
            }
            return Ok(vec![(Question::HasValue, false)]);
        } else if self.kind == "exists" {
            return Ok(vec![(Question::Exists, value.flag("the value of `exists`")?)]);
        }
        let text = value.text("a value")?;
        let fragments =
            if self.has("expand") { self.stages.fill(text, self.line)? } else { vec![vec![text]] };
        let questions = if self.kind.is_empty() {
            let choices = fragments
                .iter()
                .map(|choices| choices.iter().map(|text| pattern::parse(text)).collect());
            vec![self.text(self.spellings(choices.collect(), budget)?, budget)?]
        } else {
            let choices = fragments
                .iter()
                .map(|choices| choices.iter().map(|text| text.chars().collect()).collect());
            let texts = self
                .spellings::<char>(choices.collect(), budget)?
                .into_iter()
                .map(String::from_iter);
            texts.map(|text| self.other(&text)).collect::<Result<Vec<_>>>()?.concat()
        };
        Ok(questions.into_iter().map(|question| (question, true)).collect())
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

    fn text(&self, mut patterns: Vec<Pattern>, budget: &mut Budget) -> Result<Question> {
        let is_anchored = self.has("startswith") || self.has("endswith");
        for &modifier in
            self.modifiers.iter().chain((self.is_keyword && !is_anchored).then_some(&"contains"))
        {
            let mut changed = Vec::new();
            for pattern in &patterns {
                let own = self.apply(modifier, pattern, budget)?;
                budget.spend(own.iter().map(Vec::len).sum(), self.line)?;
                changed.extend(own);
            }
            patterns = changed;
        }
        let is_cased = self.has("cased");
        match patterns.iter().map(|own| pattern::spell(own, is_cased)).collect() {
            Some(patterns) => Ok(Question::Text { patterns, is_cased }),
            None => inexact(
                self.line,
                "its UTF-16 bytes are no text, and no `base64` follows to make them so",
            ),
        }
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

    fn other(&self, text: &str) -> Result<Vec<Question>> {
        let refuse = |wanted| invalid(self.line, format_args!("{} is not {wanted}", quoted(text)));
        let open_ends = ["endswith", "startswith"].map(|own| self.has(own) || self.has("contains"));
        Ok(vec![match self.kind {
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
            "fieldref" if text.is_empty() || text.contains(['*', '?']) => {
                return refuse("the name of a field".to_owned());
            }
            "fieldref" => {
                let others = self.stages.fields(text).into_iter();
                return Ok(others
                    .map(|other| Question::SameAs(other, self.has("cased"), open_ends))
                    .collect());
            }
            "cidr" => match text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)) {
                Ok(network) if network != network.trunc() => {
                    return refuse(format!("a network; did you mean `{}`?", network.trunc()));
                }
                Ok(IpNet::V4(own)) => Question::Networks(vec![(
                    true,
                    own.network().to_bits().into(),
                    own.broadcast().to_bits().into(),
                )]),
                Ok(IpNet::V6(own)) => Question::Networks(vec![(
                    false,
                    own.network().to_bits(),
                    own.broadcast().to_bits(),
                )]),
                Err(_) => return refuse("a network, such as `10.0.0.0/8`".into()),
            },
            _ if !text.parse().is_ok_and(f64::is_finite) => {
                return refuse("a decimal number".into());
            }
            kind => Question::Compare(
                text.into(),
                [kind.starts_with('l'), kind.ends_with('e'), kind.starts_with('g')],
            ),
        }])
    }
}
