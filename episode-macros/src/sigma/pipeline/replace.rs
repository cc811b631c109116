//! Python's regular expressions, as pipelines use them on names and values.

use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::util::captures::Captures;
use regex_automata::{Anchored, Input};

use crate::sigma::fault::{Result, invalid, quoted};
use crate::sigma::read::{Pattern, Piece, regex};

pub struct Regex(PikeVM);

/// A value as pySigma shows it to an expression: a backslash escapes only a wildcard.
pub fn plain(pattern: &[Piece]) -> String {
    let text = |piece: &Piece| match *piece {
        Piece::Letter(letter @ ('*' | '?')) => format!("\\{letter}"),
        Piece::Letter(letter) => letter.into(),
        Piece::Byte(byte) => char::from(byte).into(),
        Piece::AnyLetter => "?".into(),
        Piece::AnyRun => "*".into(),
    };
    pattern.iter().map(text).collect()
}

fn from_plain(text: &str) -> Pattern {
    let mut letters = text.chars().peekable();
    let next = || {
        Some(match letters.next()? {
            '*' => Piece::AnyRun,
            '?' => Piece::AnyLetter,
            '\\' => {
                Piece::Letter(letters.next_if(|next| matches!(next, '*' | '?')).unwrap_or('\\'))
            }
            letter => Piece::Letter(letter),
        })
    };
    std::iter::from_fn(next).collect()
}

impl Regex {
    pub fn new(source: &str, line: usize) -> Result<Self> {
        let pattern = regex::translate(source, "", line)?;
        PikeVM::new(&pattern)
            .map(Self)
            .or_else(|error| invalid(line, format_args!("{}: {error}", quoted(source))))
    }

    pub fn begins(&self, text: &str) -> bool {
        self.0.is_match(&mut self.0.create_cache(), Input::new(text).anchored(Anchored::Yes))
    }

    /// The pieces that no match touches stay as they are, so a backslash before a wildcard stays one.
    pub fn replace(&self, pattern: &[Piece], replacement: &str) -> Pattern {
        let (text, mut cache) = (plain(pattern), self.0.create_cache());
        let (mut replaced, mut pending, mut kept_to) = (Pattern::new(), String::new(), 0);
        let mut keep = |start: usize, end: usize, pending: &mut String| {
            let mut at = 0;
            for &piece in pattern {
                let range = at..at + plain(&[piece]).len();
                at = range.end;
                if start <= range.start && range.end <= end {
                    replaced
                        .extend(from_plain(&std::mem::take(pending)).into_iter().chain([piece]));
                } else {
                    *pending +=
                        text.get(range.start.max(start)..range.end.min(end)).unwrap_or_default();
                }
            }
        };
        for found in self.0.captures_iter(&mut cache, &text) {
            let Some(whole) = found.get_match() else { continue };
            keep(kept_to, whole.start(), &mut pending);
            expand(replacement, &found, &text, &mut pending);
            kept_to = whole.end();
        }
        keep(kept_to, text.len(), &mut pending);
        [replaced, from_plain(&pending)].concat()
    }

    /// Takes each run between wildcards by itself, as `skip_special` asks.
    pub fn replace_in_runs(
        &self,
        pattern: &[Piece],
        replacement: &str,
        has_wildcards: bool,
    ) -> Pattern {
        let is_letter = |piece: &Piece| matches!(piece, Piece::Letter(_));
        let of_run = |run: &[Piece]| {
            let text: String =
                run.iter()
                    .filter_map(|&element| {
                        if let Piece::Letter(letter) = element { Some(letter) } else { None }
                    })
                    .collect();
            if text.is_empty() {
                return run.to_vec();
            }
            let (mut replaced, mut kept_to) = (String::new(), 0);
            for found in self.0.captures_iter(&mut self.0.create_cache(), &text) {
                let Some(whole) = found.get_match() else { continue };
                replaced += &text[std::mem::replace(&mut kept_to, whole.end())..whole.start()];
                expand(replacement, &found, &text, &mut replaced);
            }
            replaced += &text[kept_to..];
            if has_wildcards {
                from_plain(&replaced)
            } else {
                replaced.chars().map(Piece::Letter).collect()
            }
        };
        pattern.chunk_by(|a, b| is_letter(a) && is_letter(b)).flat_map(of_run).collect()
    }
}

/// Writes a replacement, with a group for each `\1` or `\g<name>`.
fn expand(mut replacement: &str, found: &Captures, text: &str, to: &mut String) {
    while let Some((before, after)) = replacement.split_once('\\') {
        *to += before;
        let digits = after.bytes().take(2).take_while(u8::is_ascii_digit).count();
        let named = after.strip_prefix("g<").and_then(|rest| rest.split_once('>'));
        if let Some((name, rest)) = named.or((digits > 0).then(|| after.split_at(digits))) {
            let group = name
                .parse()
                .map_or_else(|_| found.get_group_by_name(name), |number| found.get_group(number));
            *to += group.map_or("", |group| &text[group.range()]);
            replacement = rest;
        } else {
            let mut known = [('\\', '\\'), ('n', '\n'), ('r', '\r'), ('t', '\t')].into_iter();
            let known =
                known.find_map(|(letter, meant)| Some((meant, after.strip_prefix(letter)?)));
            let letter;
            (letter, replacement) = known.unwrap_or(('\\', after));
            to.push(letter);
        }
    }
    *to += replacement;
}
