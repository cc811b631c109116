//! From tokens to a [`Declaration`], carrying on past mistakes.

mod bucket;
mod by;
mod like;
mod limit;
mod list;
mod measures;
mod options;
mod parts;
mod precedence;
mod step;
mod tally;
mod variant;
mod window;

use syn::{Data, DeriveInput};

use self::window::Lengths;
use crate::derive::ast::{By, Constants, Declaration, Needs, Variant};
use crate::errors::{Errors, NEEDS_TIME};
use crate::model::{MAX_VARIANTS, Window};

pub fn declaration(input: &DeriveInput, errors: &mut Errors) -> Declaration {
    let (name, mut constants) = (input.ident.clone(), Constants::default());
    let (mut thresholds, mut needs) = (Constants::default(), Needs::default());
    let Data::Enum(data) = &input.data else {
        errors.at(&name, "`Episodes` is derived on an enum, with one variant per episode");
        // What else it lacks is beside the point.
        let options =
            options::parse(input, &mut Constants::default(), &mut needs, &mut Errors::default());
        return Declaration { name, options, variants: Vec::new(), constants, thresholds, needs };
    };

    let options = options::parse(input, &mut constants, &mut needs, errors);
    if !input.generics.params.is_empty() {
        errors.at(
            &input.generics,
            "an enum of episodes cannot be generic; for an event that borrows, write `event = Type<'_>`",
        );
    }
    if data.variants.is_empty() {
        errors.at(&name, "there are no episodes; add a variant such as `#[episode(\"abc\")] Abc`");
    }
    if let Some(extra) = data.variants.iter().nth(MAX_VARIANTS) {
        errors.at(
            &extra.ident,
            format_args!("an enum holds at most {MAX_VARIANTS} episodes; split it in two"),
        );
    }
    let mut lengths =
        Lengths { window: options.window, constants: &mut constants, thresholds: &mut thresholds };
    let variants: Vec<Variant> =
        data.variants.iter().map(|v| variant::parse(v, &mut lengths, &mut needs, errors)).collect();
    let keys = options.by.iter().chain(variants.iter().flat_map(|variant| &variant.by));
    for By { token, .. } in keys {
        needs.alloc.get_or_insert_with(|| token.clone());
        if let Some(Window::Events(_)) = options.window {
            errors.at(token, format_args!("`by` {NEEDS_TIME}"));
        }
    }
    Declaration { name, options, variants, constants, thresholds, needs }
}
