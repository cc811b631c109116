//! The attribute among hostile names and lints.
#![no_implicit_prelude]
#![deny(warnings, missing_docs, unused_results, unused_qualifications, clippy::pedantic)]

#[allow(dead_code, non_camel_case_types, reason = "they only take names")]
mod names {
    pub struct Rule;
    pub struct Tables;
    pub struct Option;
    pub struct str;
    pub struct u16;
    pub struct usize;
    pub const MATCH: () = ();
}
use ::episode_runtime as renamed;
#[allow(unused_imports, clippy::wildcard_imports, reason = "they only take names")]
use names::*;

/// It has the name of a type in the generated tables.
#[renamed::sigma(rules = ["sigma/cases/values.yml", "sigma/cases/correlations.yml"], crate = renamed)]
#[derive(::core::cmp::PartialOrd)]
pub enum Source {}

#[test]
fn the_users_attributes_are_kept() {
    ::core::assert!(Source::Burst < Source::Keywords);
}
