//! `#[episode(..)]` on a variant.

use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Fields, Ident, LitBool, Token};

use super::list::{self, Names};
use super::window::Lengths;
use super::{by, measures, step};
use crate::derive::ast::{Needs, Variant};
use crate::emit::allows;
use crate::errors::{Errors, NEEDS_TIME, refuse};
use crate::model::{Length, Window};

const NAMES: &[&str] = &[
    "all_of", "given", "then", "within", "overlap", "cooldown", "by", "every", "alert", "latch",
    "for", "keep",
];

pub fn parse(
    input: &syn::Variant,
    lengths: &mut Lengths,
    needs: &mut Needs,
    errors: &mut Errors,
) -> Variant {
    if !matches!(input.fields, Fields::Unit) {
        errors.at(
            &input.fields,
            "an episode has no fields; to test an event's fields, name them in a step",
        );
    }
    let mut variant = Variant {
        name: input.ident.clone(),
        steps: Vec::new(),
        holds_while: None,
        members: Vec::new(),
        given: Vec::new(),
        overlap: true,
        cooldown: Length::Known(0),
        within: None,
        overlap_token: None,
        every: None,
        has_every_option: false,
        lints: allows(&input.attrs),
        latch: None,
        delay: None,
        keep: None,
        alerts: true,
        by: None,
        intact: true,
    };
    let errors_before = errors.0.len();
    let mut names = Names::new(NAMES);
    let mut declared = None;
    for attribute in &input.attrs {
        if attribute.path().is_ident("episodes") {
            errors
                .at(attribute.path(), "on a variant, write `episode`; `episodes` goes on the enum");
        } else if attribute.path().is_ident("episode") && declared.replace(attribute).is_some() {
            errors.at(
                attribute,
                "a variant takes one `#[episode]`; for another episode, add a variant",
            );
        } else if attribute.path().is_ident("episode") {
            list::for_each(attribute, "#[episode(A, B)]", needs, errors, |input, needs, errors| {
                if input.peek(Token![while]) {
                    return holds_while(input, &mut variant);
                } else if is_option(input) {
                    refuse_any_of(input)?;
                    let (name, token) = names.read(input, errors)?;
                    return option(input, name, &token, lengths, &mut variant);
                }
                let tokens = list::rest_of_item(&input.fork())?;
                let steps = match input.peek(Token![let]) {
                    true => measures::parse(input, lengths, needs).map(|step| vec![step]),
                    false => step::parse(input, lengths, needs),
                };
                variant.intact &= steps.is_ok() && list::at_end(input);
                let steps = steps?;
                if !names.is_empty() && variant.members.is_empty() && variant.given.is_empty() {
                    errors.at(tokens, "steps come before options");
                }
                variant.steps.extend(steps);
                Ok(())
            });
        }
    }

    variant.steps.iter_mut().for_each(|step| step.lints.clone_from(&variant.lints));
    if errors.0.len() == errors_before {
        errors.keep(match declared {
            Some(_) if variant.has_measures() || variant.holds_while.is_some() => {
                measures::check(&variant, &names)
            }
            Some(attribute) => one_body(attribute, &names, &variant)
                .and_then(|()| latch_alone(&variant))
                .and_then(|()| paging(&variant)),
            None => refuse(&input.ident, "this variant needs its steps, as in `#[episode(A, B)]`"),
        });
    }
    // One error is enough for a latch that clashes with an option.
    variant.intact &= latch_alone(&variant).is_ok();
    variant
}

fn holds_while(input: ParseStream, variant: &mut Variant) -> syn::Result<()> {
    let (word, was_intact) =
        (Ident::parse_any(input)?, std::mem::replace(&mut variant.intact, false));
    if list::at_end(input) || input.peek(Token![=]) {
        return refuse(word, "`while` needs a condition, as in `while all >= 20.0`");
    } else if variant.holds_while.is_some() {
        return refuse(word, "a rule has one `while`; join the conditions with `&&`");
    }
    (variant.holds_while, variant.latch, variant.intact) =
        (Some(input.parse()?), Some(word), was_intact);
    Ok(())
}

/// A variant is steps, or `all_of`, or `given` with `then`.
fn one_body(attribute: &syn::Attribute, names: &Names, variant: &Variant) -> syn::Result<()> {
    match (variant.steps.first(), names.get("all_of"), names.get("given"), names.get("then")) {
        (None, None, None, None) => {
            refuse(&attribute.meta, "an episode needs a step, as in `#[episode(A, B)]`")
        }
        (Some(_), None, None, None)
        | (None, Some(_), None, None)
        | (None, None, Some(_), Some(_)) => Ok(()),
        (Some(step), ..) => refuse(
            &step.tokens,
            "a group has no steps; give them a variant and name it in the group",
        ),
        (None, Some(all_of), ..) => {
            refuse(all_of, "write `all_of`, or `given` with `then`, not both")
        }
        (None, None, Some(given), None) => {
            refuse(given, "a rule needs a conclusion; add `then = [..]`")
        }
        (None, None, None, Some(then)) => {
            refuse(then, "a rule needs a premise; add `given = [..]`")
        }
    }
}

