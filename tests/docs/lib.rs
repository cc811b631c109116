//! Compiles and runs the code in the README and the manual. `features/guide.rs` does so for the guide.
#![cfg(doctest)]

#[doc = include_str!("../../README.md")]
struct Readme;

#[doc = include_str!("../../docs/sigma.md")]
struct Sigma;

#[doc = include_str!("../../docs/semantics.md")]
struct Semantics;

#[doc = include_str!("../../docs/how-it-works.md")]
struct HowItWorks;

#[doc = include_str!("../../docs/limits.md")]
struct Limits;

#[doc = include_str!("../../docs/recipes.md")]
struct Recipes;

#[doc = include_str!("../../docs/measures.md")]
struct Measures;

#[doc = include_str!("../../docs/snapshots.md")]
struct Snapshots;

#[doc = include_str!("../../docs/porting.md")]
struct Porting;
