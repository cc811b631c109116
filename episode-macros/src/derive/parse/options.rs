//! `#[episodes(..)]` on the enum.

use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{DeriveInput, Ident, Path, Type, parse_quote};

use super::list::{self, Names};
use super::{by, window};
use crate::derive::ast::{Constants, Letters, Needs, Options};
use crate::errors::{Errors, refuse};
use crate::model::{Encoding, Forced};

const NAMES: &[&str] =
    &["window", "within", "event", "by", "ascii_case_insensitive", "layout", "crate"];

pub fn parse(
    input: &DeriveInput,
    constants: &mut Constants,
    needs: &mut Needs,
    errors: &mut Errors,
) -> Options {
    let mut options = Options {
        window: None,
        event: None,
        letters: None,
        ascii_case_insensitive: false,
        layout: None,
        by: None,
        runtime: parse_quote!(::episode_runtime),
    };
    let mut names = Names::new(NAMES);
    // An option that could not be read may have been the window or the event.
    let mut unreadable = false;
    for attribute in &input.attrs {
        if attribute.path().is_ident("episode") {
            errors.at(
                attribute.path(),
                "on the enum, write `episodes`; `episode` goes on each variant",
            );
            unreadable = true;
        } else if attribute.path().is_ident("episodes") {
            unreadable |= attribute.meta.require_list().is_err();
            list::for_each(
                attribute,
                "#[episodes(window = 10)]",
                needs,
                errors,
                |input, _, errors| {
                    let (name, token) =
                        names.read(input, errors).inspect_err(|_| unreadable = true)?;
                    option(input, name, &token, &mut options, constants)
                },
            );
        }
    }

    match (names.get("window"), names.get("within")) {
        (None, None) if !unreadable => errors.at(
            &input.ident,
            "there is no window; add `#[episodes(window = 10)]` for a number of events, \
             or `#[episodes(within = \"60s\")]` for a time",
        ),
        (Some(_), Some(within)) => {
            errors.at(within, "give `window` (a number of events) or `within` (a time), not both");
            options.window = None;
        }
        _ => {}
    }
    if names.get("event").is_none() && !unreadable && !names.is_empty() {
        options.event = Some(parse_quote!(::core::primitive::u8));
    }
    options.letters = options.event.as_ref().and_then(letters);
    if let (Some(flag), Some(_), None) =
        (names.get("ascii_case_insensitive"), &options.event, options.letters)
    {
        errors.at(
            flag,
            "`ascii_case_insensitive` needs `u8` or `char` events; for others, use a guard",
        );
    }
    options
}

fn option(
    input: ParseStream,
    name: &str,
    token: &Ident,
    options: &mut Options,
    constants: &mut Constants,
) -> syn::Result<()> {
    match name {
        "window" => {
            list::equals(input, token, "10")?;
            options.window = Some(window::events(input)?);
        }
        "within" => {
            list::equals(input, token, "\"60s\"")?;
            options.window = Some(window::time(input, constants)?);
        }
        "event" => {
            list::equals(input, token, "char")?;
            options.event = Some(unquoted(input, "type")?.parse()?);
        }
        "by" => options.by = Some(by::parse(input, token)?),
        "layout" => {
            list::equals(input, token, "trie")?;
            let value = list::rest_of_item(input)?;
            options.layout = Some(match syn::parse2::<Ident>(value.clone()) {
                Ok(word) if word == "trie" => (Forced::Encoding(Encoding::Trie), word),
                Ok(word) if word == "concatenated" => {
                    (Forced::Encoding(Encoding::Concatenated), word)
                }
                Ok(word) if word == "__unrolled" => (Forced::Unrolled, word),
                Ok(word) if word == "__lists" => (Forced::Lists, word),
                _ => return refuse(value, "write `layout = trie` or `layout = concatenated`"),
            });
        }
        "crate" => {
            list::equals(input, token, "my_crate::episode_runtime")?;
            let path = Path::parse_mod_style(unquoted(input, "path")?)?;
            if path.segments.iter().any(|segment| segment.ident == "Self") {
                return refuse(
                    path,
                    "write the path of the runtime crate, as it would follow `use`",
                );
            }
            options.runtime = path;
        }
        _ if list::at_end(input) => options.ascii_case_insensitive = true,
        _ => return refuse(list::rest_of_item(input)?, format_args!("`{name}` takes no value")),
    }
    Ok(())
}

/// Other derives take types and paths in quotes, so say that this one does not.
fn unquoted<'a>(input: ParseStream<'a>, what: &str) -> syn::Result<ParseStream<'a>> {
    match input.parse::<Option<syn::LitStr>>()? {
        Some(quoted) => refuse(quoted, format_args!("write the {what} without quotes")),
        None => Ok(input),
    }
}

fn letters(event: &Type) -> Option<Letters> {
    let spelling = event.to_token_stream().to_string().replace(' ', "");
    let mut name = spelling.trim_start_matches("::");
    for module in ["core::primitive::", "std::primitive::"] {
        name = name.trim_start_matches(module);
    }
    match name {
        "u8" => Some(Letters::Bytes),
        "char" => Some(Letters::Chars),
        _ => None,
    }
}
