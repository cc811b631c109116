//! The derive macro of `episode-runtime`. Depend on that crate: it re-exports
//! and documents the derive, and the generated code calls into it.

// A front end makes a model, and then it travels one way: model → moves → layout → emit.
mod derive;
mod emit;
mod errors;
mod explain;
mod fnv;
mod layout;
mod model;
mod moves;
#[cfg(feature = "sigma")]
mod sigma;

/// Compiles an enum of serial episodes into a matcher.
#[proc_macro_derive(Episodes, attributes(episodes, episode))]
pub fn derive_episodes(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::expand(&syn::parse_macro_input!(input)).into()
}

/// Fills an empty enum with Sigma rules.
#[cfg(feature = "sigma")]
#[proc_macro_attribute]
pub fn sigma(
    attribute: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    sigma::expand(attribute.into(), item.into()).into()
}

#[cfg(test)]
mod tests;
