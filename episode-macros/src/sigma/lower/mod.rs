//! From rules to tables for the detections, and to a model for the correlations.

mod digest;
mod episodes;
mod fields;
mod names;
mod sources;
mod spellings;
mod tables;
mod windows;
mod witnesses;

pub use episodes::Test;
pub use fields::FieldId;
pub use sources::{Answering, Jump, Source};
use syn::Ident;
use syn::ext::IdentExt;
pub use tables::{Claim, Home, Rule, Tables};

use super::options::Options;
use super::select::Selection;
use crate::model::{MAX_NODES, Model};

const MAX_RULES: usize = 8192;
/// Their numbers are `u16`s.
const MAX_FIELDS: usize = 30_000;

pub struct Lowered {
    pub model: Model,
    pub tests: Vec<Test>,
    pub tables: Tables,
}

impl Lowered {
    pub fn empty(name: &Ident) -> Self {
        Self::new(&Selection::default(), &[], name)
    }

    fn new(selection: &Selection<'_>, keep: &[String], name: &Ident) -> Self {
        let (model, tests) = episodes::model(selection, name.unraw().to_string());
        Self { model, tables: Tables::new(selection, &tests, keep), tests }
    }
}

pub fn lower(selection: &Selection<'_>, options: &Options, name: &Ident) -> syn::Result<Lowered> {
    let within = |count: usize, limit: usize, what: &str| {
        let message = || {
            format!(
                "there are {count} {what}, and one enum holds at most {limit}; take fewer rules, or split them"
            )
        };
        if count <= limit { Ok(()) } else { Err(syn::Error::new(options.span, message())) }
    };
    within(selection.rules.len(), MAX_RULES, "rules")?;
    let lowered = Lowered::new(selection, &options.keep, name);
    within(lowered.model.trie.nodes.len(), MAX_NODES, "steps in the correlations")?;
    within(lowered.tables.fields.all.len(), MAX_FIELDS, "fields")?;
    Ok(lowered)
}
