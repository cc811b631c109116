//! Lengths of windows, limits and cooldowns, and the thresholds of tallies.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Expr, Lit};

use super::list;
use crate::derive::ast::Constants;
use crate::derive::spelling::spelling;
use crate::errors::refuse;
use crate::model::{Length, MAX_DISTINCT, TallyKind, UNITS, Window};

const NOT_A_LITERAL: &str =
    "a macro cannot read a constant or an expression; write the value itself";

enum Written {
    /// `None` if negative or beyond `u64`.
    Number(Option<u64>),
    Text(String),
    Constant(Box<Expr>),
    Other,
}

fn written(tokens: &TokenStream) -> syn::Result<Written> {
    Ok(match syn::parse2(tokens.clone()) {
        Ok(Lit::Int(number))
            if matches!(number.suffix(), "" | "u8" | "u16" | "u32" | "u64" | "usize") =>
        {
            Written::Number(number.base10_parse().ok())
        }
        Ok(Lit::Int(number)) if UNITS.iter().any(|(unit, _)| number.suffix().starts_with(unit)) => {
            return refuse(tokens, format_args!("a duration goes in quotes: `\"{number}\"`"));
        }
        Ok(Lit::Str(text)) => Written::Text(text.value()),
        Ok(_) => return refuse(tokens, "expected a whole number, or a duration such as `\"60s\"`"),
        Err(_) => match syn::parse2(tokens.clone()) {
            Ok(constant) if is_constant(&constant) => Written::Constant(Box::new(constant)),
            _ => Written::Other,
        },
    })
}

fn is_constant(expression: &Expr) -> bool {
    match expression {
        Expr::Group(group) => is_constant(&group.expr),
        other => matches!(other, Expr::Path(_) | Expr::Const(_)),
    }
}

fn intern(constant: Expr, written: &TokenStream, constants: &mut Constants) -> Length {
    let tokens = |constant: &Expr| constant.to_token_stream().to_string();
    // Every crate's `$crate` is spelt alike, so such a constant equals no other.
    let spelt = Some(tokens(&constant)).filter(|text| !text.contains("$crate"));
    let known = constants.values.iter().position(|known| Some(tokens(known)) == spelt);
    Length::Constant(known.unwrap_or_else(|| {
        constants.values.push(constant);
        constants.written.push(spelling(written));
        constants.values.len() - 1
    }))
}

/// The value of `window`.
pub fn events(input: ParseStream) -> syn::Result<Window> {
    let tokens = list::rest_of_item(input)?;
    match written(&tokens)? {
        Written::Number(number) => match number.map(u32::try_from) {
            Some(Ok(events @ 1..)) => Ok(Window::Events(events)),
            _ => refuse(tokens, "a window holds from 1 to 4294967295 events"),
        },
        Written::Text(_) => refuse(
            tokens,
            "`window` is a number of events, without quotes; for a time, write `within`",
        ),
        Written::Constant(_) | Written::Other => refuse(tokens, NOT_A_LITERAL),
    }
}

/// The value of the enum's `within`.
pub fn time(input: ParseStream, constants: &mut Constants) -> syn::Result<Window> {
    let tokens = list::rest_of_item(input)?;
    match written(&tokens)? {
        Written::Number(number) => ticks(number, &tokens).map(Window::Ticks),
        Written::Text(text) => nanos(&text, &tokens).map(Length::Known).map(Window::Nanos),
        Written::Constant(constant) => Ok(Window::Nanos(intern(*constant, &tokens, constants))),
        Written::Other => refuse(
            tokens,
            "a macro cannot read an expression; write the value itself, or a `Duration` \
             as a constant or in `const { .. }`",
        ),
    }
}

/// Reads the lengths on variants, which are in the unit of the enum's window.
pub struct Lengths<'a> {
    /// `None` after a mistake.
    pub window: Option<Window>,
    pub constants: &'a mut Constants,
    pub thresholds: &'a mut Constants,
}

