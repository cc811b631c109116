//! Lengths of windows and cooldowns.

use proc_macro2::TokenStream;
use syn::Lit;
use syn::parse::ParseStream;

use super::list;
use crate::errors::refuse;
use crate::model::Window;

const SECOND: u64 = 1_000_000_000;
const UNITS: [(&str, u64); 5] = [
    ("ms", SECOND / 1000),
    ("s", SECOND),
    ("m", 60 * SECOND),
    ("h", 3600 * SECOND),
    ("d", 86_400 * SECOND),
];

enum Length {
    /// `None` if negative or beyond `u64`.
    Number(Option<u64>),
    Text(String),
}

fn length(input: ParseStream) -> syn::Result<(Length, TokenStream)> {
    let tokens = list::rest_of_item(input)?;
    let length = match syn::parse2(tokens.clone()) {
        Ok(Lit::Int(number)) if UNITS.iter().any(|(unit, _)| number.suffix().starts_with(unit)) => {
            return refuse(tokens, format_args!("a duration goes in quotes: `\"{number}\"`"));
        }
        Ok(Lit::Int(number))
            if matches!(number.suffix(), "" | "u8" | "u16" | "u32" | "u64" | "usize") =>
        {
            Length::Number(number.base10_parse().ok())
        }
        Ok(Lit::Str(text)) => Length::Text(text.value()),
        Ok(_) => return refuse(tokens, "expected a whole number, or a duration such as `\"60s\"`"),
        Err(_) => {
            return refuse(
                tokens,
                "a macro cannot read a constant or an expression; write the value itself",
            );
        }
    };
    Ok((length, tokens))
}

/// The value of `window`.
pub fn events(input: ParseStream) -> syn::Result<Window> {
    match length(input)? {
        (Length::Number(number), tokens) => match number.map(u32::try_from) {
            Some(Ok(events @ 1..)) => Ok(Window::Events(events)),
            _ => refuse(tokens, "a window holds from 1 to 4294967295 events"),
        },
        (Length::Text(_), tokens) => refuse(
            tokens,
            "`window` is a number of events, without quotes; for a time, write `within`",
        ),
    }
}

/// The value of `within`.
pub fn time(input: ParseStream) -> syn::Result<Window> {
    match length(input)? {
        (Length::Number(number), tokens) => ticks(number, &tokens).map(Window::Ticks),
        (Length::Text(text), tokens) => nanos(&text, &tokens).map(Window::Nanos),
    }
}

/// The value of `cooldown`, in the unit of the window.
pub fn cooldown(input: ParseStream, window: Option<Window>) -> syn::Result<u64> {
    let (length, tokens) = length(input)?;
    match (length, window) {
        (Length::Number(number), Some(Window::Events(_))) => match number.map(u32::try_from) {
            Some(Ok(events)) => Ok(events.into()),
            _ => refuse(tokens, "a cooldown lasts from 0 to 4294967295 events"),
        },
        (Length::Number(number), Some(Window::Ticks(_)) | None) => ticks(number, &tokens),
        (Length::Text(text), Some(Window::Nanos(_)) | None) => nanos(&text, &tokens),
        (Length::Number(_), Some(Window::Nanos(_))) => refuse(
            tokens,
            "the window is a duration, so the cooldown is one too, as in `cooldown = \"10m\"`",
        ),
        (Length::Text(_), Some(Window::Ticks(_))) => {
            refuse(tokens, "the window is in ticks, so the cooldown is too, as in `cooldown = 500`")
        }
        (Length::Text(_), Some(Window::Events(_))) => refuse(
            tokens,
            "the window is in events, so the cooldown is too, as in `cooldown = 100`",
        ),
    }
}

fn ticks(number: Option<u64>, tokens: &TokenStream) -> syn::Result<u64> {
    number.map_or_else(|| refuse(tokens, format_args!("ticks run from 0 to {}", u64::MAX)), Ok)
}

fn nanos(text: &str, tokens: &TokenStream) -> syn::Result<u64> {
    let mut total = 0_u64;
    let mut rest = text.trim();
    loop {
        let (digits, tail) = split_while(rest, |c| c.is_ascii_digit());
        let (unit, tail) = split_while(tail.trim_start(), char::is_alphabetic);
        let Some((_, scale)) = UNITS.iter().find(|(name, _)| *name == unit && !digits.is_empty())
        else {
            return refuse(
                tokens,
                "a duration is whole numbers with the units `ms`, `s`, `m`, `h` or `d`, as in `\"90s\"` or `\"1h30m\"`",
            );
        };
        let part = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(*scale));
        let Some(sum) = part.and_then(|part| total.checked_add(part)) else {
            return refuse(tokens, "a duration is at most 584 years; for more, count in ticks");
        };
        (total, rest) = (sum, tail.trim_start());
        if rest.is_empty() {
            return Ok(total);
        }
    }
}

fn split_while(text: &str, keep: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !keep(c)).unwrap_or(text.len()))
}
