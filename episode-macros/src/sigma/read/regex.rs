//! From Sigma's flavour of regular expression, which is PCRE's, to that of `regex-automata`.

use std::str::Chars;

use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::sigma::fault::{Result, inexact, invalid, quoted};

/// The most memory that one expression's automaton may take.
const MOST_BYTES: usize = 32 << 20;

pub fn translate(source: &str, flags: &str, line: usize) -> Result<String> {
    let unsupported = |what| {
        inexact(
            line,
            format_args!("its regular expression has {what}, which is beyond what Sigma allows"),
        )
    };
    let pattern = match respell(source) {
        Ok(pattern) if flags.is_empty() => pattern,
        Ok(pattern) => format!("(?{flags}){pattern}"),
        Err(what) => return unsupported(what),
    };
    let refuse = |cause: &dyn std::fmt::Display| {
        invalid(line, format_args!("{} is not a regular expression: {cause}", quoted(source)))
    };
    let parsed = match regex_syntax::parse(&pattern) {
        Ok(parsed) => parsed,
        Err(regex_syntax::Error::Parse(error)) => match error.kind() {
            ErrorKind::UnsupportedLookAround => return unsupported("a look-around".into()),
            ErrorKind::UnsupportedBackreference => return unsupported("a back-reference".into()),
            other => return refuse(other),
        },
        Err(regex_syntax::Error::Translate(error)) => return refuse(error.kind()),
        Err(other) => return refuse(&other),
    };
    if size(&parsed) > MOST_BYTES {
        return invalid(
            line,
            format_args!("{} compiles to more than the limit of 32 MiB", quoted(source)),
        );
    }
    Ok(pattern)
}

/// Roughly the bytes that its automaton takes.
fn size(expression: &Hir) -> usize {
    const PER_STATE: usize = 40;
    const PER_RANGE: usize = 16;
    let inner = expression.kind().subs().iter().map(size).fold(0, usize::saturating_add);
    match expression.kind() {
        HirKind::Literal(literal) => PER_STATE * literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => PER_STATE + PER_RANGE * class.ranges().len(),
        HirKind::Repetition(repeat) => {
            inner.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize)
        }
        _ => inner.saturating_add(PER_STATE),
    }
}

/// Rewrites what the two flavours read differently. The error names what only PCRE has.
fn respell(source: &str) -> std::result::Result<String, String> {
    let (mut letters, mut spelt, mut is_after_repeat) = (source.chars(), String::new(), false);
    while let Some(letter) = letters.next() {
        let (rest, mut is_repeat) = (letters.as_str(), matches!(letter, '*' | '+' | '?'));
        match letter {
            '+' if is_after_repeat => return Err("a possessive repeat".into()),
            '(' if ["?>", "?(", "?|", "?#", "?P=", "?R"]
                .iter()
                .any(|form| rest.starts_with(form)) =>
            {
                return Err(format!("a group that begins `({}`", &rest[..2]));
            }
            '\\' => escape(&mut letters, &mut spelt)?,
            '[' => class(&mut letters, &mut spelt)?,
            '{' => match bounds(rest) {
                Some(bounds) => {
                    spelt +=
                        &format!("{{{}{bounds}}}", if bounds.starts_with(',') { "0" } else { "" });
                    (letters, is_repeat) = (rest[bounds.len() + 1..].chars(), true);
                }
                None => spelt += r"\{",
            },
            // In PCRE it also matches before a line end that ends the text.
            '$' if rest.is_empty() || rest.starts_with([')', '|']) => spelt += r"\n?$",
            _ => spelt.push(letter),
        }
        is_after_repeat = is_repeat;
    }
    Ok(spelt)
}

/// What stands in the braces of a repeat. Any other brace is a letter.
fn bounds(after_brace: &str) -> Option<&str> {
    let (bounds, after) = after_brace
        .split_at(after_brace.find(|letter: char| !letter.is_ascii_digit() && letter != ',')?);
    (after.starts_with('}') && bounds.matches(',').count() < bounds.len().min(2)).then_some(bounds)
}

fn escape(letters: &mut Chars<'_>, spelt: &mut String) -> std::result::Result<(), String> {
    // As in Python, `\0` and three octal digits are a character, and other numbers name a group.
    let digits = letters.clone().take(3).take_while(|digit| digit.is_digit(8)).count();
    if digits == 3 || letters.as_str().starts_with('0') {
        let code = letters
            .take(digits)
            .filter_map(|digit| digit.to_digit(8))
            .fold(0, |code, digit| code * 8 + digit);
        *spelt += &format!("\\x{{{code:x}}}");
        return Ok(());
    }
    match letters.next() {
        Some(
            letter @ ('h' | 'H' | 'R' | 'K' | 'G' | 'Q' | 'X' | 'Z' | 'N' | 'V' | 'e' | 'k' | 'g'),
        ) => return Err(format!("`\\{letter}`")),
        Some(letter) if letter == '<' || letter == '>' || !letter.is_ascii() => spelt.push(letter),
        letter => spelt.extend(['\\'].into_iter().chain(letter)),
    }
    // The braces of `\x{e9}` and `\p{Greek}` are no repeat.
    if spelt.ends_with(['x', 'p', 'P']) && letters.as_str().starts_with('{') {
        spelt.extend(letters.take_while(|&letter| letter != '}').chain(['}']));
    }
    Ok(())
}

/// In a class, PCRE has no nested classes, and no `&&`, `--` or `~~`.
fn class(letters: &mut Chars<'_>, spelt: &mut String) -> std::result::Result<(), String> {
    let starts_set = |text: &str| {
        matches!(
            text.as_bytes(),
            [b'\\', b'd' | b'D' | b's' | b'S' | b'w' | b'W' | b'p' | b'P', ..] | [b'[', b':', ..]
        )
    };
    spelt.push('[');
    if letters.as_str().starts_with('^') {
        spelt.extend(letters.next());
    }
    let (mut is_first, mut may_start_range, mut ends_range) = (true, false, false);
    loop {
        let is_set = starts_set(letters.as_str());
        let (Some(letter), rest) = (letters.next(), letters.as_str()) else { return Ok(()) };
        let is_range =
            letter == '-' && may_start_range && !rest.starts_with(']') && !starts_set(rest);
        match letter {
            ']' if !is_first => break,
            '\\' => escape(letters, spelt)?,
            '[' if is_set && rest.split_once(":]").is_some_and(|(name, _)| !name.contains(']')) => {
                spelt.extend(
                    ['[']
                        .into_iter()
                        .chain(letters.take_while(|&member| member != ']'))
                        .chain([']']),
                );
            }
            '[' | ']' | '&' | '~' | '-' if !is_range => spelt.extend(['\\', letter]),
            _ => spelt.push(letter),
        }
        (is_first, may_start_range, ends_range) =
            (false, !is_set && !is_range && !ends_range, is_range);
    }
    spelt.push(']');
    Ok(())
}