fn latch_alone(variant: &Variant) -> syn::Result<()> {
    let others = [
        (variant.cooldown != Length::Known(0), "cooldown"),
        (!variant.overlap, "overlap = false"),
        (variant.every.is_some(), "every"),
    ];
    match (&variant.latch, others.iter().find(|(is_given, _)| *is_given)) {
        (Some(latch), Some((_, other))) => refuse(
            latch,
            format_args!(
                "a latched variant alerts once until it resolves; remove `{other}` or `latch`"
            ),
        ),
        _ => Ok(()),
    }
}

fn paging(variant: &Variant) -> syn::Result<()> {
    match (&variant.delay, &variant.keep) {
        (Some((_, token)), _) if variant.waits() => refuse(
            token,
            "a variant that ends in an absence waits already; remove `for`, and say how long with `within`",
        ),
        (Some((_, token)), _) | (_, Some((_, token))) if variant.latch.is_none() => refuse(
            token,
            format_args!("`{token}` is for an alert that resolves; add `latch = true`"),
        ),
        _ => Ok(()),
    }
}

/// It is one slip of the pen from `all_of`, but means something else.
fn refuse_any_of(input: ParseStream) -> syn::Result<()> {
    match Ident::parse_any(&input.fork())? {
        name if name == "any_of" => refuse(
            name,
            "there is no `any_of`, since each variant alerts by itself; for one step that takes either of two events, write `A | B`",
        ),
        _ => Ok(()),
    }
}

fn is_option(input: ParseStream) -> bool {
    let ahead = input.fork();
    Ident::parse_any(&ahead).is_ok_and(|name| {
        ahead.peek(Token![=]) || list::at_end(&ahead) && NAMES.iter().any(|known| name == known)
    })
}

fn option(
    input: ParseStream,
    name: &str,
    token: &Ident,
    lengths: &mut Lengths,
    variant: &mut Variant,
) -> syn::Result<()> {
    match name {
        "overlap" => {
            variant.overlap = flag(input, token, "false")?;
            variant.overlap_token = Some(token.clone());
        }
        "cooldown" => {
            list::equals(input, token, lengths.example())?;
            variant.cooldown =
                lengths.read(&list::rest_of_item(input)?, "cooldown", "cooldown =")?;
        }
        "within" if matches!(lengths.window, Some(Window::Events(_))) => {
            return refuse(token, format_args!("a variant's own window {NEEDS_TIME}"));
        }
        "within" => {
            list::equals(input, token, lengths.example())?;
            let value = list::rest_of_item(input)?;
            variant.within = Some(lengths.read(&value, "variant's own", "within =")?);
        }
        "every" | "latch" if matches!(lengths.window, Some(Window::Events(_))) => {
            return refuse(token, format_args!("`{name}` {NEEDS_TIME}"));
        }
        "for" | "keep" => {
            list::equals(input, token, lengths.example())?;
            let length = lengths.read(
                &list::rest_of_item(input)?,
                &format!("`{name}`"),
                &format!("{name} ="),
            )?;
            let option = if name == "for" { &mut variant.delay } else { &mut variant.keep };
            *option = (length != Length::Known(0)).then(|| (length, token.clone()));
        }
        "latch" => variant.latch = flag(input, token, "true")?.then(|| token.clone()),
        "every" => {
            variant.every = flag(input, token, "true")?.then(|| token.clone());
            variant.has_every_option = true;
        }
        "alert" => variant.alerts = flag(input, token, "false")?,
        "by" => variant.by = Some(by::parse(input, token)?),
        "given" => variant.given = members(input, token)?,
        _ => variant.members = members(input, token)?,
    }
    Ok(())
}

fn flag(input: ParseStream, option: &Ident, example: &str) -> syn::Result<bool> {
    list::equals(input, option, example)?;
    let value = list::rest_of_item(input)?;
    Ok(syn::parse2::<LitBool>(value.clone())
        .or_else(|_| refuse(value, "write `true` or `false`"))?
        .value)
}

fn members(input: ParseStream, option: &Ident) -> syn::Result<Vec<Ident>> {
    list::equals(input, option, "[A, B]")?;
    let value = list::rest_of_item(input)?;
    let names = |input: ParseStream| {
        let content;
        syn::bracketed!(content in input);
        Punctuated::<Ident, Token![,]>::parse_terminated(&content)
    };
    match names.parse2(value.clone()) {
        Ok(names) if !names.is_empty() => Ok(names.into_iter().collect()),
        _ => refuse(
            value,
            format_args!("list one or more variants of this enum, as in `{option} = [A, B]`"),
        ),
    }
}