impl Lengths<'_> {
    pub fn example(&self) -> &'static str {
        match self.window {
            Some(Window::Nanos(_)) => "\"10m\"",
            Some(Window::Ticks(_)) => "500",
            Some(Window::Events(_)) | None => "100",
        }
    }

    pub fn threshold(&mut self, tokens: &TokenStream, measure: TallyKind) -> syn::Result<Length> {
        let is_distinct = measure == TallyKind::Distinct;
        match written(tokens) {
            Ok(Written::Number(Some(number))) if is_distinct && number > MAX_DISTINCT => refuse(
                tokens,
                format_args!("`distinct` counts up to {MAX_DISTINCT} values; write that or less"),
            ),
            Ok(Written::Number(Some(number @ 1..))) => Ok(Length::Known(number)),
            Ok(Written::Number(_)) => {
                refuse(tokens, "a threshold runs from 1 to `u64::MAX`; write 1 or more")
            }
            Ok(Written::Constant(constant)) => {
                let value = quote::quote!(#constant as __rt::i128);
                let checked = quote_spanned!(constant.span().resolved_at(proc_macro2::Span::call_site())=> __rt::threshold(&#constant, #value, #is_distinct));
                Ok(intern(Expr::Verbatim(checked), tokens, self.thresholds))
            }
            _ => refuse(
                tokens,
                "write the threshold as a whole number, as a constant, or in `const { .. }`",
            ),
        }
    }

    /// As a constant it goes among the thresholds, which rustc checks.
    pub fn leak(&mut self, tokens: &TokenStream) -> syn::Result<Length> {
        match self.read(tokens, "leak", "leak =")? {
            Length::Known(0) => refuse(
                tokens,
                "a bucket that drains at once never fills; make its `leak` more than 0",
            ),
            Length::Constant(index) => {
                let span = tokens.span().resolved_at(proc_macro2::Span::call_site());
                let checked =
                    quote_spanned!(span=> __rt::leak(<Self as __rt::Automaton>::LENGTHS[#index]));
                Ok(intern(Expr::Verbatim(checked), tokens, self.thresholds))
            }
            known => Ok(known),
        }
    }

    /// `noun` names the length in a message, and `prefix` is what is written before it.
    pub fn read(&mut self, tokens: &TokenStream, noun: &str, prefix: &str) -> syn::Result<Length> {
        let as_in = format!("as in `{prefix} {}`", self.example());
        let mismatch = |unit, too| format!("the window is {unit}, so the {noun} is {too}, {as_in}");
        match (written(tokens)?, self.window) {
            (Written::Number(number), Some(Window::Events(_))) => match number.map(u32::try_from) {
                Some(Ok(events)) => Ok(Length::Known(events.into())),
                _ => refuse(tokens, format_args!("a {noun} lasts from 0 to 4294967295 events")),
            },
            (Written::Constant(_) | Written::Other, Some(Window::Events(_))) => {
                refuse(tokens, NOT_A_LITERAL)
            }
            (Written::Text(_), Some(Window::Events(_))) => {
                refuse(tokens, mismatch("in events", "too"))
            }
            (Written::Text(_), Some(Window::Ticks(_))) => {
                refuse(tokens, mismatch("in ticks", "too"))
            }
            (Written::Number(_), Some(Window::Nanos(_))) => {
                refuse(tokens, mismatch("a duration", "one too"))
            }
            (Written::Number(number), _) => ticks(number, tokens).map(Length::Known),
            (Written::Text(text), _) => nanos(&text, tokens).map(Length::Known),
            (Written::Constant(constant), _) => Ok(intern(*constant, tokens, self.constants)),
            (Written::Other, _) => refuse(
                tokens,
                "a macro cannot read an expression; put it in a constant, or in `const { .. }`",
            ),
        }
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
                "a duration is whole numbers with the units `ns`, `us`, `ms`, `s`, `m`, `h` or `d`, as in `\"90s\"` or `\"1h30m\"`",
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
